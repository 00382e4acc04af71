"""Series and vintages from FRED and ALFRED, kept in a cache folder."""

import datetime
import os
import re
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
from platformdirs import user_cache_path

from trendcycle.core.errors import DataError, StoreError, TrendcycleError
from trendcycle.core.messages import brief, one_line
from trendcycle.data.assemble import assemble
from trendcycle.data.catalogue import catalogue
from trendcycle.data.options import ReadOptions
from trendcycle.data.readers import formats
from trendcycle.data.selection import choose
from trendcycle.files.own_files import OwnFiles

LATEST_URL = "https://fred.stlouisfed.org/graph/fredgraph.csv"
VINTAGE_URL = "https://alfred.stlouisfed.org/graph/alfredgraph.csv"
TIMEOUT_SECONDS = 30.0
MAX_REPLY_BYTES = 20_000_000
FRESH_SECONDS = 24 * 3600
PAUSES_SECONDS = (2.0, 6.0)  # before the second and third try, unless the server asks for longer
MAX_PAUSE_SECONDS = 120.0
_BUSY = (408, 429, 500, 502, 503, 504)


class UnreachableError(DataError):
    """FRED gave no answer, so an older copy is better than none."""


class BusyError(UnreachableError):
    """FRED answered that it cannot serve now; `wait` is what its Retry-After asks, in seconds."""

    def __init__(self, message: str, wait: float = 0.0) -> None:
        super().__init__(message)
        self.wait = wait


def cache_folder() -> Path:
    return Path(os.environ.get("TRENDCYCLE_CACHE") or user_cache_path("trendcycle"))


def download(name: str, vintage: str | None = None, notes: list[str] | None = None) -> Path:
    """The cached file of a series, as published on the day `vintage` (YYYY-MM-DD) or today.

    A vintage is fetched once, the latest values once a day. If FRED cannot be reached and
    an older copy is used, a line that says so is added to `notes`.
    """
    try:
        return refresh(name, vintage)
    except UnreachableError:
        copy = _cached(_stem(name, vintage))[0]
        if copy is None:
            raise
    if notes is not None:
        day = datetime.date.fromtimestamp(copy.stat().st_mtime)
        notes.append(f"FRED cannot be reached, so this is the copy saved on {day}")
    return copy


def refresh(name: str, vintage: str | None) -> Path:
    """As `download`, but an old copy is no substitute."""
    stem = _stem(name, vintage)
    copy, target = _cached(stem)
    if copy is not None and (vintage or time.time() - copy.stat().st_mtime < FRESH_SECONDS):
        return copy
    query = f"?id={name.upper()}"
    url = f"{VINTAGE_URL}{query}&vintage_date={vintage}" if vintage else LATEST_URL + query
    reply = _fetch_patiently(url)
    _check_reply(reply, stem)
    try:
        OwnFiles(target.parent).write({target.name: reply})
    except StoreError:
        raise DataError(
            f"cannot write to {one_line(target.parent)}; set TRENDCYCLE_CACHE to another folder"
        ) from None
    return target


def _cached(stem: str) -> tuple[Path | None, Path]:
    """The copy to read, if any, and where a new one goes: never over a file that is not ours."""
    folder = cache_folder()
    ours = OwnFiles(folder).unchanged()
    plain = target = folder / f"{stem}.csv"
    while os.path.lexists(target) and target.name not in ours:
        target = target.with_suffix(".new.csv")
    if target.name in ours:
        return target, target
    # Version 0.1 kept no record of its downloads.
    with suppress(DataError):
        _check_reply(formats.load(plain), stem)
        return plain, target
    return None, target


def find_series(
    name: str, vintage: str | None, data_dir: Path | None
) -> tuple[pd.Series, str] | None:
    """Levels and the file that held them, from `data_dir` or else the cache; never downloads."""
    folder = cache_folder() if data_dir is None else data_dir
    for stem in (_stem(name, vintage), _stem(name, None)):
        path = (_cached(stem)[0] if data_dir is None else None) or folder / f"{stem}.csv"
        if os.access(path, os.F_OK):
            try:
                return _parse(formats.load(path)).rename(name), path.name
            except TrendcycleError as error:
                raise DataError(f"{one_line(path)}: {error}") from None
    return None


