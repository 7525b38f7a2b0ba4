"""The single lines of a route file, and what is left out of them."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints
from .files.kml import FOLDER
from .files.tables import key
from .files.vectors import Vector, single_parts
from .problems import InputError, Notices
from .routes import span_lengths, wrapped
from .vertices import lines_of_rows, warn_of_jumps

SHORTEST_LINE_M = 0.001

# What a GIS adds to every feature, and so to each copy of one.
_BOOKKEEPING = rf"(ogc_|src_|orig_)?fid|object_?id(_\d+)?|[go]id|global_?id|shape_?(st_?)?len.*|{FOLDER}"
# A shapefile's M is "no data" below this.
_NO_MEASURE = -1e38


@dataclass(frozen=True)
class Parts:
    """In longitude and latitude. Part p has vertices first[p] to last[p], and each vertex is from a row of the file."""

    first: Ints
    last: Ints
    length_m: Floats
    lon: Floats
    lat: Floats
    row: Ints
    station: Floats | None

    @property
    def feature(self) -> Ints:
        return self.row[self.first]


def read_parts(source: Vector, names: NDArray[Any], id_column: str | None, kept: Bools, notices: Notices) -> Parts:
    """`names` is the route of each row."""

    def skip(rows: Ints, what: str) -> None:
        if len(rows):
            notices.add("skipped", f"{source.name}: left out {what} ({source.called(rows)}).")

    skip(
        np.flatnonzero(kept & (source.dimensions < 0)),
        "rows with no place" if source.rows else "features with no geometry",
    )
    if source.is_vertices:
        shapes, row = lines_of_rows(source, names, kept, notices)
        xy, part = shapely.get_coordinates(shapes, return_index=True)
        station = source.rows.stations[row] if source.rows and source.rows.stations is not None else None
        skip(np.setdiff1d(np.flatnonzero(kept & (source.dimensions == 0)), row), "lone points")
    else:
        shapes, feature = single_parts(source.shapes[kept])
        feature = np.flatnonzero(kept)[feature]
        is_line = shapely.get_dimensions(shapes) == 1
        _refuse_without_lines(source.name, shapes, is_line)
        skip(feature[~is_line], "points and polygons")
        shapes = shapes[is_line]
        xy, part = shapely.get_coordinates(shapes, return_index=True)
        row, station = feature[is_line][part], _measures(shapes)
    feature = row[np.searchsorted(part, np.arange(len(shapes)))]

    lon, lat = source.plane.lon_lat(xy[:, 0], xy[:, 1])
    if np.isnan(lon).any():
        raise InputError(
            f"{source.name}, {source.called(row[np.isnan(lon)])}: coordinates that have no place on "
            f"the earth in {source.plane.crs.name}. Mend them, or give the right system with --crs."
        )
    lon = np.where(np.abs(lon) > 180, wrapped(lon), lon)
    azimuth, span_m = span_lengths(lon, lat, part)
    length = np.bincount(part, span_m).astype(float)
    has_length = length >= SHORTEST_LINE_M
    if not has_length.any():
        raise InputError(f"{source.name}: every line has zero length. Give the pipeline's centre line.")
    skip(feature[~has_length], "lines of zero length")
    if source.is_vertices:
        warn_of_jumps(source, row, azimuth, span_m, notices)

    repeat, coincident = _repeats(shapes, _telling(source, id_column).iloc[feature])
    skip(feature[repeat & has_length], f"exact duplicates, {length[repeat].sum() / 1000:,.2f} km in all")
    used = has_length & ~repeat
    doubled = np.append((xy[1:] == xy[:-1]).all(axis=1) & (part[1:] == part[:-1]), False) & used[part]
    if doubled.any():
        what = "1 repeated vertex" if doubled.sum() == 1 else f"{doubled.sum():,} repeated vertices"
        notices.add("repaired", f"{source.name}: passed over {what} ({source.called(row[doubled])}).")
    _describe(source, shapes[used], feature[used], coincident[used], notices)
    first, after = (np.searchsorted(part, np.flatnonzero(used), side=side) for side in ("left", "right"))
    return Parts(first, after - 1, length[used], lon, lat, row, station)


def _refuse_without_lines(name: str, shapes: NDArray[Any], is_line: Bools) -> None:
    if not is_line.any():
        kinds = sorted({f"{shape.geom_type.lower()}s" for shape in shapes})
        raise InputError(
            f"{name}: a route must be made of lines, but the file holds "
            f"{' and '.join(kinds) or 'no geometry'}. Give a file with the pipeline's centre line."
        )


def _measures(lines: NDArray[Any]) -> Floats | None:
    if not shapely.has_m(lines).any():
        return None
    measures = shapely.get_coordinates(lines, include_m=True)[:, -1]
    return np.where((np.abs(measures) < -_NO_MEASURE) & (measures != -9999), measures, np.nan)


def _telling(source: Vector, id_column: str | None) -> pd.DataFrame:
    """The columns that can tell two pipes on one line apart."""

    def counts(at: int, name: str) -> bool:
        if id_column is not None and name == source.values(id_column).name:
            return True
        is_serial = key(name) == "id" and source.table.iloc[:, at].astype(str).str.isdigit().all()
        return not (is_serial or re.fullmatch(_BOOKKEEPING, key(name)))

    return source.table.iloc[:, [at for at, name in enumerate(source.fields) if counts(at, name)]]


def _repeats(shapes: NDArray[Any], attributes: pd.DataFrame) -> tuple[Bools, Bools]:
    """Which lines repeat an earlier one in every respect, and which in shape alone."""
    shape = pd.Series(pd.factorize(shapely.to_wkb(shapely.normalize(shapes), output_dimension=2))[0])
    shared = shape.duplicated(keep=False).to_numpy()
    rows = attributes[shared].astype(str).to_numpy().tolist()
    repeat = np.zeros(len(shapes), dtype=bool)
    repeat[shared] = pd.Series([repr(pair) for pair in zip(shape[shared], rows, strict=True)]).duplicated()
    return repeat, shape.duplicated().to_numpy() & ~repeat


def _describe(source: Vector, lines: NDArray[Any], feature: Ints, coincident: Bools, notices: Notices) -> None:
    """What is read as it is drawn, though a user might expect otherwise."""
    if coincident.any():
        notices.add(
            "note",
            f"{source.name}: some lines lie exactly on others but have other attributes, so they are scored "
            f"as separate pipes ({source.called(feature[coincident])}).",
        )
    if (crossing := ~shapely.is_simple(lines)).any():
        notices.add(
            "note",
            f"{source.name}: a line that crosses itself is followed as drawn, with no junction there "
            f"({source.called(feature[crossing])}).",
        )
    if np.nan_to_num(shapely.get_coordinates(lines[shapely.has_z(lines)], include_z=True)[:, 2]).any():
        notices.add("note", f"{source.name} has heights (Z), which are not used: lengths are on the ellipsoid.")
