"""Choosing among a workbook's sheets or an archive's files."""

from collections.abc import Callable
from dataclasses import dataclass

from trendcycle.core.errors import DataError, SettingError, TrendcycleError
from trendcycle.core.messages import brief, find_name, listing, setting
from trendcycle.data.catalogue import Series, catalogue
from trendcycle.data.options import ReadOptions
from trendcycle.data.table import Table
from trendcycle.data.text import tidy

# Reads a sheet's tables on demand, and adds to the notes.
Page = Callable[[list[str]], list[Table]]
_ENOUGH_SHEETS = 5  # to show that there is a choice, without reading a hundred


@dataclass(frozen=True)
class _Sheet:
    name: str
    tables: list[Table]
    series: list[Series]
    notes: list[str]

    @property
    def is_dated(self) -> bool:
        return any(source.frequency for source in {one.source for one in self.series})

    def has(self, words: tuple[str, ...]) -> bool:
        labels = {w.casefold() for one in self.series for w in (one.name, *one.labels.words)}
        return all(tidy(word).casefold() in labels for word in words)


def choose_page(
    pages: dict[str, Page], options: ReadOptions, notes: list[str], taken: str | None
) -> list[Table]:
    """Return the tables of the page that was named, or of the only one with dates or numbers."""
    if options.sheet is not None or len(pages) == 1:
        name = find_name(tidy(options.sheet or next(iter(pages))), list(pages), "sheet")
        if len(pages) > 1:
            notes.append(f"sheet {brief(name)} of {len(pages)}")
        return pages[name](notes)

    words = () if options.column in (None, ("all",)) else options.column or ()
    sheets, faults = [], {}
    for name, page in pages.items():
        own: list[str] = []
        try:
            tables = page(own)
            sheets.append(_Sheet(name, tables, catalogue(tables, options), own))
        except TrendcycleError as error:
            faults[name] = error
        if sum(sheet.is_dated and sheet.has(words) for sheet in sheets) == _ENOUGH_SHEETS:
            break
    broken = [name for name, error in faults.items() if _is_telling(error)]
    # Numbers on a sheet of notes must not stand in for data that cannot be read.
    if not sheets or (broken and not any(sheet.is_dated for sheet in sheets)):
        fault = most_telling(list(faults.values()))
        if broken and isinstance(fault, DataError):
            raise DataError(f"sheet {brief(broken[0])}: {fault}; or name another with sheet=")
        raise fault
    found = [sheet for sheet in sheets if sheet.is_dated] or sheets
    found = [sheet for sheet in found if sheet.has(words)] or found
    if len(found) > 1:
        names = [sheet.name for sheet in found]
        shown = listing(names) if len(found) < _ENOUGH_SHEETS else f"{listing(names[:4])}, …"
        free = min(names, key=lambda name: name.casefold() == (taken or "").casefold())
        raise SettingError(
            "sheet",
            f"several hold series ({shown}); choose one, such as {setting('sheet', free)}",
        )
    notes += [f"sheet {brief(found[0].name)} of {len(pages)}", *found[0].notes]
    if unread := [name for name in broken if isinstance(faults[name], DataError)]:
        notes.append(f"could not read {listing(unread, 2)}")
    return found[0].tables


def most_telling(faults: list[TrendcycleError]) -> TrendcycleError:
    """Of the sheets' errors, the first that says more than that a sheet holds no data."""
    fallback = faults[0] if faults else DataError("there is nothing in it")
    return next(filter(_is_telling, faults), fallback)


def _is_telling(error: TrendcycleError) -> bool:
    return not str(error).startswith(("there is nothing", "found no"))
