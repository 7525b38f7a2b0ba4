"""From a file's features to routes: which lines are joined, in what order, and what is left out."""

import unicodedata
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from .arrays import Bools, Floats, Ints, expand
from .files.vectors import Vector, single_parts
from .problems import InputError, Notices, counted, listing
from .routes import WGS84, Routes, span_lengths, wrapped
from .runs import Runs

JOIN_WITHIN_M = 1.0
SHORTEST_LINE_M = 0.001


@dataclass(frozen=True)
class _Parts:
    """The single lines of a file, in longitude and latitude. Part p has vertices first[p] to last[p]."""

    feature: Ints
    first: Ints
    last: Ints
    length_m: Floats
    lon: Floats
    lat: Floats


def build_routes(source: Vector, id_column: str | None, notices: Notices) -> tuple[Routes, Runs]:
    """The routes of a file, and runs of the feature (a row number from 0) that each stretch came from."""
    parts = _read_parts(source, notices)
    names = _feature_names(source, id_column, notices)[parts.feature]
    chains = _chains(parts, pd.factorize(names)[0])
    ids = _route_ids([names[chain[0][0]] for chain in chains], source.name, notices)

    order = np.array([part for chain in chains for part, _ in chain])
    flipped = np.array([flip for chain in chains for _, flip in chain])
    route = np.repeat(np.arange(len(chains)), [len(chain) for chain in chains])
    link, place = expand(parts.last[order] - parts.first[order] + 1)
    vertex = np.where(flipped[link], parts.last[order][link] - place, parts.first[order][link] + place)
    routes, position = Routes.measure(ids, parts.lon[vertex], parts.lat[vertex], route[link])

    if joins := len(order) - len(chains):
        bridged = max(routes.length_m - parts.length_m.sum(), 0)
        notices.add(
            "repaired",
            f"{source.name}: made {counted(joins, 'join')} between lines that end within {JOIN_WITHIN_M:g} m "
            f"of each other, which added {bridged:.2f} m in all.",
        )
    if flipped.any():
        notices.add(
            "repaired",
            f"{source.name}: flipped {counted(flipped.sum(), 'line')} to follow the rest of the route "
            f"({_features(parts.feature[order[flipped]])}).",
        )
    return routes, Runs.of(position[place == 0], parts.feature[order].astype(float))


def _features(rows: Ints) -> str:
    numbers = np.unique(rows) + 1
    return f"feature{'s' if len(numbers) > 1 else ''} {listing(numbers)}"


def _read_parts(source: Vector, notices: Notices) -> _Parts:
    shapes, feature = single_parts(source.shapes)
    is_line = shapely.get_dimensions(shapes) == 1
    if not is_line.any():
        kinds = sorted({f"{shape.geom_type.lower()}s" for shape in shapes})
        raise InputError(
            f"{source.name}: a route must be made of lines, but the file holds "
            f"{' and '.join(kinds) or 'no geometry'}. Give a file with the pipeline's centre line."
        )

    def skip(rows: Ints, what: str) -> None:
        if len(rows):
            notices.add("skipped", f"{source.name}: left out {what} ({_features(rows)}).")

    skip(np.setdiff1d(np.arange(len(source.shapes)), feature), "features with no geometry")
    skip(feature[~is_line], "points and polygons")
    shapes, feature = shapes[is_line], feature[is_line]

    xy, part = shapely.get_coordinates(shapes, return_index=True)
    lon, lat = source.plane.lon_lat(xy[:, 0], xy[:, 1])
    if np.isnan(lon).any():
        raise InputError(
            f"{source.name}, {_features(feature[part[np.isnan(lon)]])}: coordinates that have no place on "
            f"the earth in {source.plane.crs.name}. Mend them, or give the right system with --crs."
        )
    lon = np.where(np.abs(lon) > 180, wrapped(lon), lon)
    length = np.bincount(part, span_lengths(lon, lat, part)[1]).astype(float)
    has_length = length >= SHORTEST_LINE_M
    if not has_length.any():
        raise InputError(f"{source.name}: every line has zero length. Give the pipeline's centre line.")
    skip(feature[~has_length], "lines of zero length")

    repeat, coincident = _repeats(shapes, source.table.iloc[feature])
    skip(feature[repeat & has_length], f"exact duplicates, {length[repeat].sum() / 1000:,.2f} km in all")
    if (coincident & has_length).any():
        notices.add(
            "note",
            f"{source.name}: some lines lie exactly on others but have other attributes, so they are scored "
            f"as separate pipes ({_features(feature[coincident & has_length])}).",
        )
    kept = np.flatnonzero(has_length & ~repeat)
    first, after = np.searchsorted(part, kept), np.searchsorted(part, kept, side="right")
    return _Parts(feature[kept], first, after - 1, length[kept], lon, lat)


