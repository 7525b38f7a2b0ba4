"""Which rows a query asks for, and in what order."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Bools, Floats

from ..refusals import BadRequest
from .filters import known_property, matching
from .index import Index, boxes_of, meeting
from .systems import CRS84, longitude_axis, projected

Rows = NDArray[np.int32]

_SAMPLED = 10


@dataclass(frozen=True)
class Selection:
    bbox: tuple[float, float, float, float] | None = None
    bbox_crs: str = CRS84
    filter: str | None = None
    route_id: str | None = None
    chainage_m: tuple[float, float] | None = None
    sortby: tuple[str, ...] = ()
    """Property names, with - before those that descend."""
    examples_first: bool = False
    """See `_with_examples_first`."""


@dataclass(frozen=True)
class Drawing:
    """The lines in one coordinate system."""

    xy: Floats
    boxes: list[Floats]

    @classmethod
    def of(cls, index: Index, crs: str) -> "Drawing":
        xy = projected(index.xy, crs)
        return cls(xy, index.boxes if crs == CRS84 else boxes_of(xy, index.starts))

    @property
    def nbytes(self) -> int:
        return self.xy.nbytes + sum(side.nbytes for side in self.boxes)


def select(index: Index, selection: Selection, drawing: Drawing) -> Rows:
    """`drawing` is in the box's own system, so a box of any size is exact. Ties stay in route and chainage order."""
    kept = np.ones(index.count, bool)
    if selection.filter is not None:
        kept &= matching(index, selection.filter)
    if selection.route_id is not None:
        kept &= index.on_route(selection.route_id)
    if selection.chainage_m is not None:
        names = ("chainage_m",) * 2 if index.is_equipment else ("from_m", "to_m")
        (low, high), start, end = selection.chainage_m, *(index.table[name].to_numpy() for name in names)
        # A segment that only touches a range is not in it.
        kept &= (
            (start < high) & (end > low) if low < high and not index.is_equipment else (start <= high) & (low <= end)
        )
    if selection.bbox is not None:
        kept &= np.any([_in_box(index, drawing, box) for box in _boxes(selection.bbox, selection.bbox_crs)], axis=0)
    rows = np.flatnonzero(kept).astype(np.int32)
    if selection.sortby:
        return _sorted(index, rows, selection.sortby)
    return _with_examples_first(index, rows) if selection.examples_first else rows


def _boxes(bbox: tuple[float, ...], crs: str) -> list[Floats]:
    """One box, or the two halves of one across the antimeridian."""
    box, wraps = np.array(bbox), longitude_axis(crs)
    if any(box[axis] > box[axis + 2] and axis != wraps for axis in (0, 1)):
        raise BadRequest("bbox gives its lower corner first, as in west,south,east,north.")
    # A map that is zoomed far out asks for more than the world, but never for a box that is wholly off it.
    if wraps is not None and (box[1 - wraps] > 90 or box[3 - wraps] < -90 or np.abs(box[wraps::2]).min() > 3600):
        order = "longitude, latitude" if wraps == 0 else "latitude, longitude"
        raise BadRequest(f"bbox lies off the earth. It is read as degrees of {order}; for other units, add bbox-crs.")
    if wraps is None or box[wraps] <= box[wraps + 2]:
        return [box]
    eastern, western = box.copy(), box.copy()
    eastern[wraps + 2], western[wraps] = np.inf, -np.inf
    return [eastern, western]


def _in_box(index: Index, drawing: Drawing, box: Floats) -> Bools:
    west, south, east, north = box.clip(-1e12, 1e12)
    left, bottom, right, top = drawing.boxes
    found = meeting(drawing.boxes, west, south, east, north)
    rows = np.flatnonzero(found)
    rows = rows[(left[rows] < west) | (right[rows] > east) | (bottom[rows] < south) | (top[rows] > north)]
    if len(rows):
        vertices, owner = index.vertices(rows)
        # A box with no width or no height is a line or a point.
        area = shapely.convex_hull(shapely.multipoints([(west, south), (east, south), (east, north), (west, north)]))
        shapely.prepare(area)
        found[rows] = shapely.intersects(area, shapely.linestrings(drawing.xy[vertices], indices=owner))
    return found


def _sorted(index: Index, rows: Rows, sortby: tuple[str, ...]) -> Rows:
    """Nulls come last, whichever way a property is sorted."""
    keys: dict[str, str] = {}
    for key in sortby:
        name = known_property(index, key.removeprefix("-"), "sortby")
        keys.setdefault(name, "descending" if key.startswith("-") else "ascending")
    table = pa.table({name: _sortable(index.columns[name]).take(rows) for name in keys})
    return rows[pc.sort_indices(table, list(keys.items())).to_numpy()]


def _sortable(column: pa.Array) -> Any:
    return column.indices if pa.types.is_dictionary(column.type) else column


def _with_examples_first(index: Index, rows: Rows) -> Rows:
    """Bring forward a row with a value for each number that the first ten rows leave null.

    Older QGIS reads no schema. It types a column from the first ten features, and makes it text if they are null.
    """
    known = [
        column.is_valid().to_numpy(zero_copy_only=False)[rows]
        for name, column in index.columns.items()
        if column.null_count and index.kind(name) != "string"
    ]
    known = [mask for mask in known if mask.any()]
    if all(mask[:_SAMPLED].any() for mask in known):
        return rows
    first: list[int] = []
    for mask in sorted(known, key=np.sum):
        if not mask[first].any():
            first.append(int(mask.argmax()))
    return np.concatenate([rows[first], np.delete(rows, first)])
