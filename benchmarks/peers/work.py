"""The work that every contender is given, and the answer that each must give."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats

LONGEST_M = 250.0
RADIUS_M = 200.0
QUARTER_SIDES, FINE_QUARTER_SIDES = 8, 64
"""Of the peers' circles. They are timed with PostGIS's default, which falls up to 1 m short, and checked with more."""
MOST_MISPLACED, MOST_MISCOUNTED = 0.002, 0.02
"""For answers to agree. A national grid is true to a part in a thousand, and people are promised within 2%."""


@dataclass(frozen=True)
class Work:
    """Vectors are all in one plane that is true to scale, since that is how the peers measure."""

    name: str
    routes: gpd.GeoDataFrame
    """Single lines, numbered from 0 in `route`."""
    layers: dict[str, Any]
    """Polygons with a whole number in `code`, or the path of a raster."""
    population: Any
    """Polygons with `people`, the path of a raster of counts, or None."""
    points: gpd.GeoSeries

    @property
    def is_of_rasters(self) -> bool:
        return any(isinstance(layer, Path) for layer in self.layers.values())


@dataclass(frozen=True)
class Answer:
    segments: int
    lengths: dict[str, pd.DataFrame]
    """By layer: rows of `route`, `code` and `length_m`, one for each stretch that was found."""
    people: Floats
    """Within RADIUS_M of each point."""


Contender = Callable[[int], Answer]
"""The timed part, given the sides of a quarter circle. The data is loaded before it is made."""


def disagreement(ours: Answer, theirs: Answer) -> tuple[float, float]:
    """The share of the length that is on another route or code, and the largest error in a count of people.

    A count of under a tenth of the mean is held against that tenth, since a polygon for a circle can miss a sliver.
    """
    misplaced = 0.0
    for name in ours.lengths:
        own, other = (each.lengths[name].groupby(["route", "code"]).length_m.sum() for each in (ours, theirs))
        misplaced = max(misplaced, own.sub(other, fill_value=0).abs().sum() / own.sum())
    if not len(ours.people):
        return misplaced, 0.0
    error = np.abs(ours.people - theirs.people) / np.maximum(ours.people, ours.people.mean() / 10)
    return misplaced, float(error.max())
