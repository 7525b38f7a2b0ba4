"""CSV, with the line as WKT."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from .batches import Batches


def csv_blocks(parts: Iterable[gpd.GeoDataFrame]) -> Iterator[bytes]:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    for at, part in enumerate(parts):
        table = pd.DataFrame(part.drop(columns="geometry"))
        for name in table.columns[[pd.api.types.is_string_dtype(kind) for kind in table.dtypes]]:
            table[name] = table[name].str.replace(r"^(\s*[=+\-@])", r"'\1", regex=True)
        table["wkt"] = shapely.to_wkt(part.geometry.array, rounding_precision=8)
        yield table.to_csv(index=False, header=not at, lineterminator="\n").encode()


def write_csv(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(csv_blocks(segments()))
