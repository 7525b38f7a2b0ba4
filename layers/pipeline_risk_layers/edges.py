"""The straight edges of a vector layer, indexed for finding those near a route."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from .arrays import Floats, Ints, expand

# Edges are indexed in bundles, since making a geometry for each would cost more than all later work.
_BUNDLE = 8


class Edges:
    """Edge i runs from (x0, y0) to (x1, y1) and belongs to shape `owner[i]`.

    Shapes are single parts. A polygon gives its rings, and a point an edge of no length.
    """

    def __init__(self, shapes: NDArray[Any]) -> None:
        dimension = shapely.get_dimensions(shapes)
        rings, ring_owner = shapely.get_rings(shapes, return_index=True)
        others = np.flatnonzero(dimension < 2)
        line_owner = np.concatenate([ring_owner, others])
        xy, line = shapely.get_coordinates(np.concatenate([rings, shapes[others]]), return_index=True)
        is_point = dimension[line_owner[line]] == 0
        start = np.flatnonzero(is_point | (line == np.append(line[1:], -1)))
        self.owner: Ints = line_owner[line[start]]
        self.x0, self.y0 = xy[start].T
        self.x1, self.y1 = xy[start + ~is_point[start]].T
        self._box = _box(self.x0, self.y0, self.x1, self.y1)

        self._first = np.flatnonzero(expand(np.bincount(line[start]))[1] % _BUNDLE == 0)
        self._size = np.diff(np.append(self._first, len(start)))
        reducers = (np.minimum, np.minimum, np.maximum, np.maximum)
        bundles = [pick.reduceat(side, self._first) for pick, side in zip(reducers, self._box, strict=True)]
        self._tree = shapely.STRtree(shapely.box(*bundles))

    def near(self, west: Floats, south: Floats, east: Floats, north: Floats) -> tuple[Ints, Ints]:
        """Pairs of a box and an edge whose own box touches it."""
        box, bundle = self._tree.query(shapely.box(west, south, east, north))
        pair, place = expand(self._size[bundle])
        box, edge = box[pair], self._first[bundle[pair]] + place
        left, bottom, right, top = self._box
        touch = (left[edge] <= east[box]) & (right[edge] >= west[box])
        touch &= (bottom[edge] <= north[box]) & (top[edge] >= south[box])
        return box[touch], edge[touch]


def _box(x0: Floats, y0: Floats, x1: Floats, y1: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    return np.minimum(x0, x1), np.minimum(y0, y1), np.maximum(x0, x1), np.maximum(y0, y1)
