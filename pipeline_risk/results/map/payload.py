"""The data that the map's script draws."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from pipeline_risk_layers.arrays import Ints, expand

from ..records import plain
from ..summary import screening_label
from .measures import COLOURS, measures

MOST_LINES = 50_000


def map_payload(segments: gpd.GeoDataFrame, summary: dict[str, Any]) -> dict[str, Any]:
    """A line is one segment, or above MOST_LINES a stretch of neighbours that shows the worst of them."""
    xy, segment = shapely.get_coordinates(segments.geometry.array, return_index=True)
    opening = np.searchsorted(segment, np.arange(len(segments)))
    continues = np.append(False, (xy[opening[1:]] == xy[opening[1:] - 1]).all(axis=1))
    continues &= segments["route_id"].eq(segments["route_id"].shift()).to_numpy()
    first, size = _stretches(np.flatnonzero(~continues), len(segments))
    line = np.repeat(np.arange(len(first)), np.diff(np.append(first, len(segments))))
    rank = segments["risk_rank"].to_numpy(dtype=float, na_value=np.inf)
    shown = segments.drop(columns="geometry").iloc[np.lexsort([rank, line])[first]]
    length = segments["length_m"].to_numpy()

    def worst(classes: Ints) -> Ints:
        least = np.minimum.reduceat(np.where(classes < 0, len(COLOURS), classes), first)
        return np.where(least == len(COLOURS), -1, least)

    merged = (
        f"The {len(segments):,} segments are drawn as {len(first):,} stretches of up to {size} neighbours. Each "
        "takes the colour of its worst segment, and a click shows its highest-ranked one."
    )
    return {
        "name": summary["name"],
        "scope": {name: summary[name] for name in ("routes", "segments", "length_m", "as_of", "price_year")},
        "screening": screening_label(summary),
        "assumedCount": sum(not entry["key"] for entry in summary["assumed"]),
        "merged": merged if size > 1 else None,
        "notices": summary["notices"],
        "colours": COLOURS,
        "measures": [
            {
                "title": measure.title,
                "direction": measure.direction,
                "labels": [*measure.labels, measure.missing],
                "lengths": np.roll(np.bincount(measure.classes + 1, length, len(COLOURS) + 1), -1).round(),
                "classes": worst(measure.classes),
            }
            for measure in measures(segments, summary)
        ],
        "hollow": shown["population_class"].eq("unknown").to_numpy(dtype=np.uint8),
        "coordinates": np.round(xy, 6).ravel(),
        "starts": np.append(opening[first], len(xy)),
        "properties": {name: _column(shown[name]) for name in shown.columns},
    }


def _stretches(breaks: Ints, count: int) -> tuple[Ints, int]:
    """The first segment of each stretch, and the least stretch size that comes within MOST_LINES.

    No stretch spans a break, so a network of more routes than that keeps a line for each.
    """
    runs, size = np.diff(np.append(breaks, count)), 1
    while np.ceil(runs / size).sum() > max(MOST_LINES, 1.25 * len(runs)):
        size += 1 + size // 8
    run, place = expand(np.ceil(runs / size).astype(np.int64))
    return breaks[run] + place * size, size


def _column(column: pd.Series) -> dict[str, Any]:
    """Repeated values are sent once."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    if len(distinct) > len(column) / 2:
        return {"values": plain(column)}
    return {"values": plain(pd.Series(distinct)), "codes": codes}
