"""Any layer as pictures on Web Mercator tiles, to be looked at. Nothing is measured from them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from .arrays import Floats, Ints
from .files.rasters import Raster
from .files.vectors import Vector, single_parts
from .projection import determinant

TILE_PX = 512
NOTHING = 255

_KNOT_PX = 16
"""Pixels are projected exactly at this spacing, and by interpolation in between."""
_LONGEST_EDGE_M = 2_000
_EQUATOR_M = 40_075_017


def world(lon: Floats, lat: Floats) -> Floats:
    """Web Mercator, as shares of the world's width from its north-west corner."""
    return np.column_stack([lon / 360 + 0.5, 0.5 - np.arcsinh(np.tan(np.radians(np.clip(lat, -86, 86)))) / (2 * np.pi)])


def latitude(world_y: Floats | np.floating) -> Floats:
    return np.degrees(np.arctan(np.sinh(np.pi * (1 - 2 * world_y))))


@dataclass(frozen=True)
class Tile:
    z: int
    x: int
    y: int

    def box(self, margin_px: float = 0) -> Floats:
        """In `world` coordinates."""
        margin = margin_px / TILE_PX
        return np.array([self.x - margin, self.y - margin, self.x + 1 + margin, self.y + 1 + margin]) / 2**self.z


def cells_under(tile: Tile, raster: Raster) -> tuple[Floats, Floats, Floats]:
    """For each pixel: the raster's column and row there, and a cell's area in square metres."""
    knots = np.clip(np.arange(0, TILE_PX + 1, _KNOT_PX) / TILE_PX, 1e-7, 1 - 1e-7)
    lon, lat = np.meshgrid((tile.x + knots) / 2**tile.z * 360 - 180, latitude((tile.y + knots) / 2**tile.z))
    x, y = raster.plane.project(lon.ravel(), lat.ravel())
    area = np.abs(determinant(raster.plane.metres(x, y) @ raster.cell_size))
    knot, share = np.divmod((np.arange(TILE_PX) + 0.5) / _KNOT_PX, 1)
    knot = knot.astype(int)

    def spread(values: Floats) -> Floats:
        grid = values.reshape(lon.shape)
        across = grid[:, knot] * (1 - share) + grid[:, knot + 1] * share
        return (across[knot] * (1 - share[:, None]) + across[knot + 1] * share[:, None]).ravel()

    return *raster.cell_coordinates(spread(x), spread(y)), spread(area)


def areas_m2(layer: Vector) -> Floats:
    """Of each feature. NaN for one that has none."""
    areas = np.full(len(layer.shapes), np.nan)
    if (polygons := layer.dimensions == 2).any():
        shapes = shapely.make_valid(layer.shapes[polygons])
        centres = shapely.get_coordinates(shapely.centroid(shapes))
        areas[polygons] = shapely.area(shapes) * np.abs(determinant(layer.plane.metres(*centres.T)))
    return np.where(areas > 0, areas, np.nan)


def world_polygons(layer: Vector) -> tuple[NDArray[Any], Ints]:
    """The layer's polygons in `world` coordinates, the largest first, and the row that each is from."""
    parts, row = single_parts(shapely.make_valid(layer.shapes))
    unit_m = layer.plane.crs.axis_info[0].unit_conversion_factor
    unit_m *= _EQUATOR_M / (2 * np.pi) if layer.plane.crs.is_geographic else 1
    kept = np.flatnonzero(shapely.get_dimensions(parts) == 2)
    kept = kept[np.lexsort([-kept, -shapely.area(parts[kept])])]
    parts = shapely.force_2d(parts[kept])
    parts = shapely.segmentize(parts, np.maximum(_LONGEST_EDGE_M / unit_m, shapely.length(parts) / 2000))
    xy, part = shapely.get_coordinates(parts, return_index=True)
    xy = world(*layer.plane.lon_lat(*xy.T))
    placed = np.bincount(part, np.isnan(xy).any(axis=1), len(parts)) == 0
    # A polygon across the antimeridian is kept in one piece, on the side where it starts.
    first = np.searchsorted(part, part)
    turns = np.cumsum(np.round(np.nan_to_num(np.diff(xy[:, 0], prepend=0))))
    xy[:, 0] -= turns - turns[first] + np.floor(np.nan_to_num(xy[first, 0]) * (1 - 1e-12))
    return shapely.set_coordinates(parts, np.nan_to_num(xy))[placed], row[kept][placed]


def world_squares(layer: Vector, values: Floats, side_m: float) -> tuple[NDArray[Any], Floats]:
    """Squares of about that size that hold the layer's points, and the sum of their values per square metre."""
    xy, row = shapely.get_coordinates(layer.shapes, return_index=True)
    values = (values / np.maximum(shapely.get_num_coordinates(layer.shapes), 1))[row]
    xy = world(*layer.plane.lon_lat(*xy.T))
    placed = ~np.isnan(xy).any(axis=1)
    side = side_m / (_EQUATOR_M * np.cos(np.radians(latitude(np.median(xy[placed, 1])))))
    squares, square = np.unique(np.floor(xy[placed] / side), axis=0, return_inverse=True)
    ground_m = side * _EQUATOR_M * np.cos(np.radians(latitude((squares[:, 1] + 0.5) * side)))
    boxes = shapely.box(*(squares * side).T, *((squares + 1) * side).T)
    return boxes, np.bincount(square.ravel(), values[placed]) / ground_m**2


def paint(tile: Tile, polygons: NDArray[Any], classes: NDArray[Any]) -> NDArray[np.uint8]:
    """Each polygon in `world` coordinates over those before it, as its class."""
    in_pixels = shapely.transform(polygons, lambda xy: (xy * 2**tile.z - [tile.x, tile.y]) * TILE_PX)
    parts, owner = single_parts(shapely.clip_by_rect(in_pixels, -4, -4, TILE_PX + 4, TILE_PX + 4))
    picture = Image.new("L", (TILE_PX, TILE_PX), NOTHING)
    pen = ImageDraw.Draw(picture)
    for part, value in zip(parts, classes[owner].tolist(), strict=True):
        rings = [shapely.get_coordinates(ring).ravel().tolist() for ring in shapely.get_rings(part)]
        if len(rings) == 1:
            pen.polygon(rings[0], value)
        elif rings:
            mask = Image.new("1", picture.size)
            for at, ring in enumerate(rings):
                # A hole keeps its outline, so that no gap shows between it and what fills it.
                ImageDraw.Draw(mask).polygon(ring, int(at == 0), 1)
            picture.paste(value, mask=mask)
    return np.asarray(picture)
