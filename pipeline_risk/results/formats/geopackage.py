"""GeoPackage."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyogrio

from .batches import Batches, write_with_gdal
from .qgis_style import qml


def write_geopackage(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    with _dated(summary):
        # Version 1.4, the default, makes GDAL before 3.7 warn.
        write_with_gdal(segments(), path, layer="segments", driver="GPKG", dataset_options={"VERSION": "1.2"})


def write_styled_geopackage(segments: Batches, summary: dict[str, Any], path: Path) -> None:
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
    with _dated(summary):
        pyogrio.write_dataframe(pd.DataFrame([style]), path, layer="layer_styles", driver="GPKG")


@contextmanager
def _dated(summary: dict[str, Any]) -> Iterator[None]:
    """GDAL would stamp the file with the clock, and the same inputs must give the same bytes."""
    pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": f"{summary['as_of']}T00:00:00.000Z"})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_CURRENT_DATE": None})