def _repeats(shapes: NDArray[Any], attributes: pd.DataFrame) -> tuple[Bools, Bools]:
    """Which lines repeat an earlier one in every respect, and which in shape alone."""
    shape = pd.Series(pd.factorize(shapely.to_wkb(shapely.normalize(shapes), output_dimension=2))[0])
    shared = shape.duplicated(keep=False).to_numpy()
    rows = attributes[shared].astype(str).to_numpy().tolist()
    repeat = np.zeros(len(shapes), dtype=bool)
    repeat[shared] = pd.Series([repr(pair) for pair in zip(shape[shared], rows, strict=True)]).duplicated()
    return repeat, shape.duplicated().to_numpy() & ~repeat


def id_text(value: object) -> str:
    """An identifier as text, in which 7.0 is `7` and a missing value is empty."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return unicodedata.normalize("NFC", str(value)).replace("\u00a0", " ").strip()


def _feature_names(source: Vector, id_column: str | None, notices: Notices) -> NDArray[Any]:
    if id_column is None:
        return np.array([str(row + 1) for row in range(len(source.shapes))], dtype=object)
    names = np.array([id_text(value) for value in source.values(id_column)], dtype=object)
    if len(blank := np.flatnonzero(names == "")):
        names[blank] = [f"feature {row + 1}" for row in blank]
        notices.add(
            "repaired",
            f"{source.name}: '{id_column}' is empty in {_features(blank)}; each is a route of its own.",
        )
    return names


def _route_ids(names: list[str], source: str, notices: Notices) -> list[str]:
    """Each route's name, numbered `name~1`, `name~2` where gaps or branches split it."""
    totals, seen, ids = Counter(names), Counter[str](), []
    for name in names:
        route_id = name
        while totals[name] > 1 and route_id in totals:
            seen[name] += 1
            route_id = f"{name}~{seen[name]}"
        ids.append(route_id)
    if split := [name for name, total in totals.items() if total > 1]:
        notices.add(
            "repaired",
            f"{source}: gaps or branches split {counted(len(split), 'route')} ({listing(split)}) into "
            f"separate routes, numbered like {split[0]}~1. No gap is scored as pipe.",
        )
    return ids


def _chains(parts: _Parts, group: Ints) -> list[list[tuple[int, bool]]]:
    """Each route as (part, flipped) in order. End 2p is the start of part p, and 2p + 1 its finish."""
    partner: dict[int, int] = {}
    far_end = [end ^ 1 for end in range(2 * len(group))]
    for a, b in _meeting_ends(parts, group):
        if a not in partner and b not in partner and far_end[a] != b:
            partner[a], partner[b] = b, a
            far_a, far_b = far_end[a], far_end[b]
            far_end[far_a], far_end[far_b] = far_b, far_a

    chains = []
    for start, finish in enumerate(far_end):
        if start in partner or finish < start:
            continue
        ends = [start]
        while ends[-1] ^ 1 in partner:
            ends.append(partner[ends[-1] ^ 1])
        # The direction that most of the length has in the file is kept.
        if sum(parts.length_m[end // 2] * (-1 if end % 2 else 1) for end in ends) < 0:
            ends = [end ^ 1 for end in reversed(ends)]
        chains.append([(end // 2, bool(end % 2)) for end in ends])
    return sorted(chains, key=min)


def _meeting_ends(parts: _Parts, group: Ints) -> list[list[int]]:
    """Pairs of ends of one group that meet: the nearest first, and at a junction the straightest."""
    if len(np.unique(group)) == len(group):
        return []
    from scipy.spatial import KDTree  # Slow to import, and most files have nothing to join.

    tip = np.column_stack([parts.first, parts.last]).ravel()
    neighbour = np.column_stack([parts.first + 1, parts.last - 1]).ravel()
    # A repeated vertex gives no direction.
    while (stuck := (parts.lon[neighbour] == parts.lon[tip]) & (parts.lat[neighbour] == parts.lat[tip])).any():
        neighbour += stuck * np.sign(neighbour - tip)
    lon, lat = parts.lon[tip], parts.lat[tip]
    east, north = np.radians(lon), np.radians(lat)
    on_sphere = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    # The fourth coordinate keeps the groups out of each other's reach.
    places = np.column_stack([on_sphere * WGS84.a, np.repeat(group, 2) * 10 * JOIN_WITHIN_M])
    pairs = KDTree(places).query_pairs(1.02 * JOIN_WITHIN_M, output_type="ndarray")
    a, b = pairs.T
    gap = np.array(WGS84.inv(list(lon[a]), list(lat[a]), list(lon[b]), list(lat[b]))[2])
    inward = WGS84.inv(lon, lat, parts.lon[neighbour], parts.lat[neighbour])[0]
    bend = 180 - np.abs(wrapped(inward[a] - inward[b]))
    order = np.lexsort((b, a, np.round(bend, 3), np.round(gap, 2)))
    # Lines that leave a point in the same direction lie side by side, and are not one pipe doubling back.
    return pairs[order[((gap <= JOIN_WITHIN_M) & (bend < 179))[order]]].tolist()
