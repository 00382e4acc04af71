"""Whether a file that has no checksum looks like the output of an earlier release.

The answer never decides whether a file survives. It decides only which version gets the name.
"""

from io import BytesIO
from pathlib import Path

# A table that shares this many first columns with the new one is of the same kind.
_LEADING_COLUMNS = 5


def looks_like_earlier_output(path: Path, new: bytes | memoryview) -> bool:
    """Say whether a page or a figure was made as ours are, or a table is headed as the new one."""
    try:
        return _resembles(path.read_bytes(), bytes(new), path.suffix.lower())
    except Exception:
        # Whatever a library makes of a damaged or foreign file, it is not ours.
        return False


def _resembles(old: bytes, new: bytes, suffix: str) -> bool:
    if suffix in (".html", ".htm"):
        return b"Made with trendcycle" in old
    if suffix in (".png", ".pdf", ".svg"):
        # Release 0.1 did not sign its figures, but it did stop Matplotlib from dating them.
        is_dated = b"/CreationDate" in old or b"<dc:date>" in old
        return b"trendcycle" in old or (b"Matplotlib" in old and not is_dated)
    if suffix in (".csv", ".parquet", ".xlsx"):
        theirs, ours = _columns(old, suffix), _columns(new, suffix)
        return theirs[:_LEADING_COLUMNS] == ours[:_LEADING_COLUMNS] and set(theirs) <= set(ours)
    is_table = old.startswith(b"## ") and new.startswith(b"## ")
    return is_table or old.splitlines()[0] == new.splitlines()[0]


def _columns(content: bytes, suffix: str) -> list[object]:
    """Return a table's column names. A workbook's are followed by the names of its sheets."""
    if suffix == ".parquet":
        from pyarrow import parquet

        return list(parquet.read_schema(BytesIO(content)).names)
    if suffix == ".xlsx":
        from openpyxl import load_workbook

        book = load_workbook(BytesIO(content), read_only=True)
        return [*next(book.worksheets[0].values), *book.sheetnames]
    return list(content.splitlines()[0].split(b","))
