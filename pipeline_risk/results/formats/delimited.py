"""CSV: the segments, with the line as WKT, and the plan."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ..plan import plan_table
from ..summary import planning_constants
from .batches import Batches


def csv_text(table: pd.DataFrame, header: bool = True) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = table.columns[[pd.api.types.is_string_dtype(kind) for kind in table.dtypes]]
    safe = table.assign(
        **{name: table[name].astype("str").str.replace(r"^(\s*[=+\-@])", r"'\1", regex=True) for name in texts}
    )
    return safe.to_csv(index=False, header=header, lineterminator="\n").encode()


def csv_blocks(parts: Iterable[gpd.GeoDataFrame]) -> Iterator[bytes]:
    for at, part in enumerate(parts):
        wkt = shapely.to_wkt(part.geometry.array, rounding_precision=8)
        yield csv_text(pd.DataFrame(part.drop(columns="geometry")).assign(wkt=wkt), header=not at)


def write_csv(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    with path.open("wb") as file:
        file.writelines(csv_blocks(segments()))


def write_plan(segments: Batches, summary: dict[str, Any], path: Path) -> None:
    path.write_bytes(csv_text(plan_table(segments(), planning_constants(summary))))
