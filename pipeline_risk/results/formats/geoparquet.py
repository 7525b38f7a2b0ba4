"""GeoParquet, in row groups small enough to be streamed."""

from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pyarrow as pa
import pyarrow.parquet as pq

from ..result import Result
from .batches import ROWS_AT_ONCE


def write_geoparquet(result: Result, path: Path) -> None:
    result.segments.to_parquet(path, index=False, compression="zstd", row_group_size=20_000)


def read_batches(path: Path) -> Iterator[gpd.GeoDataFrame]:
    """The segments that `write_geoparquet` wrote, a few at a time.

    The file is opened at once, so that deleting it cannot cut the reading short, and closed after the last batch.
    """
    return _batches(pq.ParquetFile(path, pre_buffer=False))


def _batches(file: pq.ParquetFile) -> Iterator[gpd.GeoDataFrame]:
    with file:
        for group in range(file.num_row_groups):
            for batch in file.iter_batches(ROWS_AT_ONCE, [group], use_threads=False):
                table = pa.Table.from_batches([batch]).to_pandas(use_threads=False)
                yield gpd.GeoDataFrame(table, geometry=gpd.GeoSeries.from_wkb(table["geometry"]))
