"""Tables of coordinates, or of WKT, as features."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS

from ..arrays import Floats
from ..problems import InputError, Notices, counted, listing
from .angles import HEMISPHERES, LAT, LON, parse_angle
from .numbers import DecimalMark, decimal_mark, is_unknown, number_and_unit
from .ogr import crs_beside
from .placing import looks_like_degrees
from .request import Request
from .stations import parse_station
from .sublayers import Features, Member, Rows, Sublayer
from .tables import Table, key, read_tables, words_of

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
NEEDED = "longitude and latitude, x and y, or WKT"

_ANGLES = {
    **dict.fromkeys(("lon", "long", "lng", "longitude", "longitud", "bujur", "bt", "bb"), LON),
    **dict.fromkeys(("lat", "latitude", "latitud", "lintang", "ls", "lu"), LAT),
}
_PLANAR = {
    **dict.fromkeys(("x", "easting", "east", "e", "xcoord"), LON),
    **dict.fromkeys(("y", "northing", "north", "n", "ycoord"), LAT),
}
_PARTS = {
    **dict.fromkeys(("start", "begin", "beg", "from", "awal"), "start"),
    **dict.fromkeys(("end", "to", "akhir"), "end"),
    **dict.fromkeys(("min", "minute", "minutes", "menit"), "minutes"),
    **dict.fromkeys(("sec", "second", "seconds", "detik"), "seconds"),
}
_FILLER = re.compile(
    r"|deg(rees?)?|derajat|d[dm]|dms|ddm|dec(imal)?|(wgs|nad)\d*|84|83|27|coord(inate)?s?|koordinat|point|gps|utm|m|ft"
)
_DATUMS = {"nad27": "EPSG:4267", "nad83": "EPSG:4269"}
_GEOMETRY_NAMES = r".*wkt.*|(the_|wkb_)?geom(etry)?|shape"
_WKT = re.compile(r"(?:SRID=(\d+);)?((?:MULTI|GEOMETRY)?(?:POINT|LINESTRING|POLYGON|COLLECTION)\b.*)", re.I | re.S)
_STATION_NAMES = r"(m|m_?value|measure|sta|station(ing)?|kp|mp|milepost|chainage)(_(m|ft|km|mi))?"
_PLAIN = re.compile(r"[-+\u2212]?[\d.,]+(e[-+]?\d+)?", re.I)


@dataclass(frozen=True)
class _Heading:
    at: int
    axis: int
    is_angle: bool
    part: str
    """Empty for a row's one place; else start, end, minutes or seconds."""
    sign: int


def table_sublayers(member: Member, request: Request, notices: Notices) -> list[Sublayer]:
    def is_header(cells: list[str]) -> bool:
        return bool(_places(cells, request)) or any(re.fullmatch(r".*wkt.*|(the_)?geom(etry)?", key(c)) for c in cells)

    tables = read_tables(member.path, member.title, is_header, request.encoding, notices)
    return [Sublayer(member, each.sheet or member.stem, partial(_features, each, member, request)) for each in tables]


def _headings(header: list[str]) -> list[_Heading]:
    found = []
    for at, text in enumerate(header):
        words = words_of(text)
        names = [word for word in words if word in _ANGLES] or [word for word in words if word in _PLANAR]
        parts = [_PARTS[word] for word in words if word in _PARTS]
        rest = [word for word in words if not any(word in known for known in (_ANGLES, _PLANAR, _PARTS, HEMISPHERES))]
        if names and len(parts) < 2 and all(map(_FILLER.fullmatch, rest)):
            axis = (_ANGLES | _PLANAR)[names[0]]
            negative = any(HEMISPHERES.get(word) == (axis, -1) for word in words)
            found.append(_Heading(at, axis, names[0] in _ANGLES, "".join(parts), -1 if negative else 1))
    return found


def _places(header: list[str], request: Request) -> list[tuple[_Heading, _Heading]]:
    """The columns of a row's place, or of its two ends. Angles are preferred, unless --crs is a plane."""
    headings = _headings(header)
    for is_angle in (False, True) if request.crs and request.crs.is_projected else (True, False):
        first = {(each.part, each.axis): each for each in reversed(headings) if each.is_angle == is_angle}
        for parts in (("start", "end"), ("",)):
            if all((part, axis) in first for part in parts for axis in (LON, LAT)):
                return [(first[part, LON], first[part, LAT]) for part in parts]
    return []


