"""The routes drawn in a vector layer's plane, and the part of the layer that lies beside them."""

from copy import copy
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints
from .edges import Edges
from .files.vectors import Vector, single_parts
from .problems import Notices, counted
from .projection import applied, reach
from .routes import Spans


class Corridor:
    """`shapes` are the valid single parts of every feature near the spans; `feature` gives their rows.

    A feature that is met from both sides of the antimeridian is held twice, and `whole` tells the copies apart.
    """

    def __init__(self, layer: Vector, spans: Spans, width_m: Floats | float, notices: Notices) -> None:
        self.spans = spans
        self.x0, self.y0 = layer.plane.project(spans.start_lon, spans.start_lat)
        self.x1, self.y1 = layer.plane.project(spans.end_lon, spans.end_lat)
        self.metres = layer.plane.metres((self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2)
        # A span that the projection tears in two is not where the layer is.
        drawn_m = np.hypot(*applied(self.metres, self.x1 - self.x0, self.y1 - self.y0))
        self.x0 = np.where(drawn_m < 2 * (spans.end - spans.start) + 500, self.x0, np.nan)
        across, along = reach(self.metres, np.add(width_m, 1.0) * 1.01)
        self.boxes = (
            np.minimum(self.x0, self.x1) - across,
            np.minimum(self.y0, self.y1) - along,
            np.maximum(self.x0, self.x1) + across,
            np.maximum(self.y0, self.y1) + along,
        )
        west, south, east, north = self.boxes
        met = {t: np.unique(layer.tree.query(shapely.box(west + t, south, east + t, north))[1]) for t in layer.turns}
        shapes = np.concatenate([_moved(layer.shapes[rows], -turn) for turn, rows in met.items()])
        self._rows = np.concatenate(list(met.values()))
        self._hold(*single_parts(_mended(shapes, layer.name, notices)))

    def _hold(self, shapes: NDArray[Any], whole: Ints) -> None:
        self.shapes, self.whole = shapes, whole
        self.feature: Ints = self._rows[whole]
        self.edges = Edges(shapes)
        shapely.prepare(shapes)

    def without_overlaps(self, counts: Bools) -> tuple["Corridor", Ints]:
        """Each polygon that counts, less any smaller ones that lie over it; and the shape that each piece is of."""
        kept = np.flatnonzero(counts)
        kept = kept[np.lexsort((kept, shapely.area(self.shapes[kept])))]
        shapes = self.shapes[kept]
        larger, smaller = shapely.STRtree(shapes).query(shapes, predicate="intersects")
        larger, smaller = larger[larger > smaller], smaller[larger > smaller]
        over = ~shapely.touches(shapes[larger], shapes[smaller])
        larger, smaller, carved = larger[over], smaller[over], shapes.copy()
        for at, others in zip(*_grouped(larger, smaller), strict=True):
            carved[at] = shapely.difference(shapes[at], shapely.union_all(shapes[others]))
        pieces, source = single_parts(shapely.orient_polygons(carved))
        corridor = copy(self)
        corridor._hold(pieces, self.whole[kept[source]])
        return corridor, kept[source]

    def inside(self, x: Floats, y: Floats) -> tuple[Ints, Ints]:
        """Pairs of a point and a polygon that holds it."""
        polygons = np.flatnonzero(shapely.get_dimensions(self.shapes) == 2)
        usable = np.flatnonzero(np.isfinite(x + y))
        point, found = shapely.STRtree(self.shapes[polygons]).query(shapely.points(x[usable], y[usable]))
        point, polygon = usable[point], polygons[found]
        holds = shapely.intersects_xy(self.shapes[polygon], x[point], y[point])
        return point[holds], polygon[holds]

    def beside(self, span: Ints, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Points as metres along a span from its start, and metres to its left."""
        metres, x0, y0 = self.metres[span], self.x0[span], self.y0[span]
        ahead_east, ahead_north = applied(metres, self.x1[span] - x0, self.y1[span] - y0)
        heading = np.arctan2(ahead_north, ahead_east)
        east, north = applied(metres, x - x0, y - y0)
        cos, sin = np.cos(heading), np.sin(heading)
        return east * cos + north * sin, north * cos - east * sin

    def position(self, span: Ints, along_m: Floats) -> Floats:
        """The position of a distance along a span, held within the span."""
        length = self.spans.end[span] - self.spans.start[span]
        return self.spans.position(span, np.clip(along_m / length, 0, 1))


def _grouped(keys: Ints, values: Ints) -> tuple[Ints, list[Ints]]:
    """For sorted keys: each distinct one, and its values."""
    distinct, first = np.unique(keys, return_index=True)
    return distinct, np.split(values, first)[1:]


def _moved(shapes: NDArray[Any], east: float) -> NDArray[Any]:
    return shapely.transform(shapes, lambda xy: np.add(xy, [east, 0])) if east else shapes


def _mended(shapes: NDArray[Any], name: str, notices: Notices) -> NDArray[Any]:
    invalid = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if invalid.any():
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        notices.add("repaired", f"{name}: mended {counted(invalid.sum(), 'invalid polygon')} near the route.")
    return shapely.orient_polygons(shapes)
