"""What lies beside any continuous length of a route, such as a mile."""

import numpy as np

from .arrays import Floats, Ints
from .corridor import Corridor
from .nearness import intervals_within
from .routes import Routes
from .runs import Profile, Runs
from .stretches import covered, once_each, stretches_where

_SLACK_M = 1e-3
_LEAST_M = 0.02


def abreast(routes: Routes, corridor: Corridor, within_m: float) -> tuple[Ints, Floats, Ints]:
    """The route, position and shape of each closest approach to a shape's vertices that is within the distance.

    A route that bends around a shape passes it more than once. What lies beyond a route's end is at that end.
    """
    edges, spans = corridor.edges, corridor.spans
    span, edge = edges.near(*corridor.boxes)
    x, y, length = edges.x0[edge], edges.y0[edge], (spans.end - spans.start)[span]
    along, left = corridor.beside(span, x, y)
    route = routes.route_at(spans.start[span])
    is_first, is_last = spans.start[span] == routes.bounds[route], spans.end[span] == routes.bounds[route + 1]
    # Outside a bend, a shape is past the end of one span and short of the next.
    short_of_next = corridor.beside(np.minimum(span + 1, len(spans.start) - 1), x, y)[0] <= _SLACK_M
    closest = ((along >= 0) | is_first) & ((along <= length) | short_of_next | is_last)
    kept = closest & (np.hypot(along - np.clip(along, 0, length), left) <= within_m)
    position, shape = corridor.position(span[kept], along[kept]), edges.owner[edge[kept]]
    # A long outline may come close with none of its corners.
    start, end, near = intervals_within(corridor, np.full(len(spans.start), within_m))
    missed = ~np.isin(near, shape)
    first = np.unique(near[missed], return_index=True)[1]
    middle = (start + end)[missed][first] / 2
    return (
        np.append(route[kept], routes.route_at(middle)),
        np.append(position, middle),
        np.append(shape, near[missed][first]),
    )


class Window:
    """A length that slides along each route, and is known by where it ends.

    It slides on an axis of its own, with room between the routes, so that it never holds parts of two.
    """

    def __init__(self, routes: Routes, length_m: float) -> None:
        self._routes, self._length_m = routes, length_m
        self._shift = 3 * length_m * np.arange(len(routes.ids))

    def total(self, route: Ints, position: Floats, owner: Ints, weight: Floats) -> Runs:
        """The weight of the owners that have a position in the window. Each counts once, however many it has."""
        ends = position + self._shift[route]
        start, end, owner = once_each(ends, ends + self._length_m, owner)
        return Runs.total(start, end, weight[owner])

    def integral(self, per_m: Runs) -> Profile:
        """Of a quantity along the routes. A route that is shorter than the window counts as if it went on alike."""
        bounds = self._routes.bounds
        edges = np.union1d(bounds, per_m.starts[per_m.starts < bounds[-1]])
        route = self._routes.route_at(edges[:-1])
        amount = np.nan_to_num(per_m.at(edges[:-1])) * np.diff(edges)
        after = np.cumsum(amount * np.maximum(self._length_m / np.diff(bounds), 1)[route])
        places = np.column_stack([edges[:-1], edges[1:]]) + self._shift[route, None]
        places, sums = places.ravel(), np.append(0, np.repeat(after, 2)[:-1])
        ends = np.union1d(places, places + self._length_m)
        return Profile(ends, np.interp(ends, places, sums) - np.interp(ends - self._length_m, places, sums))

    def within_routes(self) -> Runs:
        """1 at the ends of the windows that hang over neither end of a route, or that hold all of a short one."""
        bounds = self._routes.bounds
        first, last = bounds[:-1] + self._shift + self._length_m, bounds[1:] + self._shift
        return covered(np.minimum(first, last) - _LEAST_M, np.maximum(first, last) + _LEAST_M)

    def holding(self, ends: Runs) -> Runs:
        """1 on all that lies in some window whose end is marked 1."""
        bounds = self._routes.bounds
        first, last = stretches_where(ends.starts, ends.values == 1, np.inf)
        # Two buildings abreast of one place enter the window a rounding error apart, and what lies between is no mile.
        first, last = (each[last - first >= _LEAST_M] for each in (first, last))
        route = np.searchsorted(bounds[:-1] + self._shift - _SLACK_M, first) - 1
        start, end = first - self._length_m - self._shift[route], last - self._shift[route]
        return covered(np.maximum(start, bounds[route]), np.minimum(end, bounds[route + 1]))