def _features(table: Table, member: Member, request: Request, notices: Notices) -> Features:
    if not table.rows:
        raise InputError(f"{table.name} has a header, but no rows under it.")
    crs, numbers = crs_beside(member, notices), np.array([number for number, _ in table.rows])
    places, wkt_at = _places(table.header, request), _wkt_column(table)
    used = [each.at for pair in places for each in pair] if wkt_at is None else [wkt_at]
    decimal = decimal_mark((cells[at] for _, cells in table.rows[:1000] for at in used), table.separator)
    if wkt_at is not None:
        (shapes, named), are_angles = _from_wkt(table, wkt_at), False
    elif places:
        shapes, are_angles = _from_places(table, places, decimal, notices)
        heading = key(table.header[used[0]]).replace("_", "")
        named = next((code for datum, code in _DATUMS.items() if datum in heading and are_angles), None)
    else:
        raise InputError(f"{table.name}: its geometry column holds no WKT, such as LINESTRING (5.1 50.2, 5.2 50.3).")

    crs = crs or (CRS(named) if named else None)
    xy, row = shapely.get_coordinates(shapes, return_index=True)
    in_degrees = (are_angles and (np.abs(xy) <= 360).mean() > 0.5) or looks_like_degrees(xy)
    if not (crs or request.crs) and in_degrees:
        crs = CRS("EPSG:4326")
        notices.add("note", f"{table.name} names no datum, and is read as WGS 84 degrees. {_otherwise(request)}")
    if (meant := request.crs or crs) and meant.is_geographic and in_degrees and _swapped(xy, numbers[row], table.name):
        shapes = shapely.transform(shapes, lambda each: each[:, ::-1])
        notices.add(
            "warning",
            f"{table.name}: its latitudes go beyond 90, so latitude and longitude are swapped. They were changed back.",
        )
    columns = {name: table.column(at) for at, name in enumerate(_distinct(table.header)) if at not in used and name}
    frame = gpd.GeoDataFrame(pd.DataFrame(columns, dtype=object, index=range(len(shapes))), geometry=shapes, crs=crs)
    stations = _stations(table, decimal) if wkt_at is None and len(places) == 1 else None
    return Features(frame, Rows(numbers, decimal, stations))


def _otherwise(request: Request) -> str:
    flag = "--crs" if request.is_route else "--layer-crs"
    return f"If it has another, such as NAD27, give {flag}." if request.role else ""


def _distinct(header: list[str]) -> list[str]:
    """A repeated heading gets its number, and none may clash with the geometry."""
    taken = ["geometry"]
    for name in header:
        taken.append(f"{name} ({len(taken)})" if name and name in taken else name)
    return taken[1:]


def _wkt_column(table: Table) -> int | None:
    for at, name in enumerate(table.header):
        if re.fullmatch(_GEOMETRY_NAMES, key(name)) and any(_WKT.match(str(cell)) for cell in table.column(at)):
            return at
    return None


def _from_wkt(table: Table, at: int) -> tuple[NDArray[Any], str | None]:
    """The shapes, and the coordinate system that extended WKT names."""
    cells = table.column(at)
    found = [_WKT.fullmatch(str(cell)) for cell in cells]
    with np.errstate(all="ignore"):
        shapes = shapely.from_wkt(np.array([each and each[2] for each in found], dtype=object), on_invalid="ignore")
    for (number, _), cell, shape in zip(table.rows, cells, shapes, strict=True):
        if shape is None and not is_unknown(cell):
            cut = " Excel cuts a cell at 32,767 characters." if len(str(cell)) >= 32_000 else ""
            raise InputError(f"{table.name}, row {number}: '{str(cell)[:40]}...' is not valid WKT.{cut}")
    codes = sorted({f"EPSG:{each[1]}" for each in found if each and each[1]})
    if len(codes) > 1:
        raise InputError(f"{table.name} mixes coordinate systems ({listing(codes)}). Export it in one.")
    return shapes, next(iter(codes), None)


