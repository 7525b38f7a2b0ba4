"""Rasters, read only in windows around the places asked for."""

import warnings
from collections.abc import Iterator
from contextlib import nullcontext
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from pyproj import CRS
from pyproj.exceptions import CRSError
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ..arrays import Floats, Ints
from ..problems import InputError, Notices, suggestion
from ..projection import Plane
from .identity import hash_files
from .placing import plane_for
from .request import Request
from .tables import key

_TILE_CELLS = 512
_GLIMPSE_CELLS = 1024
_PLACED_CELLS = 2000
_BLOCK_CACHE_BYTES = 128 << 20
# What programs write for nodata, and a conversion forgets to declare. So is anything beyond _HUGE.
_FILLS = (-9999, -32768, 32767, 65535, 99999, 2**31 - 1, -(2**31), 2**32 - 1)
_HUGE = 1e19


def refuse_linked_overviews(file: Any, name: str) -> None:
    """A raster's metadata can name another file as its overviews, which GDAL then opens."""
    if any(tag.upper() == "OVERVIEW_FILE" for tag in file.tags(ns="OVERVIEWS")):
        raise InputError(f"{name} names another file for its overviews. Save it again as a plain GeoTIFF.")


@dataclass(frozen=True)
class Window:
    """A block of cells, which may reach past the raster's edge."""

    column: int
    row: int
    width: int
    height: int

    def pick(self, cells: Floats, column: Floats, row: Floats) -> Floats:
        return cells[np.floor(row).astype(np.int64) - self.row, np.floor(column).astype(np.int64) - self.column]


