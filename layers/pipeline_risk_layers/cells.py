"""Rasters as runs along routes."""

from collections.abc import Sequence

import numpy as np

from .arrays import Floats, expand
from .files.rasters import Raster
from .routes import Routes
from .runs import Runs


def raster_runs(routes: Routes, raster: Raster, bands: Sequence[int]) -> list[Runs]:
    """For each band, runs of the cell value under the route, changing exactly at the cells' edges."""
    spans = routes.spans()
    x0, y0 = raster.plane.project(spans.start_lon, spans.start_lat)
    x1, y1 = raster.plane.project(spans.end_lon, spans.end_lat)
    start = raster.cell_coordinates(x0, y0)
    step = raster.cell_steps(x1 - x0, y1 - y0)

    cuts: list[Floats] = [spans.start, spans.end[-1:]]
    extents = (-raster.width * raster.wraps, raster.width * (1 + raster.wraps)), (0, raster.height)
    for origin, change, (low, high) in zip(start, step, extents, strict=True):
        first = np.maximum(np.ceil(np.minimum(origin, origin + change)), low)
        last = np.minimum(np.floor(np.maximum(origin, origin + change)), high)
        count = np.where(change != 0, np.nan_to_num(last - first + 1), 0).clip(min=0).astype(np.int64)
        span, place = expand(count)
        cuts.append(spans.position(span, (first[span] + place - origin[span]) / change[span]))
    edges = np.unique(np.concatenate(cuts))

    span = np.searchsorted(spans.start, edges[:-1], side="right") - 1
    share = ((edges[:-1] + edges[1:]) / 2 - spans.start[span]) / (spans.end - spans.start)[span]
    column, row = (origin[span] + share * change[span] for origin, change in zip(start, step, strict=True))

    values = np.full((len(bands), len(span)), np.nan)
    for members, window in raster.windows(column, row, 0.0, 0.0):
        for found, band in zip(values, bands, strict=True):
            found[members] = window.pick(raster.read(band, window), column[members], row[members])
    return [Runs.of(edges[:-1], found) for found in values]
