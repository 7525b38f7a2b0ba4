"""A zipped shapefile. The format allows ten characters in a name and 254 bytes in a value, so two tables go with it."""

import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline_risk_layers.problems import InputError

from ..properties import PROPERTIES
from .archive import member
from .batches import Batches, write_with_gdal

_LONGEST_TEXT = 254


def write_shapefile(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    lists: dict[str, int] = {}
    for part in segments():
        if any(len(route.encode()) > _LONGEST_TEXT for route in part["route_id"].unique()):
            raise InputError(f"A route_id is over {_LONGEST_TEXT} bytes, which a shapefile cannot hold. Use gpkg.")
        for names in part["assumed"].unique():
            lists.setdefault(names, len(lists) + 1)
    known = [PROPERTIES[name] for name in part.columns.drop("geometry")]
    short = {each.name: each.short for each in known}
    parts = (part.assign(assumed=part["assumed"].map(lists)).rename(columns=short) for part in segments())
    tables = {
        "fields.csv": pd.DataFrame(
            [(each.short, each.name, each.description) for each in known], columns=["field", "property", "meaning"]
        ),
        "assumed.csv": pd.DataFrame({PROPERTIES["assumed"].short: list(lists.values()), "assumed": list(lists)}),
    }
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, zipfile.ZipFile(path, "w") as archive:
        options = {"DBF_DATE_LAST_UPDATE": summary["as_of"], "RESIZE": "YES", "2GB_LIMIT": "YES"}
        write_with_gdal(parts, Path(folder, "segments.shp"), encoding="UTF-8", layer_options=options)
        for file in sorted(Path(folder).iterdir()):
            with file.open("rb") as source, member(archive, file.name) as target:
                shutil.copyfileobj(source, target)
        for name, rows in tables.items():
            with member(archive, name) as target:
                target.write(rows.to_csv(index=False, lineterminator="\n").encode())
