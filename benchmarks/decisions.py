"""A what-if and a budget plan on some 10,000 segments. Run: python -m benchmarks.decisions

The line is 2,000 km of gas pipe through generated towns, with land use, soil and depth of cover that change along it.
"""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from scipy.ndimage import gaussian_filter

import pipeline_risk

_KM = 2_000
_PLANE = "+proj=aeqd +lat_0=35 +lon_0=-100 +datum=WGS84"
_RUNS = 5


def _assessment(folder: Path) -> pipeline_risk.Assessment:
    random = np.random.default_rng(1)
    people = np.exp(2 + 14 * gaussian_filter(random.normal(size=(8, _KM + 8)), 2)).clip(0, 8000).astype("float32")
    place = {"crs": _PLANE, "transform": rasterio.Affine(1000, 0, -4000, 0, -1000, 4000), "dtype": "float32"}
    with rasterio.open(folder / "people.tif", "w", "GTiff", _KM + 8, 8, 1, **place) as raster:
        raster.write(people, 1)

    def stretches(count: int, **choices: list[Any]) -> pd.DataFrame:
        ends = np.sort(np.append(random.uniform(0, 1000 * _KM, count - 1).round(), [0, 1000 * _KM]))
        values = {name: random.choice(each, count) for name, each in choices.items()}
        return pd.DataFrame({"from_m": ends[:-1], "to_m": ends[1:], **values}).query("to_m - from_m >= 2")

    events = [
        stretches(1500, land_use=["agriculture", "grassland", "forest", "residential", "wetland"]),
        stretches(1000, soil_corrosivity=["low", "medium", "high"]),
        stretches(1000, cover_m=[0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.5]),
        stretches(40, installed=[1955, 1968, 1984, 2005], wall_thickness_mm=[7.1, 9.5, 12.7]),
    ]
    return pipeline_risk.assess(
        gpd.GeoDataFrame(geometry=[shapely.LineString([(0, 0), (1000 * _KM, 0)])], crs=_PLANE),
        population=folder / "people.tif",
        events=pd.concat(events),
        set={"product": "natural_gas", "diameter": "24in", "maop": "60bar", "grade": "X60", "patrol": "monthly"},
        as_of="2026-01-01",
    )


def _timed(title: str, work: Callable[[], Any], runs: int = _RUNS) -> Any:
    seconds = []
    for _ in range(runs):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    print(f"{title}: median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")
    return result


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        assessment = _assessment(Path(folder))
        print(f"{len(assessment.segments):,} segments")
        stretch = {"from_km": 500, "to_km": 550, "patrol": "daily", "slab": "yes", "valve_spacing": "8km"}
        _timed("what-if, three inputs on 50 km", partial(assessment.what_if, stretch))
        _timed("what-if, two inputs on the whole line", partial(assessment.what_if, {"patrol": "daily", "slab": "yes"}))
        _timed("the first, with the new table of every segment", lambda: assessment.what_if(stretch).after.segments)
        _timed("what-if that changes the impact radius", partial(assessment.what_if, {"maop": "50bar"}))
        for usd in (1e5, 2e6, 5e7):
            plan = _timed(f"budget of {usd:,.0f} USD", partial(assessment.budget, usd), 3).summary
            print(f"  {plan['items']} items, spends {plan['spent_usd']:,.0f}, within {plan['gap']:.4%} of the best")


if __name__ == "__main__":
    main()
