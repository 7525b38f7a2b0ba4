"""Time to work out the likelihood, the due dates and the plan of 100,000 segments that all differ.

python benchmarks/due_dates.py
"""

import statistics
import time
from typing import Any
from unittest import mock

import geopandas as gpd
import numpy as np
import shapely

import pipeline_risk
from pipeline_risk.models import evaluation
from pipeline_risk.models.api581.line import line_likelihood

SEGMENTS, RUNS, TARGET_S = 100_000, 3, 5


def network() -> gpd.GeoDataFrame:
    """Young enough that most dates lie ahead, and so have to be searched for."""
    random = np.random.default_rng(0)
    start = random.uniform((0, 45), (10, 55), (SEGMENTS, 2))
    columns = {
        "wall_thickness_mm": random.uniform(9, 16, SEGMENTS),
        "installed": random.integers(2005, 2025, SEGMENTS),
        "internal_corrosion_rate_mm_yr": random.uniform(0, 0.1, SEGMENTS),
        "soil_texture": random.choice(["sand", "silt", "clay"], SEGMENTS),
        "cp_class": random.choice(["on_potential", "instant_off"], SEGMENTS),
        "thinning_inspections": random.choice(["none", "C", "BB", "A"], SEGMENTS),
        "amine_cracking": random.choice(["none", "low"], SEGMENTS, p=[0.9, 0.1]),
    }
    lines = shapely.linestrings(np.stack([start, start + 0.001], axis=1))
    return gpd.GeoDataFrame(columns, geometry=lines, crs=4326)


def main() -> None:
    routes, planning, whole = network(), [], []
    settings = {"diameter": "16in", "maop": "50bar", "grade": "X52", "cost_risk_target": "50000usd/km/yr"}

    def timed(*arguments: Any) -> Any:
        start = time.perf_counter()
        found = line_likelihood(*arguments)
        planning.append(time.perf_counter() - start)
        return found

    with mock.patch.object(evaluation, "line_likelihood", timed):
        for _ in range(RUNS):
            start = time.perf_counter()
            assessment = pipeline_risk.assess(routes, set=settings, as_of="2026-01-01")
            whole.append(time.perf_counter() - start)
    segments = assessment.segments
    print(f"{len(segments):,} segments, {segments.inspect_by.nunique():,} different dates")
    print(segments.plan_action.value_counts().to_string(header=False))
    print(
        f"damage, dates, grades and curves: median {statistics.median(planning):.1f} s of {RUNS}, "
        f"slowest {max(planning):.1f} s (target {TARGET_S})"
    )
    print(f"the whole assessment: median {statistics.median(whole):.1f} s")


if __name__ == "__main__":
    main()
