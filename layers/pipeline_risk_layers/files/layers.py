"""Opening a layer that may be a vector file, a raster or a GeoDataFrame."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

import geopandas as gpd

from ..problems import Notices
from .identity import RASTER_SUFFIXES, PathLike, existing
from .rasters import Raster
from .vectors import Vector, read_vector

Layer = Vector | Raster


@contextmanager
def open_layer(source: PathLike | gpd.GeoDataFrame, role: str, notices: Notices) -> Iterator[Layer]:
    if not isinstance(source, gpd.GeoDataFrame) and (path := existing(source)).suffix.lower() in RASTER_SUFFIXES:
        with closing(Raster(path)) as raster:
            yield raster
    else:
        yield read_vector(source, role, notices)
