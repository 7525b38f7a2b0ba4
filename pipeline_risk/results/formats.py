"""The segments in each file format."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import orjson
import pandas as pd
import pyogrio
import shapely

from .map.page import write_map
from .records import records

Summary = dict[str, Any]

_FEATURES_AT_ONCE = 10_000


def write_geojson(segments: gpd.GeoDataFrame, summary: Summary, path: Path) -> None:
    """RFC 7946, a feature a line. Every feature has every key, and a float always looks like one."""
    with path.open("wb") as file:
        file.write(b'{"type":"FeatureCollection","features":[')
        for at in range(0, len(segments), _FEATURES_AT_ONCE):
            batch = segments.iloc[at : at + _FEATURES_AT_ONCE]
            shapes = batch.geometry.array
            xy, ends = shapely.get_coordinates(shapes), np.cumsum(shapely.get_num_coordinates(shapes))
            for row, (line, properties) in enumerate(
                zip(np.split(xy, ends[:-1]), records(batch.drop(columns="geometry")), strict=True)
            ):
                feature = {
                    "type": "Feature",
                    "id": properties["segment_id"],
                    "geometry": {"type": "LineString", "coordinates": line},
                    "properties": properties,
                }
                file.write(b",\n" if at + row else b"\n")
                file.write(orjson.dumps(feature, option=orjson.OPT_SERIALIZE_NUMPY))
        file.write(b"\n]}\n")


def write_csv(segments: gpd.GeoDataFrame, summary: Summary, path: Path) -> None:
    """With the line as WKT. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    table = pd.DataFrame(segments.drop(columns="geometry"))
    for name in table.columns[[pd.api.types.is_string_dtype(kind) for kind in table.dtypes]]:
        table[name] = table[name].str.replace(r"^(\s*[=+\-@])", r"'\1", regex=True)
    table["wkt"] = shapely.to_wkt(segments.geometry.array, rounding_precision=8)
    table.to_csv(path, index=False, lineterminator="\n")


def write_geopackage(segments: gpd.GeoDataFrame, summary: Summary, path: Path) -> None:
    # GDAL would stamp the file with the clock, and the same inputs must give the same bytes.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{summary['as_of']}T00:00:00.000Z"})
    try:
        # Version 1.4, the default, makes GDAL before 3.7 warn.
        pyogrio.write_dataframe(segments, path, layer="segments", driver="GPKG", dataset_options={"VERSION": "1.2"})
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})


def write_geoparquet(segments: gpd.GeoDataFrame, summary: Summary, path: Path) -> None:
    segments.to_parquet(path, index=False, compression="zstd")


FORMATS: dict[str, tuple[str, Callable[[gpd.GeoDataFrame, Summary, Path], None]]] = {
    "geojson": ("segments.geojson", write_geojson),
    "html": ("map.html", write_map),
    "csv": ("segments.csv", write_csv),
    "gpkg": ("segments.gpkg", write_geopackage),
    "parquet": ("segments.parquet", write_geoparquet),
}
DEFAULT_FORMATS = ("geojson", "html")
