"""Tables as LaTeX floats that pdflatex sets with no package but booktabs."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import repeat

from trendcycle.report.table import Panel, Table
from trendcycle.report.text_layout import Entry, Grid, footnotes, grids

# What fits the text block of the article class in \footnotesize. Widths are in points, and err on
# the wide side; a digit's stands for any other character.
_LINE_WIDTH, _COLUMN_GAP, _DIGIT = 345.0, 6.0, 4.25
_WIDTHS = {
    **dict.fromkeys(".,:;'[]iljI", 2.6),
    **dict.fromkeys(" ()frts", 3.4),
    **dict.fromkeys("bdhknpquvxy", 4.75),
    **dict.fromkeys("ABCDEFGHJKLNOPQRSTUVXYZw=+-<>&✓≈✗∅≡○", 6.7),
    **dict.fromkeys("mMW%√", 8.0),
}
_PLAIN_NUMBERS = re.compile(r"(?:(?:^| )\(?-?\d+\.\d+\)?)*")
_BOLD = 1.16
_SHORT_HEADING = 10
_CHARACTERS_PER_LINE = 84
_LINES_PER_FLOAT = 46
# LaTeX holds only so many floats at once.
_FLOATS_HELD = 8

# Drawn, for a document that has no tick from amssymb.
_TICK = (
    r"\providecommand{\checkmark}{{\setlength{\unitlength}{0.1em}\linethickness{0.07em}"
    r"\begin{picture}(8,7)\qbezier(0.5,3)(1.7,2)(2.6,0.3)\qbezier(2.6,0.3)(4.4,4.4)(7.5,7)"
    r"\end{picture}}}"
)
_TEXT = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "✓": r"\checkmark{}",
    "–": "--",
    "—": "---",
    "’": "'",
    "…": r"\ldots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "ł": r"\l{}",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    '"': "''",
}
_MATH = {
    **{char: char for char in "<>|"},
    "√": r"\surd",
    "○": r"\circ",
    "≡": r"\equiv",
    "≈": r"\approx",
    "✗": r"\times",
    "×": r"\times",
    "†": r"\dagger",
    "∅": r"\emptyset",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "∞": r"\infty",
    "→": r"\rightarrow",
    "·": r"\cdot",
    "−": "-",
    "²": "^2",
    "³": "^3",
    "λ": r"\lambda",
    "Σ": r"\Sigma",
    "Δ": r"\Delta",
    **{char: "\\" + unicodedata.name(char).split()[-1].lower() for char in "αβγδεζηθικμνξπρστφχψω"},
}
# Combining marks, by the command that sets each.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~u.\"rHvc",
        strict=True,
    )
)


@lru_cache(maxsize=1024)
def escape(text: str) -> str:
    # Most cells are such, and a run writes thousands.
    if _PLAIN_NUMBERS.fullmatch(text):
        return text.replace("-", "$-$")
    escaped = "".join(map(_character, " ".join(unicodedata.normalize("NFC", text).split())))
    # A long list of values has no space to break at.
    escaped = re.sub(r"\S{45,}", lambda word: word[0].replace(",", r",\allowbreak{}"), escaped)
    escaped = re.sub(r"\$\\surd\$(\w+(?:\(\w+\))?)", r"$\\sqrt{\1}$", escaped)
    escaped = re.sub(r"(?<![\w.])(\d+(?:\.\d+)?)e(-?)\+?0*(\d+)\b", _power_of_ten, escaped)
    return re.sub(r"(?<![\w{-])-(?=\$?\d)", "$-$", escaped)


def _power_of_ten(number: re.Match[str]) -> str:
    return rf"${number[1]}{{\cdot}}10^{{{number[2]}{number[3]}}}$"


def _character(char: str) -> str:
    if char in _TEXT:
        return _TEXT[char]
    if char in _MATH:
        return f"${_MATH[char]}$"
    if char.isascii() and char.isprintable():
        return char
    letter, *marks = list(unicodedata.normalize("NFD", char))
    if letter.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    # pdflatex would stop at it.
    return f"(U+{ord(char):04X})"


def to_latex(
    table: Table, label: str | None = None, *, raw_title: bool = False, notes: bool = True
) -> str:
    """Return a float with a caption, a label and the notes; several, if it outgrows a page.

    A raw title is LaTeX already.
    """
    label = label or f"tab:{table.name}"
    caption = table.title if raw_title else escape(table.title)
    sentences = footnotes(table) if notes else []
    text = " ".join(f"{note}." if note[-1:] not in ".?" else note for note in sentences)
    floats = _floats(table, len(text))
    lines = [r"% Needs \usepackage{booktabs}"]
    for index, chosen in enumerate(floats):
        body = [line for grid in chosen for line in _tabular(grid)]
        if text and chosen is floats[-1]:
            below = rf"\sloppy\textit{{Notes:}} {escape(text)}"
            body.append(rf"\smallskip\parbox{{\linewidth}}{{{below}}}")
        lines += [r"\begin{table}[htbp]", r"\centering"]
        if index == 0:
            lines += [rf"\caption{{{caption}}}", rf"\label{{{label}}}"]
        else:
            lines.append(r"\tablename~\thetable\ (continued)\par")
        lines.append(r"\footnotesize\frenchspacing\setlength{\tabcolsep}{3pt}")
        if any(r"\checkmark" in line for line in body):
            lines.append(_TICK)
        lines += [*body, r"\end{table}"]
        if index % _FLOATS_HELD == _FLOATS_HELD - 1:
            lines.append(r"\clearpage")
    return "\n".join(lines) + "\n"


def _floats(table: Table, length_of_notes: int) -> list[list[Grid]]:
    room = _LINES_PER_FLOAT - max(0, length_of_notes // _CHARACTERS_PER_LINE - 3)
    floats: list[list[Grid]] = [[]]
    for panel in table.panels:
        for grid in (page for whole in _fitted(panel) for page in _pages(whole, room)):
            if floats[-1] and sum(len(g.lines) + 4 for g in [*floats[-1], grid]) > room:
                floats.append([])
            floats[-1].append(grid)
    return floats


def _fitted(panel: Panel) -> list[Grid]:
    """Lay a panel out, with long headings on two lines if that keeps it in one piece."""
    plain = list(grids(panel, _LINE_WIDTH, measure=_width))
    if len(plain) == 1:
        return plain
    narrower = replace(panel, columns=list(map(_on_two_lines, panel.columns)))
    stacked = list(grids(narrower, _LINE_WIDTH, measure=_width))
    return stacked if len(stacked) == 1 else plain


def _on_two_lines(heading: str) -> str:
    breaks = [found.end() for found in re.finditer(r" |(?<=[a-z])-", heading)]
    if not breaks or len(heading) <= _SHORT_HEADING:
        return heading
    at = min(breaks, key=lambda place: abs(2 * place - len(heading)))
    return f"{heading[:at].rstrip()}\n{heading[at:]}"


def _heading(text: str) -> str:
    first, _, second = text.partition("\n")
    return rf"\shortstack[r]{{{escape(first)}\\{escape(second)}}}" if second else escape(text)


def _width(entry: Entry) -> float:
    lines = entry.text.split("\n")
    width = max(sum(map(_WIDTHS.get, line, repeat(_DIGIT))) for line in lines)
    return _COLUMN_GAP + width * (_BOLD if entry.strong else 1)


def _pages(grid: Grid, room: int) -> Iterator[Grid]:
    start = 0
    for index, line in enumerate(grid.lines):
        if not line.minor and index - start >= max(room - 6, 10):
            yield replace(grid, lines=grid.lines[start:index])
            start = index
    yield replace(grid, lines=grid.lines[start:])


def _tabular(grid: Grid) -> Iterator[str]:
    yield rf"\medskip\textit{{{escape(grid.title)}}}\par\smallskip" if grid.title else r"\medskip"
    # Panels of one width line up with each other and with the notes; a narrow one would gape.
    stretched = len(grid.columns) > 1
    columns = "r" * len(grid.columns)
    if stretched:
        yield rf"\begin{{tabular*}}{{\linewidth}}{{@{{\extracolsep{{\fill}}}}l{columns}@{{}}}}"
    else:
        yield rf"\begin{{tabular}}{{l{columns}}}"
    yield r"\toprule"
    yield " & ".join(map(_heading, (grid.corner, *grid.columns))) + r" \\"
    yield r"\midrule"
    for line in grid.lines:
        label = escape(line.label)
        label = rf"\quad\textit{{{label}}}" if line.minor and label else label
        yield " & ".join((label, *map(_entry, line.entries))) + r" \\"
    yield r"\bottomrule"
    yield r"\end{tabular*}\par" if stretched else r"\end{tabular}\par"


def _entry(entry: Entry) -> str:
    font = "textbf" if entry.strong else "textit" if entry.italic else ""
    return rf"\{font}{{{escape(entry.text)}}}" if font else escape(entry.text)
