"""Where an event table's rows lie: by our chainage from a route's start, or by the operator's stationing."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from pipeline_risk_layers.arrays import Floats
from pipeline_risk_layers.files.numbers import DecimalMark, column_mark, is_unknown
from pipeline_risk_layers.files.stations import Station, parse_station
from pipeline_risk_layers.files.tables import Table
from pipeline_risk_layers.joining import Layout, id_text, whole_route
from pipeline_risk_layers.problems import InputError, Level, Notices, listing, suggestion
from pipeline_risk_layers.stationing import METRES_IN

from ..segmentation import SLIVER_M
from .event_headings import End
from .units import find_unit, unit_names

_NAME_UNIT = "Name the unit in the headings, as in from_station_ft or from_station_m."
_PAST_THE_END = "runs past the end of its route, and stops there."


@dataclass(frozen=True)
class Event:
    """As positions. A row gives several where it runs over a gap or a jump in the stationing."""

    start: float
    end: float
    index: int
    row: int


class Placer:
    def __init__(self, table: Table, network: Layout, ends: list[End], decimal: DecimalMark) -> None:
        self._table, self._network, self._ends = table, network, ends
        self._routes, self._stationing = network.routes, network.stationing
        self._named: dict[str, list[int]] = defaultdict(list)
        ids = set(self._routes.ids)
        self._wholes = set()
        for at, name in enumerate(self._routes.ids):
            self._named[name].append(at)
            whole = whole_route(name)
            self._wholes.add(name if whole in ids else whole)
            if whole not in ids:
                self._named[whole].append(at)
        self._series = cache(self._series_of)
        self._doubts: dict[tuple[Level, str], list[int]] = defaultdict(list)
        self._reached: list[float] = []
        self._said = " ".join([table.titles, *table.values_under("units?|uom|satuan")])
        self._has_units = any(
            re.search(r"\d ?\+|\d ?[a-df-z]|[a-z][ .]*\d", str(c), re.I) for end in ends for c in table.column(end.at)
        )
        self._decimal = column_mark([cell for end in ends for cell in table.column(end.at)], decimal)

    def events(self, route_at: int | None, notices: Notices) -> list[Event]:
        """In order along the routes."""
        table, events = self._table, []
        if route_at is None and len(self._wholes) > 1:
            raise InputError(
                f"{table.name} needs a route_id column, since there are routes {listing(self._routes.ids)}."
            )
        if route_at is None and len(lines := table.values_under("(pipe)?line(_?(id|name|no))?|jalur")) > 1:
            raise InputError(f"{table.name} is for several lines ({listing(lines)}). Name that column route_id.")
        for index, (row, cells) in enumerate(table.rows):
            try:
                name = min(self._wholes) if route_at is None else id_text(cells[route_at])
                if name in self._network.left_out:
                    self._doubts["skipped", "is for a route that --where leaves out."].append(row)
                    continue
                stretches = self._stretches(self._known(name), cells, row)
            except InputError as error:
                raise InputError(f"{table.name}, row {row}: {error}") from None
            if sum(end - start for start, end in stretches) < SLIVER_M:
                short = f"under {SLIVER_M:g} m long, so too short to make a segment."
                self._doubts["warning", f"{short} If its unit is wrong, name the right one, as in from_km."].append(row)
            events += [Event(start, end, index, row) for start, end in stretches]
        for (level, doubt), rows in self._doubts.items():
            notices.add(level, f"{table.name}, row {listing(dict.fromkeys(rows))}: {doubt}")
        if self._reached and max(self._reached) < 0.002:
            notices.add(
                "warning",
                f"{table.name}: every event lies in the first 0.2% of its route. Chainages are read as metres; if they "
                "are not, name their unit, as in from_km.",
            )
        return sorted(events, key=lambda event: event.start)

    def _known(self, name: str) -> str:
        if name in self._named:
            return name
        if len(alike := [known for known in self._named if known.casefold() == name.casefold()]) == 1:
            return alike[0]
        raise InputError(
            f"there is no route '{name}'. {suggestion(name, self._routes.ids)} "
            "Routes are named by the --route-id column, or else numbered from 1."
        )

    def _stretches(self, name: str, cells: list[object], row: int) -> list[tuple[float, float]]:
        if any(is_unknown(cells[end.at]) for end in self._ends):
            raise InputError("both 'from' and 'to' are needed.")
        given = [self._station(cells[end.at], end) for end in self._ends]
        like, has_stations = next((each for each in given if each.marked), Station(0)), bool(self._series(name)[0])
        for each, end in zip(given, self._ends, strict=True):
            is_bare = each.number and not (each.marked or each.unit or end.unit)
            if is_bare and self._has_units and not (end.is_station and has_stations):
                raise InputError(f"{each.number:g} has no unit, though other cells have. Write them all alike.")
        # A bare 0 is written as its other end is.
        given = [
            each if each.number else replace(other, number=0) for each, other in zip(given, given[::-1], strict=True)
        ]
        is_station = self._ends[0].is_station or (like.marked and not self._ends[0].is_named_ours)
        if is_station and has_stations:
            return self._by_station(name, sorted(map(self._in_stations, given, self._ends)), row)
        if is_station:
            self._doubts["note", "its route has no M values, so stations count from the route's start."].append(row)
        elif has_stations and (like.marked or not self._ends[0].is_named_ours):
            self._doubt_chainage(name, row)
        return [self._by_chainage(name, given, row)]

    def _doubt_chainage(self, name: str, row: int) -> None:
        route, stationing = self._named[name][0], self._stationing
        start, end = self._routes.bounds[route : route + 2]
        assert stationing
        stations = np.append(stationing.at(np.array([start])), stationing.at(np.array([end]), ending=True))
        if stationing.unit != "m" or not np.allclose(stations, [0, end - start], atol=5, rtol=0):
            self._doubts[
                "warning",
                "read as distances from the route's start, NOT by its M values. Name the columns from_station and "
                "to_station for those, or from_distance and to_distance to confirm this.",
            ].append(row)

    def _metres_in(self, unit: str) -> float:
        if found := find_unit(unit, "length"):
            return found.scale
        raise InputError(f"'{unit}' is not a unit of length. {suggestion(unit, unit_names('length'))}")

    def _station(self, cell: object, end: End) -> Station:
        """Under from_km or from_kp, 12+50 is what KP 12+50 is."""
        station = parse_station(cell, self._decimal)
        if station.customary and not station.unit and end.unit and (metres := self._metres_in(end.unit)) > 1:
            return parse_station(f"{'KP' if metres == 1000 else 'MP'} {re.sub('^[^-0-9]+', '', str(cell))}")
        return station

    def _by_chainage(self, name: str, given: list[Station], row: int) -> tuple[float, float]:
        if len(routes := self._named[name]) > 1:
            parts = listing(self._routes.ids[route] for route in routes)
            raise InputError(f"gaps or branches split route '{name}'. Name one of its parts as its route_id: {parts}.")
        first, last = self._routes.bounds[routes[0] : routes[0] + 2]
        units = [each.unit or end.unit for each, end in zip(given, self._ends, strict=True)]
        if not all(units) and (customary := given[1].customary):
            if customary == "ft" and abs(given[1].number / (last - first) - 1) < 0.02:
                raise InputError("its stations fit the route as metres, though 1+00 is usually 100 ft. " + _NAME_UNIT)
            meaning = "1+00 is read as 100 ft" if customary == "ft" else "1+000 is read as 1,000 m"
            self._doubts["repaired", f"{meaning}. If that is wrong, name the unit, as in from_station_m."].append(row)
        elif not all(units) and self._ends[0].is_station:
            raise InputError(f"route {name} has no M values, so its stations have no unit. {_NAME_UNIT}")
        start, end = (
            each.number * self._metres_in(unit or each.customary or "m")
            for each, unit in zip(given, units, strict=True)
        )
        if not 0 <= start < end < np.inf:
            raise InputError(f"'to' ({end:g} m) must be beyond 'from' ({start:g} m), and neither before the start.")
        if start >= last - first:
            raise InputError(f"it starts at {start:g} m, but route {name} is {last - first:.1f} m long.")
        if end > last - first + SLIVER_M:
            self._doubts["warning", _PAST_THE_END].append(row)
        if whole_route(name) in self._network.partly_left_out:
            self._doubts[
                "warning", "--where leaves out part of its route, and distances count along what is left."
            ].append(row)
        if not all(units) and (told := re.search(r"\b(feet|ft|km|kilomet\w+|miles)\b", self._said, re.I)):
            self._doubts["warning", f"the table mentions {told[0]}, but its from and to name no unit."].append(row)
        self._reached.append(end / (last - first) if units[1] in ("", "m") else 1)
        return first + start, min(first + end, last)

    def _in_stations(self, station: Station, end: End) -> float:
        """In the unit of the route's M values."""
        own, unit = self._stationing and self._stationing.unit, station.unit or end.unit
        if not unit and station.customary and own and own != station.customary:
            if own in ("m", "ft"):
                raise InputError(
                    f"it is written as for {station.customary}, but the M values are in {own}. {_NAME_UNIT}"
                )
            unit = station.customary
        if unit and not own:
            raise InputError("the unit of the route's M values cannot be told, so give its stations as bare numbers.")
        return station.number * self._metres_in(unit) / METRES_IN[own] if unit and own else station.number

    def _series_of(self, name: str) -> tuple[list[tuple[Floats, Floats]], Floats, Floats, float]:
        """The series of a route and all its parts, the lowest and highest station of each, and their length."""
        bounds = [self._routes.bounds[route : route + 2] for route in self._named[name]]
        series = [each for ends in bounds for each in self._stationing.series(*ends)] if self._stationing else []
        lows, highs = (np.array([stations[at] for stations, _ in series]) for at in (0, -1))
        return series, lows, highs, sum(np.ptp(positions) for _, positions in series)

    def _by_station(self, name: str, ends: list[float], row: int) -> list[tuple[float, float]]:
        series, lows, highs, length_m = self._series(name)
        low, high = lows.min(), highs.max()
        if ends[0] == ends[1]:
            raise InputError(f"'from' and 'to' are the same station, {ends[0]:.10g}.")
        stretches, holding = [], np.zeros(2)
        for stations, positions in (series[at] for at in np.flatnonzero((lows < ends[1]) & (highs > ends[0]))):
            places = np.interp(ends, stations, positions)
            stretches.append((places.min(), places.max()))
            # Where two series merely meet, only the one that the event goes on into holds its end.
            if np.ptp(places) > SLIVER_M:
                holding += [ends[0] >= stations[0], ends[1] <= stations[-1]]
        if not stretches:
            raise InputError(
                f"route {name} has no stations from {ends[0]:.10g} to {ends[1]:.10g}. Its own run from {low:.10g} to "
                f"{high:.10g}{' ' + self._stationing.unit if self._stationing and self._stationing.unit else ''}."
            )
        if (holding > 1).any():
            raise InputError(
                f"station {ends[int(np.argmax(holding))]:.10g} occurs more than once on route {name}, as after a "
                "station equation or on a branch. Place this row by from_distance and to_distance, or give each "
                "series its own --route-id."
            )
        slack = SLIVER_M * (high - low) / length_m
        if ends[0] < low - slack or ends[1] > high + slack:
            self._doubts["warning", _PAST_THE_END].append(row)
        return stretches
