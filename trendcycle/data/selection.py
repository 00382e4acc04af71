"""Which of the series were asked for."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property

from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, find_name, listing, setting
from trendcycle.data.catalogue import Series
from trendcycle.data.options import ReadOptions
from trendcycle.data.text import matches, tidy

# Picks the series to name in a message: one that can be read and is worth filtering.
Suggest = Callable[[list[Series]], Series]
_LISTED = 4
_MOST_CODES = 40
LISTING_COMMAND = "trendcycle series FILE"


def choose(
    available: list[Series], options: ReadOptions, suggest: Suggest, notes: list[str]
) -> list[Series]:
    names = _Names(available, options, suggest, notes)
    words = options.column
    if words is None or (words == ("all",) and "all" not in names.by_name):
        chosen = _of_frequency([one for one in available if not one.hidden], options.frequency)
        _refuse_problem(chosen)
        _refuse_panel(chosen, options, suggest)
        if words is None and len(chosen) > 1:
            chosen = _without_constants(chosen, notes)
        if words is None and len(chosen) > 1:
            more = f"; to see them all: {LISTING_COMMAND}" if len(chosen) > _LISTED else ""
            raise SettingError(
                "column",
                f"there are {len(chosen):,} series ({listing([one.name for one in chosen])}); "
                f"choose with {setting('column', suggest(chosen).name)}, or column=all{more}",
            )
        return _all_of_one_frequency(chosen, available, notes)
    return list({one.name: one for word in words for one in names.find(tidy(word))}.values())


def every_match(available: list[Series], options: ReadOptions) -> list[Series]:
    """Return each series that has the words of `column` as its column, labels or part of a name."""
    words = {tidy(word).casefold() for word in options.column or ()} - {"all"}

    def fits(one: Series) -> bool:
        own = (one.column, *one.name.split("/"), *one.labels.words)
        return words <= {word.casefold() for word in own}

    found = _of_frequency(_visible(list(filter(fits, available))), options.frequency)
    if not found:
        raise SettingError("column", "fits no series")
    _refuse_problem(found)
    return found


def _without_constants(series: list[Series], notes: list[str]) -> list[Series]:
    """Return the one series that varies, if the others are codes with one value; else all."""
    if len(series) > _MOST_CODES:
        return series
    varying = [one for one in series if not _is_constant(one)]
    if len(varying) != 1:
        return series
    constants = [one.name for one in series if one is not varying[0]]
    notes.append(f"left out columns with one value ({listing(constants, 3)})")
    return varying


def _is_constant(one: Series) -> bool:
    return len(one.source.table.columns[one.column].take(one.rows).unique()) == 1


def _of_frequency(series: list[Series], frequency: str | None) -> list[Series]:
    if frequency is None or len({one.source for one in series}) == 1:
        return series
    return [one for one in series if one.source.frequency == frequency] or series


def _all_of_one_frequency(
    series: list[Series], available: list[Series], notes: list[str]
) -> list[Series]:
    first = series[0].source
    if first.texts and not first.keys:
        notes.append(f"left out text or empty columns ({listing(first.texts, 3)})")
    if codes := [one.column for one in available if one.hidden and one.source is first]:
        notes.append(f"left out {listing(list(dict.fromkeys(codes)), 3)}")
    others = [
        one for one in series if one.source is not first and one.source.frequency != first.frequency
    ]
    if others:
        notes.append(
            f"left out series of other frequencies ({listing([o.name for o in others], 2)})"
        )
    left_out = set(others)
    return [one for one in series if one not in left_out]


def _refuse_problem(series: list[Series]) -> None:
    """If no table is sound, there is nothing to choose from."""
    if series[0].source.problem and all(one.source.problem for one in series):
        raise series[0].source.problem


def _refuse_panel(series: list[Series], options: ReadOptions, suggest: Suggest) -> None:
    """Several groups of a panel are read only on the user's word that it is one."""
    keys = series[0].source.keys
    if options.group or not keys or len({one.group for one in series}) == 1:
        return
    advice = setting("group", *keys)
    if options.column is None:
        advice += f" with {setting('column', suggest(series).name)} or column=all"
    problem = "dates repeat" if series[0].source.time_columns else "there is a series"
    raise SettingError(
        "group", f"{problem} for each {' and '.join(map(brief, keys))}; add {advice}"
    )


