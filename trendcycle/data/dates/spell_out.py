"""Rewriting dates that make sense only as a column, so that each can be parsed by itself."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from trendcycle.core.errors import DataError
from trendcycle.core.messages import brief, counted
from trendcycle.data.dates.calendar import steady_frequency
from trendcycle.data.dates.century import SHORT_YEAR, with_century
from trendcycle.data.dates.join import spanned_years, with_years_restated
from trendcycle.data.dates.numeric import from_numbers
from trendcycle.data.dates.parse import ANY_SPELLING
from trendcycle.data.dates.periods import GLUED_FLAG
from trendcycle.data.options import ReadOptions
from trendcycle.data.text import as_cells, matches, mostly, replaced

# The year before the first of each Japanese era, and of Taiwan's calendar.
_ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "民國": 1911}
_ERA = rf"({'|'.join(_ERAS)}) ?([0-9]{{1,3}}|元) ?年"
_STATUS = r"[pref]|prov(?:isional)?|prel(?:iminary)?|rev(?:ised)?|est(?:imated?)?|forecast|proj"
_FOOTNOTE = (
    rf" ?(?:\*+|[†‡¹²³⁴⁵]\)?|(?:{_STATUS})\.?|\((?:[a-h]|\d|{_STATUS})\.?\)|\[[a-z]\]"
    r"|\[note ?\d+\])| \d[)/]"
)
_DATABANK_CODE = r" ?\[(?:yr)?\d{4}\w*\]"
_FISCAL = r"[fc]y ?\d{4}(?:[-/]\d\d(?:\d\d)?)?"
_ANY_DATE = (
    rf"(?:{ANY_SPELLING}|{SHORT_YEAR}|{_FISCAL}|{_ERA}.{{0,7}})(?:{_FOOTNOTE}|{_DATABANK_CODE})?"
)
_TWO_YEARS = r"(?:1[6-9]|2[01])\d\d ?[-–/] ?(?:(?:1[6-9]|2[01])\d\d|\d\d)"
_SUMMARY = (
    r".*\b(?:totals?|sum|average|avg|mean|annual|weights?|change|growth|base|ytd"
    r"|summe|insgesamt|durchschnitt|moyenne|promedio)\b.*|.*(?:=|%|平均|合计|合計|ウエイト).*|year"
)


def looks_like_date(cells: pa.Array) -> np.ndarray:
    """By shape alone: 2020-13-45 counts, so that it is refused rather than skipped as a note."""
    # The full pattern is slow to compile, and most files never need it.
    found = matches(cells, r"\d{4}(-\d\d-\d\d|[-m]\d\d|[-: ]?q\d)?")
    rest = ~found & ~matches(cells, r"[^\d元]*|-?\d*\.\d+(e-?\d+)?|-\d+|\d{1,3}")
    if rest.any():
        found[rest] = matches(cells.filter(rest), _ANY_DATE)
        spans = rest & ~found & matches(cells, _TWO_YEARS)
        texts = cells.filter(spans).to_pylist()
        found[spans] = [(int(text[-2:]) - int(text[2:4])) % 100 == 1 for text in texts]
    return found


def is_summary(cells: pa.Array) -> np.ndarray:
    """Labels of totals, averages and weights, which stand among dates but are none."""
    return matches(cells, rf"{_SUMMARY}|\d{{4}} ?[-–] ?\d{{4}}")


def spell_out(cells: pa.Array, options: ReadOptions, notes: list[str]) -> pa.Array:
    if matches(cells, r"\d{4}(-\d\d-\d\d|[qm]\d\d?)?").all():
        return cells
    stated = ~matches(cells, "")
    text = without_footnotes(cells.filter(stated), notes)
    if (years := spanned_years(text)) is not None:
        notes.append(f"dated years such as {brief(text[years.argmax()])} by their first year")
        text = replaced(text, years > 0, pa.array(years[years > 0]).cast(pa.string()))
    text = with_years_restated(from_numbers(text, notes))
    if mostly(matches(text, SHORT_YEAR)):
        text = with_century(text, options, notes)
    return replaced(cells, stated, text)


def without_footnotes(cells: pa.Array, notes: list[str]) -> pa.Array:
    """2019 (p), 1975 [YR1975], FY2019 and 平成28年 as plain dates."""
    cells = pc.replace_substring_regex(cells, rf"(?i)(\d){_DATABANK_CODE}$", r"\1")
    marked = matches(cells, f".+(?:{_FOOTNOTE})")
    if marked.any():
        # Sep and Apr end in a flag's letter, so a mark is one only if a date stands before it.
        texts = cells.filter(marked)
        is_apart = matches(texts, rf".*\d(?:{_FOOTNOTE})|.*[ (\[*†‡].*|{GLUED_FLAG}")
        marked[marked] = is_apart & ~matches(texts, f"{ANY_SPELLING}|{SHORT_YEAR}")
    if marked.any():
        plain = pc.replace_substring_regex(cells.filter(marked), f"(?i)(?:{_FOOTNOTE})$", "")
        known = looks_like_date(plain) | matches(plain, r"\pL+\.?\d?\d?")
        marked[marked], plain = known, plain.filter(known)
    if marked.any():
        first = cells.filter(marked)[0]
        notes.append(f"read {counted(marked.sum(), 'date')} with a mark (first '{brief(first)}')")
        cells = replaced(cells, marked, plain)
    if (fiscal := matches(cells, _FISCAL)).any():
        cells = replaced(
            cells, fiscal, pc.replace_substring_regex(cells.filter(fiscal), r"^\D+", "")
        )
    if (eras := matches(cells, f"{_ERA}.*")).any():
        texts = cells.filter(eras).to_pylist()
        cells = replaced(cells, eras, as_cells(re.sub(_ERA, _western_year, t) for t in texts))
    return cells


def _western_year(found: re.Match[str]) -> str:
    return f"{_ERAS[found[1]] + (1 if found[2] == '元' else int(found[2]))}年"


def axis_frequency(cells: pa.Array) -> str | None:
    """The frequency of cells that count through time as the dates of a series do."""
    cells = pc.replace_substring_regex(cells[:1000], r"^(\d+)\.0$", r"\1")
    try:
        return steady_frequency(spell_out(cells, ReadOptions(), []))
    except DataError:
        return None
