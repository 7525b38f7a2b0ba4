"""The number of people in a circle that slides along the routes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from .arrays import Bools, Floats, divide
from .circles import Counter, people_per_m2, polygon_counter
from .corridor import Corridor
from .files.vectors import Vector
from .nearness import intervals_within
from .problems import Notices
from .projection import applied
from .routes import Routes
from .runs import Profile, Runs

_SHORTEST_FIRST_STEP_M = 10.0
_SHORTEST_STEP_M = 0.5
_TOLERANCE = 0.005
_CIRCLES_AT_ONCE = 20_000
# Neighbours that were digitised apart overlap by slivers, which change no count that matters.
_COVERED_TWICE = 1.005


@dataclass(frozen=True)
class Headcount:
    """People in the circle, and the share of the circle for which the layer has data."""

    people: Profile
    covered: Profile


def count_along(routes: Routes, radius_m: Runs, counter: Counter) -> Headcount:
    """Count at every vertex and every half radius, then halve each step until a straight line fits.

    The stations depend on the route's shape and the radius alone, not on its direction or its segments.
    """

    def count(position: Floats, radius: Floats, ending: Bools | bool = False) -> Floats:
        lon, lat = routes.points(position, ending)
        batches = [slice(i, i + _CIRCLES_AT_ONCE) for i in range(0, len(lon), _CIRCLES_AT_ONCE)]
        return np.maximum(np.hstack([np.array(counter(lon[b], lat[b], radius[b])) for b in batches]), 0)

    breaks = np.union1d(routes.bounds, radius_m.starts)
    edges = np.union1d(routes.position, breaks)
    steps = np.maximum(radius_m.at(edges[:-1]) / 2, _SHORTEST_FIRST_STEP_M)
    span, offset = divide(np.diff(edges), steps)
    starts = edges[span] + offset
    # Where a route ends or the radius changes there are two stations, one for each side.
    position = np.append(breaks[1:], starts)
    radius = radius_m.at(np.append(breaks[:-1], starts))
    order = np.argsort(position, kind="stable")
    position, radius = position[order], radius[order]
    found = count(position, radius, order < len(breaks) - 1)

    doubtful = np.arange(len(position) - 1)
    while len(doubtful := doubtful[position[doubtful + 1] - position[doubtful] > 2 * _SHORTEST_STEP_M]):
        middle = (position[doubtful] + position[doubtful + 1]) / 2
        exact = count(middle, radius[doubtful])
        error = np.abs(exact - (found[:, doubtful] + found[:, doubtful + 1]) / 2)
        misfit = (error[0] > _TOLERANCE * exact[0] + 1e-5) | (error[1] > 10 * _TOLERANCE)
        position = np.insert(position, doubtful + 1, middle)
        radius = np.insert(radius, doubtful + 1, radius[doubtful])
        found = np.insert(found, doubtful + 1, exact, axis=1)
        halves = (doubtful + np.arange(len(doubtful)))[misfit]
        doubtful = np.column_stack([halves, halves + 1]).ravel()
    return Headcount(Profile(position, found[0]), Profile(position, found[1]))


def count_polygons(
    routes: Routes, widest_m: Runs, layer: Vector, values: Floats, per_km2: bool, notices: Notices
) -> Callable[[Runs], Headcount]:
    """How to count in circles of any radius up to the widest. Where polygons overlap, the smallest counts."""
    spans = routes.spans(widest_m.starts)
    corridor = Corridor(layer, spans, widest_m.at(spans.start), notices)
    density = people_per_m2(layer, corridor, values, per_km2)
    known = np.isfinite(density)

    def without_overlaps() -> Counter:
        notices.add(
            "repaired",
            f"{layer.name}: polygons overlap near the route. The smallest counts there, so nobody is counted twice.",
        )
        carved, source = corridor.without_overlaps(known)
        return polygon_counter(layer, carved, density[source])

    # Looking for overlaps is slow, so it waits for a sign: one polygon on another, or a circle more than covered.
    inner, holder = corridor.inside(*shapely.get_coordinates(shapely.point_on_surface(corridor.shapes[known])).T)
    is_carved = bool((np.bincount(inner[known[holder]]) > 1).any())
    counter = without_overlaps() if is_carved else polygon_counter(layer, corridor, density)

    def count(radius_m: Runs) -> Headcount:
        nonlocal counter, is_carved
        found = count_along(routes, radius_m, counter)
        if not is_carved and found.covered.values.max() > _COVERED_TWICE:
            counter, is_carved = without_overlaps(), True
            return count_along(routes, radius_m, counter)
        return found

    return count


def count_points(
    routes: Routes, radius_m: Runs, layer: Vector, values: Floats, known_within_m: float, notices: Notices
) -> Headcount:
    """The exact count from points, which changes in steps.

    Points have no footprint, so the layer is taken to cover what is within `known_within_m` of one. A
    circle that holds a point of unknown size is unknown.
    """
    spans = routes.spans(radius_m.starts)
    radius = radius_m.at(spans.start)
    corridor = Corridor(layer, spans, radius, notices)
    start, end, shape = intervals_within(corridor, radius)
    # The points of one feature share its people.
    weight = (values[corridor.feature] / np.bincount(corridor.whole)[corridor.whole])[shape]
    unknown = np.isnan(weight)
    people = Runs.total(start, end, np.nan_to_num(weight))

    x, y = (corridor.x0 + corridor.x1) / 2, (corridor.y0 + corridor.y1) / 2
    drawn = np.flatnonzero(np.isfinite(x))
    beyond = np.ones(len(x), dtype=bool)
    for turn in layer.turns:
        which, row = layer.tree.query_nearest(shapely.points(x[drawn] + turn, y[drawn]), all_matches=False)
        span, closest = drawn[which], shapely.get_coordinates(shapely.centroid(layer.shapes[row]))
        offset = applied(corridor.metres[span], closest[:, 0] - turn - x[span], closest[:, 1] - y[span])
        beyond[span] &= np.hypot(*offset) > np.maximum(known_within_m, radius[span])
    gap_start, gap_end = (
        np.append(start[unknown], spans.start[beyond]),
        np.append(end[unknown], spans.end[beyond]),
    )
    gaps = Runs.total(gap_start, gap_end, np.ones(len(gap_start)))
    covered = gaps.with_values((gaps.values == 0).astype(float))
    return Headcount(Profile.of_steps(people, routes.length_m), Profile.of_steps(covered, routes.length_m))