def _from_places(
    table: Table, places: list[tuple[_Heading, _Heading]], decimal: DecimalMark, notices: Notices
) -> tuple[NDArray[Any], bool]:
    """A point for each row, or a line between its two ends; and whether the numbers are surely angles."""
    found = np.array([[_column(table, heading, decimal) for heading in pair] for pair in places])
    xy, axes = found[..., 0].transpose(2, 0, 1), found[..., 1].transpose(2, 0, 1)
    crossed = axes == [LAT, LON]
    if (clash := (crossed.any(axis=2) & (axes == [LON, LAT]).any(axis=2)).any(axis=1)).any():
        number = table.rows[int(np.argmax(clash))][0]
        raise InputError(f"{table.name}, row {number}: one coordinate must be north or south, and one east or west.")
    if (turned := crossed.any(axis=2)).any():
        xy[turned] = xy[turned][:, ::-1]
        notices.add(
            "warning",
            f"{table.name}: latitude and longitude are swapped in {counted(turned.any(axis=1).sum(), 'row')}, as "
            "their hemispheres show. They were changed back.",
        )
    are_angles = places[0][0].is_angle or bool((axes >= 0).any())
    # Loggers and databases write 0, 0 for a place that they lack.
    placed = ~(np.isnan(xy).any(axis=2) | ((xy == 0).all(axis=2) & are_angles & _far_from_zero(xy))).any(axis=1)
    shapes = np.full(len(xy), None)
    shapes[placed] = shapely.points(xy[placed, 0]) if len(places) == 1 else shapely.linestrings(xy[placed])
    return shapes, are_angles


def _far_from_zero(xy: Floats) -> bool:
    distance = np.nan_to_num(np.abs(xy)).max(axis=2)
    return not ((distance > 0) & (distance < 1)).any()


def _column(table: Table, heading: _Heading, decimal: DecimalMark) -> list[tuple[float, int]]:
    """Each row's coordinate, and the axis that its hemisphere shows, or -1."""
    cells = table.column(heading.at)
    finer = {each.part: each.at for each in _headings(table.header) if each.axis == heading.axis and each.is_angle}
    further = [finer[part] for part in ("minutes", "seconds") if part in finer and not heading.part]
    after = max([heading.at, *further]) + 1
    if heading.is_angle and after < len(table.header):
        axes = {HEMISPHERES.get(key(cell), (None,))[0] for cell in table.column(after) if cell != ""}
        further += [after] if axes == {heading.axis} else []
    found = []
    for (number, row), cell in zip(table.rows, cells, strict=True):
        try:
            whole = " ".join(str(each) for each in (cell, *(row[at] for at in further))) if further else cell
            value, axis = (np.nan, None) if is_unknown(cell) else _coordinate(whole, heading.is_angle, decimal)
        except InputError as error:
            raise InputError(f"{table.name}, row {number}, column '{table.header[heading.at]}': {error}") from None
        found.append((-abs(value) if heading.sign < 0 and axis is None else value, -1 if axis is None else axis))
    return found


def _coordinate(cell: object, is_angle: bool, decimal: DecimalMark) -> tuple[float, int | None]:
    if isinstance(cell, str) and not _PLAIN.fullmatch(cell) and not re.fullmatch(r"\d{1,3}( \d{3})+([.,]\d+)?", cell):
        return parse_angle(cell)
    if is_angle and isinstance(cell, str) and re.fullmatch(r"-?\d{1,3}[.,]\d+", cell):
        return float(cell.replace(",", ".")), None
    number, unit = number_and_unit(cell, decimal)
    if unit or not np.isfinite(number):
        raise InputError(f"'{cell}' is not a coordinate.")
    return number, None


def _swapped(xy: Floats, numbers: NDArray[Any], name: str) -> bool:
    """Whether the two columns are each other's throughout. A single impossible row is refused."""
    beyond = np.abs(xy[:, 1]) > 90
    if beyond.any() and (np.abs(xy) <= [90, 360]).all() and (beyond.all() or np.abs(np.diff(xy[:, 1])).max() < 10):
        return True
    if (wrong := beyond | (np.abs(xy[:, 0]) > 360)).any():
        at = int(np.argmax(wrong))
        raise InputError(
            f"{name}, row {numbers[at]}: longitude {xy[at, 0]:.8g} and latitude {xy[at, 1]:.8g} are no place on the "
            "earth. They may be swapped, or lack a decimal mark."
        )
    return False


def _stations(table: Table, decimal: DecimalMark) -> Floats | None:
    """The operator's stationing, from the first column with such a name that holds nothing else."""
    for at, name in enumerate(table.header):
        if re.fullmatch(_STATION_NAMES, key(name)):
            cells = table.column(at)
            mark = decimal_mark(cells, ",") or decimal
            try:
                return np.array([np.nan if is_unknown(cell) else parse_station(cell, mark).number for cell in cells])
            except InputError:
                continue
    return None