class Raster:
    """An open raster. Close it when done. `given` is the user's own file, which may be a zip that it came from."""

    def __init__(self, path: Path, request: Request, notices: Notices, given: Path, sublayer: str | None) -> None:
        self._path, self._given, self._notices = path, given, notices
        self.name, self.stem, self.sublayer = self._given.name, path.stem, sublayer
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                self._file = rasterio.open(path)
        except (RasterioError, ValueError):
            raise InputError(
                f"{self.name} cannot be read as a raster: it is damaged, or in another format. Save it as GeoTIFF."
            ) from None
        self.width: int = self._file.width
        self.height: int = self._file.height
        a, b, self._x0, d, e, self._y0 = tuple(self._file.transform)[:6]
        self.cell_size: Floats = np.array([[a, b], [d, e]])
        """Turns a step in columns and rows into a step in the plane."""
        try:
            self.plane = self._placed(request)
        except InputError:
            self.close()
            raise
        self.wraps = self.plane.crs.is_geographic and not b and abs(abs(a) * self.width - 360) < abs(a) / 10
        """Whether its last column lies next to its first."""
        if e > 0:
            notices.add("note", f"{self.name} is stored south-up, and was read so.")
        if self.plane.crs.is_geographic and self._x0 + max(a * self.width, 0) > 181:
            notices.add("note", f"{self.name} counts longitudes past 180, and was read so.")

    def _placed(self, request: Request) -> Plane:
        if self._path != self._given:
            refuse_linked_overviews(self._file, self.name)
        with np.errstate(all="ignore"):
            sized = 0 < abs(np.linalg.det(self.cell_size)) < np.inf
        if self._file.transform.is_identity or not self._file.count or not sized:
            raise InputError(f"{self.name} has no place on the earth. Save it as a georeferenced GeoTIFF.")
        try:
            declared = CRS.from_wkt(self._file.crs.to_wkt(version="WKT2_2019")) if self._file.crs else None
        except (CRSError, ValueError):
            declared = None
        # The centres of cells along its diagonal, since a world grid's outer edges may lie past the poles.
        shares = np.linspace(0, 1, min(max(self.width, self.height), _PLACED_CELLS))
        centres = self.plane_coordinates(0.5 + shares * (self.width - 1), 0.5 + shares * (self.height - 1))
        return plane_for(self.name, np.column_stack(centres), declared, request, self._notices)

    def close(self) -> None:
        self._file.close()

    @cached_property
    def sha256(self) -> str:
        return hash_files(self._given)

    @property
    def fields(self) -> list[str]:
        """Each band's description, or else its number."""
        return [text or str(band) for band, text in enumerate(self._file.descriptions, start=1)]

    def band(self, field: str) -> int:
        """A band's number, from that number or its description."""
        numbers = [str(band) for band in self._file.indexes]
        for names in (numbers, self.fields):
            if key(field) in (keys := [key(name) for name in names]):
                return keys.index(key(field)) + 1
        known = dict.fromkeys(numbers + self.fields)
        raise InputError(f"{self.name}: there is no band '{field}'. {suggestion(field, known)}")

    def cell_steps(self, dx: Floats, dy: Floats) -> tuple[Floats, Floats]:
        (a, b), (d, e) = np.linalg.inv(self.cell_size)
        return a * dx + b * dy, d * dx + e * dy

    def cell_coordinates(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Fractional column and row. Longitudes follow the raster, which may run from 0 to 360."""
        if self.plane.crs.is_geographic:
            centre = self._x0 + self.cell_size[0] @ [self.width / 2, self.height / 2]
            x = x - 360 * np.round((x - centre) / 360)
        return self.cell_steps(x - self._x0, y - self._y0)

    def plane_coordinates(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        dx, dy = self.cell_size @ [column, row]
        return self._x0 + dx, self._y0 + dy

    def windows(
        self, column: Floats, row: Floats, across: Floats | float, along: Floats | float
    ) -> Iterator[tuple[Ints, Window]]:
        """Group the points that reach the raster by tile, each group with a window that holds its reach."""
        left, right, top, bottom = column - across, column + across, row - along, row + along
        within = np.isfinite(left + right) if self.wraps else (right >= 0) & (left < self.width)
        near = np.flatnonzero(within & (bottom >= 0) & (top < self.height))
        if not len(near):
            return
        tile = (row[near] // _TILE_CELLS) * 2**24 + column[near] // _TILE_CELLS
        order = np.argsort(tile, kind="stable")
        for members in np.split(near[order], np.flatnonzero(np.diff(tile[order])) + 1):
            first_column, first_row = int(left[members].min() // 1) - 1, int(top[members].min() // 1) - 1
            width = int(right[members].max() // 1) + 2 - first_column
            yield (
                members,
                Window(first_column, first_row, width, int(bottom[members].max() // 1) + 2 - first_row),
            )

    def read(self, band: int, window: Window) -> Floats:
        """A window's values with the file's scale applied; NaN for nodata and outside the raster."""
        rows = max(window.row, 0), min(window.row + window.height, self.height)
        cells = np.full((window.height, window.width), np.nan)
        for turn in (-self.width, 0, self.width) if self.wraps else (0,):
            first = window.column + turn
            columns = max(first, 0), min(first + window.width, self.width)
            if columns[0] < columns[1]:
                found = self._cells(band, rows, columns)
                top, left = rows[0] - window.row, columns[0] - first
                cells[top : top + found.shape[0], left : left + found.shape[1]] = found
        return cells

    def report_unknown(self, what: str) -> None:
        self._notices.add("repaired", f"{self.name}: cells near the route hold {what}, and count as unknown.")

    def is_of_bytes_without_nodata(self, band: int) -> bool:
        return self._file.dtypes[band - 1] == "uint8" and self._file.nodatavals[band - 1] is None

    def glimpse(self, band: int, column: Floats, row: Floats) -> Floats:
        """The values at these places. Over a wide area they are those of cells nearby, which will do for a picture."""
        values = np.full(len(column), np.nan)
        inside = (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)
        if inside.any():
            places = [row[inside], column[inside]]
            spans = [(int(axis.min()), int(axis.max()) + 1) for axis in places]
            shape = tuple(min(end - start, _GLIMPSE_CELLS) for start, end in spans)
            picked = [
                np.minimum(((axis - start) * (size / (end - start))).astype(np.int64), size - 1)
                for axis, (start, end), size in zip(places, spans, shape, strict=True)
            ]
            values[inside] = self._cells(band, spans[0], spans[1], shape)[tuple(picked)]
        return values

    def _cells(
        self, band: int, rows: tuple[int, int], columns: tuple[int, int], shape: tuple[int, ...] | None = None
    ) -> Floats:
        try:
            # GDAL would make a smaller shape from overviews, which may hold means of codes or sums of people.
            avoided = shape and self._file.overviews(band)
            with (
                rasterio.Env(GDAL_CACHEMAX=_BLOCK_CACHE_BYTES),
                rasterio.open(self._path, OVERVIEW_LEVEL="NONE") if avoided else nullcontext(self._file) as file,
            ):
                found = file.read(band, window=(rows, columns), out_shape=shape, masked=True)
        except RasterioError:
            raise InputError(f"{self.name} is damaged or cut short. Copy or download it again.") from None
        with np.errstate(invalid="ignore"):
            cells = found.astype(float).filled(np.nan)
        if (filled := np.isin(cells, _FILLS) | (np.abs(cells) > _HUGE)).any():
            self.report_unknown(f"{cells[filled][0]:.10g}, a usual nodata value that the file does not declare")
            cells[filled] = np.nan
        return cells * self._file.scales[band - 1] + self._file.offsets[band - 1]
