"""What the map can be coloured by. Class limits are fixed, so a colour means the same in every run."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Ints

from ...models.api581.consequence import CATEGORIES
from ...models.muhlbauer.items import INDICES
from ...models.muhlbauer.score import BANDS

# Dark red to blue, which every common form of colour blindness can tell apart. Width repeats the order.
COLOURS = ("#7f0013", "#e3602b", "#f2bf45", "#7fb8dc", "#2f62a8")
NOT_SCORED = "Not scored: risk unknown"


@dataclass(frozen=True)
class Measure:
    """`classes` runs from 0, the worst, to 4, with -1 for no value. `labels` are in that order."""

    title: str
    direction: str
    labels: list[str]
    classes: Ints
    missing: str


def _ranges(limits: Sequence[float], prefix: str = "") -> list[str]:
    shown = [f"{prefix}{limit / 1e6:g}M" if limit >= 1e5 else f"{prefix}{limit:g}" for limit in limits]
    return [
        f"under {shown[0]}",
        *(f"{low} to {high}" for low, high in pairwise(shown)),
        f"{shown[-1]} or more",
    ]


def _numeric(
    title: str, values: pd.Series, limits: Sequence[float], worse: str, missing: str, prefix: str = ""
) -> Measure:
    step, labels = np.searchsorted(limits, values, side="right"), _ranges(limits, prefix)
    if worse == "Higher":
        step, labels = len(limits) - step, labels[::-1]
    return Measure(title, f"{worse} is worse.", labels, np.where(values.isna(), -1, step), missing)


def _codes(values: pd.Series, names: Sequence[str]) -> Ints:
    return pd.Index(names).get_indexer(values).astype(np.int64)


def band_labels(summary: dict[str, Any]) -> list[str]:
    ranges = _ranges([summary["model"]["bands"][band] for band in BANDS[:-1]])
    return [f"{band.replace('_', ' ').capitalize()} risk: {text}" for band, text in zip(BANDS, ranges, strict=True)]


def measures(segments: pd.DataFrame, summary: dict[str, Any]) -> list[Measure]:
    unknown = np.sum(
        [
            segments["population_per_km2"].isna(),
            *(segments[name] == "unknown" for name in ("land_use", "soil_corrosivity")),
        ],
        axis=0,
    )
    uncovered = "Not covered by the method"
    return [
        Measure(
            "Risk band (Muhlbauer)",
            "A lower score is a higher risk.",
            band_labels(summary),
            _codes(segments["risk_band"], BANDS),
            NOT_SCORED,
        ),
        _numeric("Index sum", segments["index_sum"], (130, 170, 220, 280), "Lower", ""),
        *(
            _numeric(index.replace("_", " ").capitalize(), segments[index], (25, 40, 55, 70), "Lower", "")
            for index in INDICES
        ),
        _numeric("Leak impact factor", segments["leak_impact_factor"], (10, 20, 35, 50), "Higher", uncovered),
        _numeric("People in the impact circle", segments["people_in_radius"], (1, 10, 50, 200), "Higher", "Unknown"),
        Measure(
            "Consequence area (API 581)",
            "A larger area is worse; E is the largest.",
            [f"Category {category}" for category in CATEGORIES[::-1]],
            _codes(segments["cof_category"], CATEGORIES[::-1]),
            uncovered,
        ),
        _numeric(
            f"Cost of a failure (API 581, {summary['price_year']} USD)",
            segments["cof_usd"],
            (3e5, 1e6, 3e6, 1e7),
            "Higher",
            uncovered,
            "$",
        ),
        Measure(
            "Gaps in population, land use and soil",
            "More gaps are worse: what is unknown is scored cautiously.",
            ["All three unknown", "Two unknown", "One unknown", "", "All three known"],
            np.array([4, 2, 1, 0])[unknown],
            "",
        ),
    ]
