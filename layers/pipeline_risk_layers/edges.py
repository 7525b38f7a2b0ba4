"""The straight edges of some shapes, in nested boxes for finding those near a place."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, expand
from .tracks import Boxes

# Edges that follow one another lie together, so bundles of them make a tree with no sorting and no geometry.
_BUNDLE = 12
_VERTICES_AT_ONCE = 16_000_000


class Edges:
    """Edge i starts at vertex i, (x, y). Shapes are single parts: a polygon gives its rings, and a point no length."""

    def __init__(self, shapes: NDArray[Any]) -> None:
        self.x, self.y = np.ascontiguousarray(shapely.get_coordinates(shapes).T)
        self._counts: Ints = shapely.get_num_coordinates(shapes).astype(np.int64)
        self._dimension = shapely.get_dimensions(shapes)
        after = np.cumsum(self._counts)
        self._goes_on = np.ones(len(self.x), bool)
        self._goes_on[after - 1] = False
        if len(holed := np.flatnonzero(shapely.get_num_interior_rings(shapes) > 0)):
            rings, owner = shapely.get_rings(shapes[holed], return_index=True)
            passed = (after[holed] - np.cumsum(self._counts[holed]))[owner]
            self._goes_on[passed + np.cumsum(shapely.get_num_coordinates(rings)) - 1] = False

        self._levels: list[tuple[Ints, Ints, Boxes]] = []
        counts, boxes = self._counts, (self.x, self.y, self.x, self.y)
        while not self._levels or (counts > 1).any():
            bundles = -(-counts // _BUNDLE)
            shape, place = expand(bundles)
            first = (np.cumsum(counts) - counts)[shape] + place * _BUNDLE
            size = np.minimum(counts[shape] - place * _BUNDLE, _BUNDLE)
            picks = (np.minimum, np.minimum, np.maximum, np.maximum)
            sides = [pick.reduceat(side, first) for pick, side in zip(picks, boxes, strict=True)]
            if not self._levels:
                # The last edge of a bundle ends on the first vertex of the next.
                end = first + size - 1 + self._goes_on[first + size - 1]
                sides = [pick(side, own[end]) for pick, side, own in zip(picks, sides, boxes, strict=True)]
            counts, boxes = bundles, (sides[0], sides[1], sides[2], sides[3])
            self._levels.append((first, size, boxes))

    def ends(self, edge: Ints) -> tuple[Floats, Floats, Floats, Floats]:
        last = edge + self._goes_on[edge]
        return self.x[edge], self.y[edge], self.x[last], self.y[last]

    def near(self, shape: Ints, boxes: Boxes) -> tuple[Ints, Ints]:
        """For pairs of a shape and a box: a pair and an edge, wherever the edge's own box touches that one."""
        pair, node = np.arange(len(shape)), shape
        for first, size, own in reversed(self._levels):
            touch = _touching(own, node, boxes, pair)
            parent, place = expand(size[node[touch]])
            pair, node = pair[touch][parent], first[node[touch]][parent] + place
        for axis, low, high in ((self.y, boxes[1], boxes[3]), (self.x, boxes[0], boxes[2])):
            start, end = axis[node], axis[node + self._goes_on[node]]
            touch = np.flatnonzero((np.minimum(start, end) <= high[pair]) & (np.maximum(start, end) >= low[pair]))
            pair, node = pair[touch], node[touch]
        is_edge = self._goes_on[node] | (self._dimension[shape[pair]] == 0)
        return pair[is_edge], node[is_edge]

    def hold(self, shape: Ints, x: Floats, y: Floats) -> Bools:
        """For pairs of a shape and a point: whether it is a polygon with the point in it or on its outline."""
        holds = np.zeros(len(shape), bool)
        pairs = _touching(self._levels[-1][2], shape, (x, y, x, y), np.arange(len(shape)))
        pairs = pairs[self._dimension[shape[pairs]] == 2]
        # A ray may meet every edge of a polygon that is shaped like a comb.
        batch = np.cumsum(self._counts[shape[pairs]]) // _VERTICES_AT_ONCE
        for some in np.split(pairs, np.flatnonzero(np.diff(batch)) + 1):
            px, py = x[some], y[some]
            pair, edge = self.near(shape[some], (px, py, np.full(len(some), np.inf), py))
            x0, y0, x1, y1 = self.ends(edge)
            px, py = px[pair], py[pair]
            left = (x0 - px) * (y1 - py) - (x1 - px) * (y0 - py)
            crossed = ((y0 > py) != (y1 > py)) & ((left > 0) == (y1 > y0))
            holds[some] = np.bincount(pair[crossed], minlength=len(some)) % 2 == 1
            holds[some[pair[(left == 0) & (np.minimum(x0, x1) <= px)]]] = True
        return holds


def _touching(own: Boxes, node: Ints, boxes: Boxes, pair: Ints) -> Ints:
    kept = np.flatnonzero((own[1][node] <= boxes[3][pair]) & (own[3][node] >= boxes[1][pair]))
    node, pair = node[kept], pair[kept]
    return kept[(own[0][node] <= boxes[2][pair]) & (own[2][node] >= boxes[0][pair])]
