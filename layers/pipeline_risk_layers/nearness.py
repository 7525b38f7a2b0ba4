"""Where routes pass near the lines, points and polygons of a layer."""

import numpy as np
import shapely

from .arrays import Floats, Ints
from .corridor import Corridor
from .files.vectors import Vector
from .polygons import runs_inside
from .problems import Notices
from .routes import Routes
from .runs import Runs
from .stretches import covered


def intervals_within(corridor: Corridor, distance_m: Floats) -> tuple[Floats, Floats, Ints]:
    """Start, end and shape of each stretch that is within its span's `distance_m` of a shape's edge."""
    edges = corridor.edges
    span, edge = edges.near(*corridor.boxes)
    ax, ay = corridor.beside(span, edges.x0[edge], edges.y0[edge])
    bx, by = corridor.beside(span, edges.x1[edge], edges.y1[edge])
    distance = distance_m[span]

    # The zone around an edge is two discs and the band between them. It is convex, so the span's line
    # is inside it from the first to the last place where it meets any of their outlines.
    meetings = []
    with np.errstate(divide="ignore", invalid="ignore"):
        for x, y in ((ax, ay), (bx, by)):
            half_chord = np.sqrt(distance**2 - y**2)
            meetings += [x - half_chord, x + half_chord]
        scale = distance / np.hypot(bx - ax, by - ay)
        for side in (-scale, scale):
            share = (ay + side * (bx - ax)) / (ay - by)
            meeting = ax - side * (by - ay) + share * (bx - ax)
            meetings.append(np.where((share >= 0) & (share <= 1), meeting, np.nan))
    start = corridor.position(span, np.fmin.reduce(meetings))
    end = corridor.position(span, np.fmax.reduce(meetings))
    kept = end > start
    return start[kept], end[kept], edges.owner[edge[kept]]


def near_runs(routes: Routes, layer: Vector, distance_m: Runs, notices: Notices, outlines: bool = True) -> Runs:
    """1 inside the layer's polygons or within the distance of its shapes, and 0 elsewhere.

    Without `outlines`, a polygon counts only on its inside.
    """
    spans = routes.spans(distance_m.starts)
    distance = np.nan_to_num(distance_m.at(spans.start))
    corridor = Corridor(layer, spans, distance, notices)
    start, end, shape = intervals_within(corridor, distance)
    thin = (shapely.get_dimensions(corridor.shapes)[shape] < 2) | outlines
    polygons = runs_inside(corridor)[0]
    inside = ~np.isnan(polygons.values)
    start = np.append(start[thin], polygons.starts[inside])
    end = np.append(end[thin], np.append(polygons.starts[1:], routes.length_m)[inside])
    return covered(start, end)


def snap_points(routes: Routes, layer: Vector, within_m: float, notices: Notices) -> tuple[Ints, Floats, Ints]:
    """The route, position and feature row of each point that lies within `within_m` of a route.

    A point belongs to the nearest route, and to any other no more than a metre further off, as at a junction.
    """
    corridor = Corridor(layer, routes.spans(), within_m, notices)
    span, point = corridor.edges.near(*corridor.boxes)
    along, left = corridor.beside(span, corridor.edges.x0[point], corridor.edges.y0[point])
    position = corridor.position(span, along)
    distance = np.hypot(along - (position - corridor.spans.start[span]), left)
    least = np.full(len(corridor.edges.x0), np.inf)
    np.minimum.at(least, point, distance)
    route = routes.route_at(corridor.spans.start[span])

    close = np.flatnonzero(distance <= np.minimum(within_m, least[point] + 1.0))
    close = close[np.argsort(distance[close], kind="stable")]
    best = close[np.unique(point[close] * len(routes.ids) + route[close], return_index=True)[1]]
    return route[best], position[best], corridor.feature[corridor.edges.owner[point[best]]]
