"""What every writer of a file is given."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pyarrow as pa


@dataclass(frozen=True)
class Result:
    segments: gpd.GeoDataFrame
    summary: dict[str, Any]
    details: Callable[[Sequence[str]], pa.Table]
    """The rows of the details for these segment ids, in the order of the segments."""