class _Names:
    """A word is a series' name; or a panel's column or group; or a label that only one has."""

    def __init__(
        self, series: list[Series], options: ReadOptions, suggest: Suggest, notes: list[str]
    ) -> None:
        self.series, self.options, self.suggest, self.notes = series, options, suggest, notes
        self.by_name = self._index(lambda one: [one.name])

    def _index(self, words: Callable[[Series], Iterable[str]]) -> dict[str, list[Series]]:
        index = defaultdict(list)
        for one in self.series:
            for word in dict.fromkeys(words(one)):
                index[word].append(one)
        return dict(index)

    @cached_property
    def by_part(self) -> dict[str, list[Series]]:
        return self._index(lambda one: () if one.group is None else (one.column, one.group))

    @cached_property
    def by_label(self) -> dict[str, list[Series]]:
        return self._index(lambda one: (word.casefold() for word in one.labels.words))

    def find(self, word: str) -> list[Series]:
        found = self._named(word) or self._labelled(word)
        if not found:
            self._refuse_unknown(word)
        _refuse_panel(found, self.options, self.suggest)
        return found

    def _named(self, word: str) -> list[Series]:
        spellings = [word]
        if word not in self.by_name and word not in self.by_part:
            known = {*self.by_name, *self.by_part}
            spellings = [name for name in known if name.casefold() == word.casefold()]
        if len(spellings) != 1:
            return []
        if spellings[0] not in self.by_name:
            return _visible(_of_frequency(self.by_part[spellings[0]], self.options.frequency))
        found = self.by_name[spellings[0]][:1]
        # The same heading in a table of the frequency that was asked for.
        if (frequency := self.options.frequency) and found[0].source.frequency != frequency:
            twins = self.by_label.get(word.casefold(), [])
            if any(one.source.frequency == frequency for one in twins):
                return []
        return found

    def _labelled(self, word: str) -> list[Series]:
        folded = word.casefold()
        found = self.by_label.get(folded) or self._with_every_part(folded)
        found = _visible(_of_frequency(found, self.options.frequency))
        if len({(one.source, one.group or one.name) for one in found}) <= 1:
            return found
        stated = [one for one in found if folded in map(str.casefold, one.labels.own)]
        if len(stated) == 1 and stated[0].source.table.turned:
            rest = [one.name for one in found if one is not stated[0]]
            self.notes.append(f"took the row that bears the label, and not {listing(rest, 1)}")
            return stated
        raise SettingError(
            "column",
            f"{brief(word)} fits {len(found):,} series ({listing([one.name for one in found])}); "
            f"choose one, such as {setting('column', self.suggest(found).name)}",
        )

    def _with_every_part(self, word: str) -> list[Series]:
        """Labels joined by slashes, in any order."""
        parts = [set(self.by_label.get(part.strip(), ())) for part in word.split("/")]
        common = set.intersection(*parts)
        return [one for one in self.series if one in common] if common else []

    def _refuse_unknown(self, word: str) -> None:
        for source in dict.fromkeys(one.source for one in self.series):
            if word in source.texts:
                cells = source.table.text(word)
                row = int((~matches(cells, "")).argmax())
                raise SettingError(
                    "column",
                    f"{brief(word)} does not hold numbers ({source.table.where(row)} has "
                    f"'{brief(cells[row])}'); correct it or choose another",
                )
        _refuse_problem(self.series)
        visible, folded = _visible(self.series), word.casefold()
        near = [one for one in visible if folded in one.name.casefold()]
        near = near or [o for o in visible if any(folded in w.casefold() for w in o.labels.words)]
        if near and folded not in (name.casefold() for name in self.by_name):
            guess = setting("column", self.suggest(near).name)
            raise SettingError("column", f"found no '{brief(word)}'; did you mean {guess}?")
        groups = [one.group for one in visible if one.group]
        find_name(word, list(dict.fromkeys([*(one.name for one in visible), *groups])), "column")
        raise SettingError("column", f"found no '{brief(word)}'; check its spelling")


def _visible(series: list[Series]) -> list[Series]:
    return [one for one in series if not one.hidden] or series
