"""Dates written as numbers: Excel's days, decimal years, 1871.01 and 19521."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.core.errors import DataError
from trendcycle.data.text import as_cells, as_numpy, matches, mostly, replaced

DAY_NUMBER = r"\d{5}"
DECIMAL_YEAR = r"[12]\d{3}[.,]\d+(?:e0)?|[12][.,]\d+e\+?0*3"
_NAME_OF = {1: "", 2: "H", 4: "Q", 12: "M"}


def from_numbers(cells: pa.Array, notes: list[str]) -> pa.Array:
    """Spelled out, if the column as a whole shows what its numbers mean; or else as they are."""
    five_digits = matches(cells, DAY_NUMBER)
    if mostly(five_digits):
        return replaced(cells, five_digits, _from_five_digits(cells.filter(five_digits), notes))
    if matches(cells, DECIMAL_YEAR).any():
        years = matches(cells, rf"{DECIMAL_YEAR}|[12]\d{{3}}")
        if mostly(years) and (dates := _from_decimals(cells.filter(years), notes)) is not None:
            return replaced(cells, years, dates)
    return cells


def _from_five_digits(cells: pa.Array, notes: list[str]) -> pa.Array:
    numbers = as_numpy(cells.cast(pa.int64()))
    if set(np.unique(numbers % 10)) == {1, 2, 3, 4} and 15_000 < numbers.min() < 22_000:
        notes.append(f"took dates such as {cells[0]} for a year and a quarter")
        return pc.replace_substring_regex(cells, r"(\d)$", r"Q\1")
    # Other programs count from other days than Excel, so only month ends prove its numbers.
    days = np.datetime64("1899-12-30") + numbers
    month = days.astype("M8[M]")
    are_firsts = ((days - 1).astype("M8[M]") < month).all()
    if not are_firsts and not ((days + 1).astype("M8[M]") > month).all():
        fix = "format them as dates"
        if (np.diff(numbers) > 0).all():
            fix += ", or read the rows as they stand with date_column=none"
        raise DataError(f"the dates are day numbers such as {cells[0]}; {fix}")
    notes.append("dates from Excel's day numbers")
    return pa.array(days).cast(pa.string())


def _from_decimals(cells: pa.Array, notes: list[str]) -> pa.Array | None:
    encoded = cells.dictionary_encode()
    texts = [_without_exponent(text) for text in encoded.dictionary.to_pylist()]
    years, digits = [int(text[:4]) for text in texts], [text[5:] for text in texts]
    shown = next((text for text in texts if "." in text), texts[0])
    if dates := _counted(years, digits):
        notes.append(f"took dates such as {shown} for a year and the number of its period")
    elif dates := _fractions(years, digits):
        notes.append(f"took dates such as {shown} for decimal years")
    else:
        return None
    return as_cells(dates).take(encoded.indices)


def _without_exponent(text: str) -> str:
    text = text.lower().removesuffix("e0").replace(",", ".")
    return f"{float(text):.6f}".rstrip("0").rstrip(".") if "e" in text else text


def _counted(years: list[int], digits: list[str]) -> list[str] | None:
    """1871.01 to 1871.12, where a spreadsheet writes October as 1871.1; or 1947.1 to 1947.4."""
    if not all(digits) or len(set(digits)) == 1:
        return None
    hundredths = np.array([float(f"0.{part}") for part in digits]) * 100
    readings = [np.round(hundredths).astype(int)] if _are_whole(hundredths, 1e-6) else []
    if all(len(part) <= 2 and part[0] != "0" for part in digits):
        readings.append(np.array([int(part) for part in digits]))
    for numbers in readings:
        if numbers.min() >= 1 and numbers.max() <= 12:
            return [f"{year}:{number}" for year, number in zip(years, numbers, strict=True)]
    return None


def _fractions(years: list[int], digits: list[str]) -> list[str] | None:
    """The start of each period, as R gives it, or its middle, as climate data do."""
    fractions = np.array([float(f"0.{part}0") for part in digits])
    # Rounded or cut short; a middle may also be counted in days.
    rounding = max(10.0 ** -max(map(len, digits)), 1e-4)
    for per_year, letter in _NAME_OF.items():
        for offset, error in ((0.0, rounding), (0.5, max(rounding, 0.005))):
            counts = fractions * per_year - offset
            numbers = np.round(counts).astype(int)
            fits = _are_whole(counts, min(error * per_year * 0.99, 0.21))
            if fits and numbers.min() >= 0 and numbers.max() < per_year:
                return [
                    f"{year}{letter}{number + 1}" if letter else str(year)
                    for year, number in zip(years, numbers, strict=True)
                ]
    return None


def _are_whole(values: np.ndarray, error: float) -> bool:
    return bool((np.abs(values - np.round(values)) <= error).all())
