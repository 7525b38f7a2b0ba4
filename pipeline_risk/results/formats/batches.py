"""Taking segments a few at a time, so that a large result need never be in memory at once."""

from collections.abc import Callable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyogrio
import shapely

from pipeline_risk_layers.arrays import Floats

from ..records import records

Batches: TypeAlias = Callable[[], Iterator[gpd.GeoDataFrame]]
"""Gives all the segments, from the start, each time that it is called."""


def write_with_gdal(parts: Iterator[gpd.GeoDataFrame], path: Path, **options: Any) -> None:
    blocks = (pa.Table.from_pandas(part.to_wkb(), preserve_index=False) for part in parts)
    first = next(blocks)
    stream = (batch for block in chain([first], blocks) for batch in block.to_batches())
    reader = pa.RecordBatchReader.from_batches(first.schema, stream)
    pyogrio.write_arrow(reader, path, geometry_name="geometry", geometry_type="LineString", crs="EPSG:4326", **options)


def rows(batch: gpd.GeoDataFrame) -> Iterator[tuple[dict[str, Any], Floats]]:
    """Each segment's properties and coordinates."""
    shapes = batch.geometry.array
    lines = np.split(shapely.get_coordinates(shapes), np.cumsum(shapely.get_num_coordinates(shapes))[:-1])
    return zip(records(batch.drop(columns="geometry")), lines, strict=True)
