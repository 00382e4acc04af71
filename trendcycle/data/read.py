"""The one way in: a file, a FRED series, the bundled example or a Python object, as a Dataset."""

import os
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

from trendcycle.core.errors import DataError, SettingError
from trendcycle.core.messages import counted, listing, one_line, setting
from trendcycle.data import fred
from trendcycle.data.assemble import Assembly, assemble
from trendcycle.data.catalogue import Series, catalogue
from trendcycle.data.dataset import Dataset, Origin
from trendcycle.data.dates.calendar import label
from trendcycle.data.options import ReadOptions
from trendcycle.data.panel_rows import with_panel_rows
from trendcycle.data.readers import formats, python_objects
from trendcycle.data.resample import resample, without_holidays
from trendcycle.data.selection import LISTING_COMMAND, choose, every_match
from trendcycle.data.suggest import best_series
from trendcycle.data.transform import names_to_log, with_logs


def read(
    source: object,
    options: ReadOptions,
    taken_sheet: str | None = None,
    *,
    every_unit: bool = False,
) -> Dataset:
    """Read a path, `fred:ID`, `fred:ID@YYYY-MM-DD`, `example:macrodata`, or data in memory.

    No message suggests the `taken_sheet`, from which another series has been read. With
    `every_unit`, a choice that fits several series takes them all, and is not refused.
    """
    if not isinstance(source, str | os.PathLike):
        return _read_object(source, options, every_unit)
    notes: list[str] = []
    with naming(source, options):
        tables = formats.to_tables(load_source(source, notes), options, notes, taken_sheet)
        available = catalogue(tables, options)
        chosen = _choose(available, options, notes, every_unit)
        found = assemble(chosen, options, notes)
        name = one_line(Path(os.fsdecode(source)).name)
        dataset = _finish(found, name, available, options, notes)
        return with_panel_rows(dataset, chosen, found)


def load_source(source: str | os.PathLike[str], notes: list[str]) -> bytes:
    is_path = not isinstance(source, str)
    return formats.load(Path(os.fsdecode(source)) if is_path else _path_of(str(source), notes))


@contextmanager
def naming(source: str | os.PathLike[str], options: ReadOptions) -> Iterator[None]:
    """Put the file's name into an error, and into the command that it suggests."""
    name = one_line(os.fsdecode(source))
    try:
        yield
    except DataError as error:
        raise DataError(f"{name}: {error}") from None
    except SettingError as error:
        sheet = [setting("sheet", options.sheet)] if options.sheet else []
        command = " ".join(["trendcycle series", shlex.quote(name), *sheet])
        raise SettingError(error.key, error.problem.replace(LISTING_COMMAND, command)) from None


def _choose(
    available: list[Series], options: ReadOptions, notes: list[str], every_unit: bool
) -> list[Series]:
    if every_unit:
        return every_match(available, options)
    return choose(available, options, lambda series: best_series(series, options), notes)


def _path_of(name: str, notes: list[str]) -> Path:
    scheme, colon, rest = name.partition(":")
    if colon and scheme.lower() == "fred":
        series, at, vintage = rest.partition("@")
        return fred.download(series, vintage if at else None, notes)
    if colon and scheme == "example":
        if rest != "macrodata":
            raise DataError("no such example; use example:macrodata")
        # Found without importing statsmodels, which takes seconds.
        package = find_spec("statsmodels")
        if package is None or package.origin is None:
            raise DataError("the example comes with statsmodels; install that")
        return Path(package.origin).parent / "datasets" / "macrodata" / "macrodata.csv"
    if rest.startswith("//"):
        raise DataError("addresses are not fetched; download the file and give its path")
    return Path(name)


def _read_object(source: object, options: ReadOptions, every_unit: bool) -> Dataset:
    notes: list[str] = []
    given = python_objects.as_frame(source, options)
    table, options = python_objects.to_table(
        given, python_objects.without_dimension(source, options)
    )
    available = catalogue([table], options)
    chosen = _choose(available, options, notes, every_unit)
    found = assemble(chosen, options, notes)
    dataset = _finish(found, f"the {type(source).__name__}", available, options, notes)
    if chosen[0].source.keys or options.resample not in (None, found.frequency):
        return with_panel_rows(dataset, chosen, found, given)
    positions = found.positions_in(dataset.frame.index)
    kept = positions >= 0
    names = pd.Index(python_objects.column_names(given))
    columns = given.columns[names.get_indexer(dataset.frame.columns)]
    index = given.index if kept.all() else given.index[kept]
    if python_objects.has_no_index(source) and chosen[0].source.dates is not None:
        index = dataset.frame.index[positions[kept]]
    return replace(dataset, origin=Origin(index, positions[kept], columns))


def _finish(
    found: Assembly, name: str, available: list[Series], options: ReadOptions, notes: list[str]
) -> Dataset:
    frame, frequency = found.frame, found.frequency
    if options.resample not in (None, frequency):
        assert options.resample
        frame = resample(frame, frequency, options.resample, options.aggregate, notes)
        frequency = options.resample
    frame = _without_empty_series(frame, options, notes)
    if options.holidays == "skip":
        frame, frequency = without_holidays(frame, frequency, notes)
    if logged := frozenset(names_to_log(available, options).intersection(frame.columns)):
        frame = with_logs(frame, logged)
    description = "; ".join([_summary(frame, frequency, name, logged), *dict.fromkeys(notes)])
    units = {one.name: one.group for one in available if one.group and one.name in frame}
    return Dataset(frame, frequency, description, found.order, logged=logged, units=units)


def _without_empty_series(
    frame: pd.DataFrame, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    empty = list(frame.columns[frame.isna().all()])
    if not empty:
        return frame
    is_variable = len(options.column or ()) == 1 and frame.shape[1] > 1  # of all a panel's units
    if not (options.column == ("all",) or is_variable) or len(empty) == frame.shape[1]:
        raise DataError(
            f"{listing(empty)} has no values from {label(frame.index, 0)} to "
            f"{label(frame.index, -1)}; choose another column= or sample"
        )
    notes.append(f"left out series without values ({listing(empty)})")
    return frame.drop(columns=empty)


def _summary(frame: pd.DataFrame, frequency: str | None, name: str, logged: frozenset[str]) -> str:
    index = frame.index
    kind = [frequency] if frequency else []
    kind += ["undated"] if isinstance(index, pd.RangeIndex) else []
    parts = [
        counted(len(frame), f"{' '.join(kind)} observation"),
        f"{label(index, 0)} to {label(index, -1)}",
    ]
    if missing := int(frame.isna().to_numpy().sum()):
        parts.append(f"{counted(missing, 'value')} missing")
    if len(logged) == frame.shape[1]:
        parts.append("as 100 × ln")
    elif logged:
        parts.append(f"with {listing([name for name in frame if name in logged])} as 100 × ln")
    return f"Read {listing(list(frame.columns))} from {name}: {', '.join(parts)}"
