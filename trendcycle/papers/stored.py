"""A section's tables and figures as files, with a record from which they can be read again."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from pathlib import Path
from typing import Any

from trendcycle.core.errors import StoreError
from trendcycle.files.own_files import OwnFiles
from trendcycle.report.chart import Chart, Picture
from trendcycle.report.table import Cell, Evidence, Panel, Printed, Row, Table
from trendcycle.report.write import exhibit_files


def _record_name(section: str) -> str:
    return f"sections/{section}.json"


def store_section(
    folder: Path, paper: str, section: str, exhibits: Sequence[Table | Chart]
) -> None:
    records = [
        {"figure": e.name, "title": e.title, "caption": e.caption}
        if isinstance(e, Chart)
        else asdict(e)
        for e in exhibits
    ]
    lines = (
        json.dumps(record, ensure_ascii=False, default=lambda x: x.item()) for record in records
    )
    record = "[\n" + ",\n".join(lines) + "\n]\n"
    files = {_record_name(section): record, **exhibit_files(exhibits, label_prefix=f"{paper}:")}
    OwnFiles(folder / paper).write(files, read_back=[_record_name(section)])


def stored_section(folder: Path, paper: str, section: str) -> list[Table | Picture]:
    """Empty if it was never built."""
    path = folder / paper / _record_name(section)
    try:
        records = json.loads(path.read_text("utf-8")) if path.exists() else []
        return [_picture(r, folder / paper) if "figure" in r else _table(r) for r in records]
    except (OSError, ValueError, KeyError, TypeError):
        raise StoreError(
            f"{path} or one of its figures is damaged; delete it and build the tables again"
        ) from None


def _picture(record: dict[str, Any], folder: Path) -> Picture:
    svg = (folder / "figures" / f"{record['figure']}.svg").read_text("utf-8")
    # Figures of release 0.1 have no title in them. A long one is wrapped, so look for its start.
    shows_title = f">{escape(record['title'][:30].strip(), quote=False)}" in svg
    return Picture(record["title"], record["caption"], svg, shows_title=shows_title)


def _table(record: dict[str, Any]) -> Table:
    def cell(fields: dict[str, Any] | None) -> Cell | None:
        if fields is None:
            return None
        printed, band = fields.pop("printed"), fields.pop("band")
        if printed:
            key = tuple(printed.pop("key"))
            printed.setdefault("evidence", _evidence(key, fields["mcse"] is not None, bool(band)))
            printed = Printed(key, **printed)
        return Cell(**fields, printed=printed, band=band and tuple(band))

    def panel(fields: dict[str, Any]) -> Panel:
        rows = [Row(row["label"], list(map(cell, row["cells"]))) for row in fields.pop("rows")]
        return Panel(**fields, rows=rows)

    return Table(panels=list(map(panel, record.pop("panels"))), **record)


def _evidence(key: tuple[str, ...], has_error: bool, has_band: bool) -> Evidence:
    """For a record of release 0.1, which did not store it."""
    table, _, row, column = key
    if has_band:
        return "single draw"
    # King and Rebelo's parameters, and the one that we fix in Perron and Wada's mixture.
    if table == "III-1" or row == "sigma_gamma1":
        return "input"
    is_simulated = has_error or (table == "A.1" and column != "statistic")
    return "Monte Carlo mean" if is_simulated else "exact"
