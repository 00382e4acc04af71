"""A frame as one checksummed Parquet file."""

from io import BytesIO
from pathlib import Path

import pandas as pd
import pyarrow as pa

from trendcycle.core.errors import StoreError


def parquet_bytes(frame: pd.DataFrame) -> bytes:
    """Encode a frame without its index."""
    buffer = BytesIO()
    frame.to_parquet(buffer, index=False, write_page_checksum=True)
    return buffer.getvalue()


def parquet_frame(content: bytes | None, path: Path) -> pd.DataFrame:
    """Decode the content of the file at `path`, which is None if there was no such file."""
    import pyarrow.parquet as pq

    try:
        with pq.ParquetFile(BytesIO(content or b""), page_checksum_verification=True) as file:
            # Without pandas' metadata, which can name modules to import.
            return file.read().replace_schema_metadata().to_pandas()
    except (OSError, pa.ArrowException):
        raise StoreError(f"{path} is missing or damaged; run the same command again") from None
