"""Taking segments a few at a time, so that a large result is never all Python objects at once."""

from collections.abc import Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from pipeline_risk_layers.arrays import Floats

from ..records import records

_ROWS_AT_ONCE = 10_000


def batches(segments: gpd.GeoDataFrame) -> Iterator[gpd.GeoDataFrame]:
    for at in range(0, len(segments), _ROWS_AT_ONCE):
        yield segments.iloc[at : at + _ROWS_AT_ONCE]


def rows(batch: gpd.GeoDataFrame) -> Iterator[tuple[dict[str, Any], Floats]]:
    """Each segment's properties and coordinates."""
    shapes = batch.geometry.array
    lines = np.split(shapely.get_coordinates(shapes), np.cumsum(shapely.get_num_coordinates(shapes))[:-1])
    return zip(records(batch.drop(columns="geometry")), lines, strict=True)
