"""A study's tables, as `Result.tables` offers them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from trendcycle.core.errors import SettingError, suggest
from trendcycle.report.formats.latex import to_latex
from trendcycle.report.formats.markdown import to_markdown
from trendcycle.report.formats.terminal import to_text
from trendcycle.report.table import Cell, Table
from trendcycle.report.table_forms import (
    CELL_COLUMNS,
    has_paper,
    judgement,
    placed_cells,
    with_digits,
    without_errors,
    without_paper,
)

_MOST_DIGITS = 12


class ResultTable:
    """One table of a study. It prints as text, and as HTML in a notebook.

    Attributes
    ----------
    name : str
        Its key in `Result.tables`, and the name of its files in `tables/`.
    title : str
        Its caption.
    frame : pandas.DataFrame
        A row per cell: panel, row, column, value, mcse, low, high, published, verdict, evidence.
    """

    def __init__(self, table: Table) -> None:
        self._table = table
        self.name, self.title = table.name, table.title

    @property
    def frame(self) -> pd.DataFrame:
        rows = []
        for place, cell in placed_cells(self._table.panels):
            published, *verdict = judgement(cell)
            numbers = (cell.mcse, *(cell.band or (None, None)), published or None)
            floats = (math.nan if number is None else float(number) for number in numbers)
            rows.append([*place, _value(cell), *floats, *verdict])
        return pd.DataFrame(rows, columns=list(CELL_COLUMNS))

    def to_frame(self) -> pd.DataFrame:
        """The values alone, laid out as they are printed and indexed by panel and row."""
        rows = [
            ((panel.title, row.label), dict(zip(panel.columns, row.cells, strict=True)))
            for panel in self._table.panels
            for row in panel.rows
        ]
        index = pd.MultiIndex.from_tuples([place for place, _ in rows], names=["panel", "row"])
        values = [{name: _value(cell) for name, cell in cells.items()} for _, cells in rows]
        return pd.DataFrame(values, index=index)

    def to_latex(
        self,
        *,
        paper: bool = False,
        caption: str | None = None,
        label: str | None = None,
        digits: int | None = None,
        notes: bool = True,
        standard_errors: bool = True,
        escape: bool = True,
    ) -> str:
        """A float with a caption, a label and notes, which needs only the booktabs package.

        Parameters
        ----------
        paper : bool
            Keep the rows of a paper's printed values, with their verdicts.
        caption : str, optional
            In place of the title.
        label : str, optional
            By default `tab:<name>`.
        digits : int, optional
            The decimals of each value. Its Monte Carlo standard error has one more.
        notes, standard_errors : bool
            False leaves them out.
        escape : bool
            False takes your `caption` as LaTeX, so that it may hold mathematics and citations.
        """
        table = self._version(paper, caption, digits, standard_errors, notes)
        return to_latex(table, label, raw_title=bool(caption) and not escape, notes=notes)

    def to_markdown(
        self,
        *,
        paper: bool = False,
        caption: str | None = None,
        digits: int | None = None,
        notes: bool = True,
        standard_errors: bool = True,
        escape: bool = True,
    ) -> str:
        """GitHub's Markdown, with the notes. The parameters are those of `to_latex`."""
        table = self._version(paper, caption, digits, standard_errors, notes)
        return to_markdown(table, raw_title=bool(caption) and not escape, notes=notes)

    def _version(
        self,
        paper: bool,
        caption: str | None,
        digits: int | None,
        standard_errors: bool,
        notes: bool,
    ) -> Table:
        if not isinstance(caption, str | None):
            raise SettingError("caption", f"must be text; got {caption!r:.40}")
        if isinstance(notes, str):
            raise SettingError("notes", "must be True or False; add your own note to the text")
        table = self._table if paper or not has_paper(self._table) else without_paper(self._table)
        if digits is not None:
            if isinstance(digits, bool) or digits not in range(_MOST_DIGITS + 1):
                rule = f"must be a whole number from 0 to {_MOST_DIGITS}"
                raise SettingError("digits", f"{rule}; got {digits!r:.40}")
            table = with_digits(table, int(digits))
        table = table if standard_errors else without_errors(table)
        return replace(table, title=caption or table.title, detail=False)

    def __repr__(self) -> str:
        return to_text([self._table], width=100)

    def _repr_html_(self) -> str:
        from trendcycle.report.formats.html import to_fragment

        return to_fragment("", [replace(self._table, detail=False)])


class ResultTables(Mapping[str, ResultTable]):
    """By name. It prints as a list of names and titles."""

    def __init__(self, tables: Iterable[Table]) -> None:
        self._tables = {table.name: ResultTable(table) for table in tables}

    def __getitem__(self, name: str) -> ResultTable:
        if name not in self._tables:
            raise KeyError(f"there is no table {name}; {suggest(str(name), self._tables)}")
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        width = max(map(len, self), default=0)
        return "\n".join(f"{name:<{width}}  {table.title}" for name, table in self.items())


def _value(cell: Cell | None) -> float | str:
    if cell is None:
        return math.nan
    return cell.value if cell.value is not None else cell.text or math.nan
