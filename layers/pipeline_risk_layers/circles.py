"""People within circles, by exact area, from polygons or raster cells.

The area that a polygon shares with a circle is the whole circle if the polygon holds the centre, plus one
term for each edge that passes through the circle. So only nearby edges are ever looked at, and a raster
is the same sum over the edges between its cells.
"""

from collections.abc import Callable

import numpy as np
import shapely

from .arrays import Floats, expand
from .corridor import Corridor
from .files.rasters import Raster
from .files.vectors import Vector
from .projection import applied, determinant, reach

Counter = Callable[[Floats, Floats, Floats], tuple[Floats, Floats]]
"""From longitudes, latitudes and radii in metres to people, and the share of each circle that has data."""

# A centre exactly on an edge has no side. Routes do follow boundaries, so centres move by under 0.1 mm.
_NUDGE_LON, _NUDGE_LAT = 3.1415e-10, 2.7183e-10
_CELLS_AT_ONCE = 500_000


def edge_term(ax: Floats, ay: Floats, bx: Floats, by: Floats, radius: Floats) -> Floats:
    """What the edge from a to b adds to the area on its left, in a circle about the origin.

    It is the triangle from the centre to the part of the edge inside the circle, less that sector.
    """
    dx, dy = bx - ax, by - ay
    squared = np.maximum(dx**2 + dy**2, 1e-18)
    closest = -(ax * dx + ay * dy) / squared
    cross = ax * dy - ay * dx
    half = np.sqrt(np.maximum(radius**2 - cross**2 / squared, 0) / squared)
    enter, leave = np.clip(closest - half, 0, 1), np.clip(closest + half, 0, 1)
    triangle = cross * (leave - enter)
    dot = (ax + enter * dx) * (ax + leave * dx) + (ay + enter * dy) * (ay + leave * dy)
    return (triangle - radius**2 * np.arctan2(triangle, dot)) / 2


def people_per_m2(layer: Vector, corridor: Corridor, values: Floats, per_km2: bool) -> Floats:
    """For each shape of the corridor, with people spread evenly. `values` has one entry a row; NaN is unknown."""
    if per_km2:
        density = values[corridor.feature] / 1e6
    else:
        centre = shapely.get_coordinates(shapely.centroid(corridor.shapes))
        area = shapely.area(corridor.shapes) * np.abs(determinant(layer.plane.metres(*centre.T)))
        whole = np.bincount(corridor.whole, area)[corridor.whole]
        density = values[corridor.feature] / np.where(whole > 0, whole, np.nan)
    return np.where(shapely.get_dimensions(corridor.shapes) == 2, density, np.nan)


def polygon_counter(layer: Vector, corridor: Corridor, density: Floats) -> Counter:
    known = np.isfinite(density)
    weights = (np.where(known, density, 0.0), known.astype(float))
    edges = corridor.edges

    def count(lon: Floats, lat: Floats, radius: Floats) -> tuple[Floats, Floats]:
        x, y = layer.plane.project(lon + _NUDGE_LON, lat + _NUDGE_LAT)
        metres = layer.plane.metres(x, y)
        across, along = reach(metres, radius)
        circle, edge = edges.near(x - across, y - along, x + across, y + along)
        local = metres[circle]
        a = applied(local, edges.x0[edge] - x[circle], edges.y0[edge] - y[circle])
        b = applied(local, edges.x1[edge] - x[circle], edges.y1[edge] - y[circle])
        term = edge_term(*a, *b, radius[circle]) * np.sign(determinant(local))
        centre, holder = corridor.inside(x, y)
        disc = np.pi * radius**2
        people, covered = (
            np.bincount(circle, term * weight[edges.owner[edge]], len(x))
            + np.bincount(centre, weight[holder], len(x)) * disc
            for weight in weights
        )
        return people, covered / disc

    return count


def raster_counter(raster: Raster, band: int, per_km2: bool) -> Counter:
    """A counter for a raster band. Nodata and negative cells are unknown."""

    def count(lon: Floats, lat: Floats, radius: Floats) -> tuple[Floats, Floats]:
        x, y = raster.plane.project(lon + _NUDGE_LON, lat + _NUDGE_LAT)
        column, row = raster.cell_coordinates(x, y)
        metres = raster.plane.metres(x, y) @ raster.cell_size
        across, along = reach(metres, radius)
        sums = np.zeros((2, len(x)))
        for members, window in raster.windows(column, row, across, along):
            cells = raster.read(band, window)
            if (cells < 0).any():
                raster.report_unknown("negative numbers")
            if raster.is_of_bytes_without_nodata(band) and (cells == 255).any():
                raster.report_unknown("255, which is nodata or more people than the file can store")
                cells[cells == 255] = np.nan
            known = np.isfinite(cells) & (cells >= 0)
            grids = np.stack([np.where(known, cells, 0.0), known])
            work = np.sum((2 * across[members] + 2) * (2 * along[members] + 2))
            for i in np.array_split(members, min(int(work // _CELLS_AT_ONCE) + 1, len(members))):
                sums[:, i] = _area_sums(grids, column[i] - window.column, row[i] - window.row, metres[i], radius[i])
        people = np.nan_to_num(sums[0] / (1e6 if per_km2 else np.abs(determinant(metres))))
        return people, sums[1] / (np.pi * radius**2)

    return count


def _area_sums(grids: Floats, column: Floats, row: Floats, metres: Floats, radius: Floats) -> Floats:
    """For each grid and circle, the sum of cell value times the square metres of the cell in the circle."""
    across, along = reach(metres, radius)
    left, top = np.floor(column - across).astype(np.int64), np.floor(row - along).astype(np.int64)
    wide = np.floor(column + across).astype(np.int64) - left + 1
    high = np.floor(row + along).astype(np.int64) - top + 1
    circle, place = expand(wide * high)
    down, right = np.divmod(place, wide[circle])
    cell_column, cell_row = left[circle] + right, top[circle] + down

    sums = grids[:, row.astype(np.int64), column.astype(np.int64)] * np.pi * radius**2
    # Each cell's first row edge and first column edge, directed so that the cell is on their left.
    for inner, (back_row, back_column) in ((down > 0, (1, 0)), (right > 0, (0, 1))):
        owner, r, c = circle[inner], cell_row[inner], cell_column[inner]
        jump = grids[:, r, c] - grids[:, r - back_row, c - back_column]
        matters = jump.any(axis=0)
        owner, jump = owner[matters], jump[:, matters]
        dc, dr, local = c[matters] - column[owner], r[matters] - row[owner], metres[owner]
        a, b = applied(local, dc, dr + back_column), applied(local, dc + back_row, dr)
        term = edge_term(*a, *b, radius[owner]) * np.sign(determinant(local))
        for total, weight in zip(sums, jump, strict=True):
            total += np.bincount(owner, term * weight, len(radius))
    return sums
