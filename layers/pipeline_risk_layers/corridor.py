"""The routes drawn in a vector layer's plane, and the part of the layer that lies beside them."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .arrays import Floats, Ints
from .edges import Edges
from .files.vectors import Vector, single_parts
from .problems import Notices, counted
from .projection import applied, reach
from .routes import Spans


class Corridor:
    """`shapes` are the valid single parts of every feature near the spans; `feature` gives their rows."""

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
        rows = np.unique(layer.tree.query(shapely.box(*self.boxes))[1])
        self.shapes, owner = single_parts(_mended(layer.shapes[rows], layer.name, notices))
        self.feature: Ints = rows[owner]
        self.edges = Edges(self.shapes)
        shapely.prepare(self.shapes)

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


def _mended(shapes: NDArray[Any], name: str, notices: Notices) -> NDArray[Any]:
    invalid = (shapely.get_dimensions(shapes) == 2) & ~shapely.is_valid(shapes)
    if invalid.any():
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure", keep_collapsed=False)
        notices.add("repaired", f"{name}: mended {counted(invalid.sum(), 'invalid polygon')} near the route.")
    return shapely.orient_polygons(shapes)
