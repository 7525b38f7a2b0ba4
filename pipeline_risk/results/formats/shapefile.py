"""A zipped shapefile. The format allows ten characters in a name and 254 bytes in a value, so two tables go with it."""

import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio

from pipeline_risk_layers.problems import InputError

from ..properties import PROPERTIES
from .archive import member

_LONGEST_TEXT = 254


def write_shapefile(segments: gpd.GeoDataFrame, summary: dict[str, Any], path: Path) -> None:
    if any(len(route.encode()) > _LONGEST_TEXT for route in segments["route_id"].unique()):
        raise InputError(f"A route_id is over {_LONGEST_TEXT} bytes, which a shapefile cannot hold. Use gpkg instead.")
    numbers, lists = pd.factorize(segments["assumed"])
    known = [PROPERTIES[name] for name in segments.columns.drop("geometry")]
    table = segments.assign(assumed=numbers + 1).rename(columns={each.name: each.short for each in known})
    tables = {
        "fields.csv": pd.DataFrame(
            [(each.short, each.name, each.description) for each in known], columns=["field", "property", "meaning"]
        ),
        "assumed.csv": pd.DataFrame({PROPERTIES["assumed"].short: range(1, len(lists) + 1), "assumed": lists}),
    }
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, zipfile.ZipFile(path, "w") as archive:
        options = {"DBF_DATE_LAST_UPDATE": summary["as_of"], "RESIZE": "YES", "2GB_LIMIT": "YES"}
        pyogrio.write_dataframe(table, Path(folder, "segments.shp"), encoding="UTF-8", layer_options=options)
        for part in sorted(Path(folder).iterdir()):
            with part.open("rb") as source, member(archive, part.name) as target:
                shutil.copyfileobj(source, target)
        for name, rows in tables.items():
            with member(archive, name) as target:
                target.write(rows.to_csv(index=False, lineterminator="\n").encode())
