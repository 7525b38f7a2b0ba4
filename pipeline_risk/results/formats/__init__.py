"""The segments in each file format."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd

from ..map.page import write_map
from .delimited import write_csv
from .geojson import write_geojson
from .geopackage import write_geopackage
from .geoparquet import write_geoparquet
from .kmz import write_kmz
from .qgis_style import write_qml
from .shapefile import write_shapefile
from .workbook import write_workbook

FORMATS: dict[str, tuple[str, Callable[[gpd.GeoDataFrame, dict[str, Any], Path], None]]] = {
    "geojson": ("segments.geojson", write_geojson),
    "html": ("map.html", write_map),
    "csv": ("segments.csv", write_csv),
    "xlsx": ("segments.xlsx", write_workbook),
    "gpkg": ("segments.gpkg", write_geopackage),
    "qml": ("segments.qml", write_qml),
    "shp": ("segments.shp.zip", write_shapefile),
    "parquet": ("segments.parquet", write_geoparquet),
    "kmz": ("segments.kmz", write_kmz),
}
DEFAULT_FORMATS = ("geojson", "html")
