"""`trendcycle series`."""

import re
import shlex
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass
from itertools import groupby, islice

from rich.cells import cell_len

from trendcycle.cli.arguments import Arguments
from trendcycle.compose.merge import configure
from trendcycle.compose.overrides import parse
from trendcycle.compose.text import config_text
from trendcycle.core.errors import SettingError
from trendcycle.core.messages import brief, listing, setting
from trendcycle.core.settings import Settings
from trendcycle.data.contents import Entry, best_entry, contents, refusals
from trendcycle.data.options import ReadOptions
from trendcycle.data.read import naming
from trendcycle.report.formats.terminal import say

_WIDEST_NAME = 50  # a longer one is shown whole, but does not widen the column
_WIDEST_LABELS = 90
_MOST_REASONS = 5
# What the HP filter, which is the default, needs.
_FEWEST_VALUES = 3
# What the name of a counter suggests that it counts.
_COUNTS = {
    "monthly": "month|m_?(date|time)|[ty]m$",
    "weekly": "week|w_?date|tw$",
    "daily": "day|d_?date",
    "annual": "year|y_?(date|time)",
}
# A refusal may name a shorter sample that is sound. Any other remedy is the user's to choose.
_SAMPLE = re.compile(r"(?<=with )(start|end)=([\w-]+)")


@dataclass(frozen=True)
class SeriesOptions(Settings):
    find: tuple[str, ...] | None


def main(arguments: Arguments) -> None:
    config = configure("series", parse(arguments.overrides))
    find = SeriesOptions(config["find"]).find or ()
    options = ReadOptions.from_config({k: v for k, v in config.items() if k != "find"})
    if arguments.show_config:
        print(config_text(config), end="")
        return
    entries = contents(arguments.subject, options)
    words = " ".join(find).split()
    found = [entry for entry in entries if entry.mentions(words)]
    total = len({(entry.sheet, entry.name) for entry in entries})
    if not found:
        raise SettingError(
            "find", f"none of the {total:,} series has '{brief(' '.join(words))}'; try fewer words"
        )
    for sheet, own in groupby(found, lambda entry: entry.sheet):
        say("\n".join([*([f"Sheet {sheet}"] if sheet else []), *_lines(list(own)), ""]))
    shown = len({(entry.sheet, entry.name) for entry in found})
    count = f"{shown:,} of {total:,} series." if words else f"{total:,} series."
    say(f"{count} To search them, add find=WORD" if shown > 20 and not words else count)
    refused = refusals(found, options)
    usable, remedy = _usable(found, refused), []
    if refused and not usable:
        error = next(iter(refused.values()))
        if cut := _SAMPLE.search(str(error)):
            remedy, options = (
                [cut[0]],
                ReadOptions.from_config(options.as_config() | {cut[1]: cut[2]}),
            )
            usable = _usable(found, refusals(found, options))
        if not usable:
            with naming(arguments.subject, options):
                raise error
    reasons = defaultdict(list)
    for entry, error in refused.items():
        reasons[str(error)].append(entry.name)
    for reason, names in islice(reasons.items(), _MOST_REASONS):
        say(f"{listing(names, 3)} cannot be read yet: {reason}", error=True)
    if usable:
        say(" ".join([_advice(arguments, best_entry(usable, options), options), *remedy]))


def _usable(entries: list[Entry], refused: Container[Entry]) -> list[Entry]:
    return [entry for entry in entries if entry.count >= _FEWEST_VALUES and entry not in refused]


def _lines(entries: list[Entry]) -> list[str]:
    # Labels that every series has tell nothing, unless there is only one.
    shared = set(entries[0].labels).intersection(*(entry.labels for entry in entries))
    shared = shared if len(entries) > 1 else set()
    rows = [("column", "frequency", "from", "to", "values", "labels")]
    for entry in entries:
        labels = ", ".join(word for word in entry.labels if word not in shared)
        labels = labels if len(labels) <= _WIDEST_LABELS else f"{labels[: _WIDEST_LABELS - 1]}…"
        rows.append(
            (entry.name, entry.frequency, entry.first, entry.last, f"{entry.count:,}", labels)
        )
    widths = [min(max(cell_len(row[i]) for row in rows), _WIDEST_NAME) for i in range(5)]
    lines = []
    for *left, count, labels in rows:
        cells = [
            text + " " * (width - cell_len(text))
            for text, width in zip(left, widths[:4], strict=True)
        ]
        lines.append("  ".join([*cells, count.rjust(widths[4]), labels]).rstrip())
    return lines


def _advice(arguments: Arguments, entry: Entry, options: ReadOptions) -> str:
    """Return the command that filters this entry, after the words that introduce it."""
    own = ("find", "sheet", "group", *(["frequency"] if entry.is_stacked else []))
    words = [shlex.quote(w) for w in arguments.overrides if w.partition("=")[0] not in own]
    if entry.sheet:
        words.append(setting("sheet", entry.sheet))
    if entry.group:
        words.append(setting("group", *entry.group))
    words.append(setting("column", entry.name))
    opening = "To filter one"
    if entry.is_stacked:
        words.append(f"frequency={entry.frequency}")
    elif entry.frequency == "undated" and options.frequency is None:
        name = "".join(entry.series.source.time_columns[:1])
        guess = next((x for x, y in _COUNTS.items() if re.match(y, name, re.I)), "quarterly")
        opening += f", if it is {guess}"
        words.append(f"frequency={guess}")
    return " ".join([f"{opening}: trendcycle decompose", shlex.quote(arguments.subject), *words])
