"""GeoPandas, and for rasters exactextract."""

from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
from exactextract import exact_extract
from numpy.typing import NDArray
from shapely.ops import substring

from pipeline_risk_layers.arrays import Floats

from .work import LONGEST_M, RADIUS_M, Answer, Contender, Work

_NOBODY: NDArray[Any] = np.zeros(0)


def _cut(routes: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    rows = []
    for route, line in zip(routes["route"], routes.geometry, strict=True):
        ends = np.linspace(0, line.length, int(np.ceil(line.length / LONGEST_M)) + 1)
        rows += [(route, substring(line, ends[at], ends[at + 1])) for at in range(len(ends) - 1)]
    return gpd.GeoDataFrame(rows, columns=["route", "geometry"], crs=routes.crs)


def _shared(shapes: gpd.GeoSeries, layer: gpd.GeoDataFrame) -> tuple[Floats, gpd.GeoDataFrame, gpd.GeoSeries]:
    """What `overlay` does, without its check that every polygon of the layer is valid."""
    shape, polygon = layer.sindex.query(shapes, predicate="intersects")
    met = layer.iloc[polygon]
    return shape, met, shapes.iloc[shape].intersection(met.geometry, align=False)


def _by_overlay(work: Work, sides: int) -> Answer:
    segments, lengths, people = _cut(work.routes), {}, _NOBODY
    for name, layer in work.layers.items():
        parts = segments.overlay(layer, keep_geom_type=True)
        lengths[name] = parts.assign(length_m=parts.length)
    if work.population is not None:
        circles = work.points.buffer(RADIUS_M, sides).to_frame("geometry").reset_index(names="point")
        layer = work.population.assign(density=work.population["people"] / work.population.area)
        parts = circles.overlay(layer, keep_geom_type=True)
        people = np.bincount(parts["point"], parts.area * parts["density"], len(circles))
    return Answer(len(segments), lengths, people)


def _by_index(work: Work, sides: int) -> Answer:
    segments, lengths, people = _cut(work.routes), {}, _NOBODY
    for name, layer in work.layers.items():
        segment, met, parts = _shared(segments.geometry, layer)
        columns = {"route": segments["route"].iloc[segment], "code": met["code"], "length_m": parts.length}
        lengths[name] = pd.DataFrame({name: column.to_numpy() for name, column in columns.items()})
    if work.population is not None:
        circle, met, parts = _shared(work.points.buffer(RADIUS_M, sides), work.population)
        people = np.bincount(circle, parts.area.to_numpy() * met["people"] / met.area, len(work.points))
    return Answer(len(segments), lengths, people)


def _extracted(path: Path, shapes: gpd.GeoSeries, wanted: list[str]) -> pd.DataFrame:
    with rasterio.open(path) as raster:
        return exact_extract(raster, shapes.to_crs(raster.crs).to_frame("geometry"), wanted, output="pandas")


def _from_rasters(work: Work, sides: int) -> Answer:
    segments, lengths, people = _cut(work.routes), {}, _NOBODY
    for name, path in work.layers.items():
        found = _extracted(path, segments.geometry, ["unique", "frac"])
        found = found.assign(route=segments["route"], whole=segments.length).explode(["unique", "frac"]).dropna()
        lengths[name] = found.assign(
            code=found["unique"].astype(int), length_m=found["frac"].astype(float) * found["whole"]
        )
    if work.population is not None:
        people = _extracted(work.population, work.points.buffer(RADIUS_M, sides), ["sum"])["sum"].to_numpy()
    return Answer(len(segments), lengths, people)


def contenders(work: Work) -> dict[str, Contender]:
    if work.is_of_rasters:
        return {"exactextract": partial(_from_rasters, work)}
    return {"GeoPandas": partial(_by_overlay, work), "GeoPandas, tuned": partial(_by_index, work)}