def _stem(name: str, vintage: str | None) -> str:
    """FRED's own name for the column. It becomes part of a path and of an address."""
    if not re.fullmatch(r"[A-Za-z0-9_]{1,64}", name):
        raise DataError(f"'{brief(name)}' is not a FRED id; write it like fred:GDPC1")
    if vintage is None:
        return name.upper()
    try:
        day = datetime.date.fromisoformat(vintage)
    except ValueError:
        day = None
    if day is None or day.isoformat() != vintage:
        raise DataError(f"'{brief(vintage)}' is not a day; write it like fred:GDPC1@2019-06-27")
    if day > datetime.date.today():
        raise DataError(f"the vintage {day} lies in the future; leave it out for the latest values")
    return f"{name.upper()}_{vintage.replace('-', '')}"


def _fetch_patiently(url: str) -> bytes:
    for pause in PAUSES_SECONDS:
        try:
            return _fetch(url)
        except BusyError as error:
            if error.wait > MAX_PAUSE_SECONDS:
                raise
            time.sleep(max(pause, error.wait))
    return _fetch(url)


def _retry_after(header: str | None) -> float:
    """Seconds from now; the header gives them, or a date."""
    from email.utils import parsedate_to_datetime

    text = (header or "").strip()
    if re.fullmatch("[0-9]{1,9}", text):
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return 0.0
    return max(moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp() - time.time(), 0.0)


def _fetch(url: str) -> bytes:
    # Imported here because reading a local file should not pay for it.
    from http.client import HTTPException
    from urllib.error import HTTPError
    from urllib.request import urlopen

    deadline = time.monotonic() + TIMEOUT_SECONDS
    reply = bytearray()
    try:
        with urlopen(url, timeout=TIMEOUT_SECONDS) as response:
            while chunk := response.read1(1 << 16):
                reply += chunk
                if len(reply) > MAX_REPLY_BYTES:
                    raise DataError(f"FRED's reply is over {MAX_REPLY_BYTES / 1e6:g} MB; gave up")
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
            if response.length:
                raise ConnectionError("the reply was cut short")
    except HTTPError as error:
        error.close()
        if error.code in (400, 404):
            raise DataError("FRED has no such series or vintage; check the id and day") from None
        wait = _retry_after(error.headers.get("Retry-After"))
        when = f"in {wait / 60:,.0f} minutes" if wait > MAX_PAUSE_SECONDS else "later"
        message = f"FRED answered with error {error.code}; try {when}"
        if error.code in _BUSY:
            raise BusyError(message, wait) from None
        raise UnreachableError(message) from None
    except (OSError, HTTPException) as error:
        raise UnreachableError(
            f"cannot reach FRED ({brief(getattr(error, 'reason', error))}); "
            "check the connection, or download the CSV file and give its path"
        ) from None
    return bytes(reply)


def _check_reply(reply: bytes, stem: str) -> None:
    not_csv = DataError("FRED's reply is not a series in CSV; check the id, or try later")
    header = re.match(rb"(?:\xef\xbb\xbf)?(?:observation_date|DATE),(\w+)\r?\n", reply)
    if header is None:
        raise not_csv
    # ALFRED answers a day for which it has no vintage with another one.
    if (sent := header[1].decode()).upper() != stem:
        raise DataError(f"FRED sent {brief(sent)}, not {stem}; check the id and the vintage's day")
    if not re.fullmatch(rb"(?:\d{4}-\d\d-\d\d,[-+.\deE]*(?:\r?\n)*+)++", reply[header.end() :]):
        raise not_csv


def _parse(content: bytes) -> pd.Series:
    options = ReadOptions()
    series = catalogue(formats.to_tables(content, options, []), options)
    return assemble(choose(series, options, lambda some: some[0], []), options, []).frame.iloc[:, 0]
