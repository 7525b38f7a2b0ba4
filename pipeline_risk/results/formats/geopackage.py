"""GeoPackage."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from .qgis_style import qml


def write_geopackage(segments: gpd.GeoDataFrame, summary: dict[str, Any], path: Path) -> None:
    _write_table(segments, "segments", summary, path)


def write_styled_geopackage(segments: gpd.GeoDataFrame, summary: dict[str, Any], path: Path) -> None:
    """For a file that travels alone: its style is inside, in the table where QGIS looks for one."""
    style = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": "segments",
        "f_geometry_column": "geom",
        "styleName": "risk_band",
        "styleQML": qml(summary),
        "styleSLD": "",
        "useAsDefault": True,
        "description": "Risk band",
        "owner": "",
        "ui": "",
        "update_time": pd.Timestamp(summary["as_of"], tz="UTC"),
    }
    write_geopackage(segments, summary, path)
    _write_table(pd.DataFrame([style]), "layer_styles", summary, path)


def _write_table(table: pd.DataFrame, name: str, summary: dict[str, Any], path: Path) -> None:
    # GDAL would stamp the file with the clock, and the same inputs must give the same bytes.
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{summary['as_of']}T00:00:00.000Z"})
    try:
        # Version 1.4, the default, makes GDAL before 3.7 warn.
        pyogrio.write_dataframe(table, path, layer=name, driver="GPKG", dataset_options={"VERSION": "1.2"})
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
