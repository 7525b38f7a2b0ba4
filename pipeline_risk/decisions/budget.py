"""The measures and stretches that remove the most expected loss for a given sum."""

import copy
import heapq
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats, Ints, divide
from pipeline_risk_layers.files.identity import PathLike
from pipeline_risk_layers.files.numbers import is_unknown
from pipeline_risk_layers.problems import InputError, Notices, in_order, listing
from pipeline_risk_layers.routes import Routes
from pipeline_risk_layers.runs import differs

from ..inputs.checks import distance
from ..inputs.fields import measure
from ..inputs.values import parse_quantity
from ..reading import STALE
from ..results.records import records, significant, text_column
from ..results.summary import FORMAT_VERSION
from ..segmentation import SLIVER_M, middles
from .catalogue import Catalogue, Measure, dollars, read_catalogue, scaled
from .files import Writers, decision_writers
from .options import Options, options_of
from .solver import Problem, frontier, price_range, priced, solve

if TYPE_CHECKING:
    from ..assessment import Assessment

_LISTED = 50
_CURVE_REACH = 3
_MOST_SECTIONS = 1_000_000
_YEARS = measure("years", "", "years", "yr", 0.1, 100)
_SECTION = measure("section_length", "", "length", "m", 10, 1e8)

Item = tuple[int, int, int]
"""A measure, its first piece, and the piece after its last."""


def _number(name: str, value: object, read: Callable[[object], float]) -> float:
    try:
        if isinstance(value, bool) or is_unknown(value) or np.isnan(number := read(value)):
            raise InputError(f"it needs a number, not '{value}'.")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    return number


def _sections(routes: Routes, pieces: Floats, longest_m: float) -> tuple[Floats, Ints]:
    """Each route is divided equally. Gives the pieces' edges with those cuts, and the section of each piece."""
    route, offset = divide(np.diff(routes.bounds), longest_m)
    starts = routes.bounds[route] + offset
    after = np.searchsorted(pieces, starts).clip(1, len(pieces) - 1)
    edges = np.union1d(pieces, starts[np.minimum(pieces[after] - starts, starts - pieces[after - 1]) >= SLIVER_M])
    return edges, np.unique(np.searchsorted(starts, middles(edges)), return_inverse=True)[1]


class _Market:
    """The problem as the solver takes it, and its answer as measures on pieces."""

    def __init__(self, options: Options, measures: list[Measure], section: Ints, years: float) -> None:
        self.options, self.measures, self.section = options, measures, section
        km = np.diff(options.edges) / 1000
        section_km = np.bincount(section, km)
        self.costs = [
            np.round(
                (each.usd_per_km + years * each.usd_per_km_yr) * (section_km if each.on_section else km)
                + each.usd_each,
                2,
            )
            for each in measures
        ]
        by_section = sum(1 << at for at, each in enumerate(measures) if each.on_section)
        self.sets = options.sets[order := np.lexsort([options.sets, options.sets & by_section])]
        groups, group = np.unique(self.sets & by_section, return_inverse=True)

        def summed(sets: Ints, on_section: bool, units: int) -> Floats:
            own = [at for at, each in enumerate(measures) if each.on_section == on_section]
            return (sets[:, None] >> np.array(own, int) & 1) @ np.array([self.costs[at] for at in own]).reshape(
                -1, units
            )

        piece_cost, section_cost = summed(self.sets, False, len(km)), summed(groups, True, len(section_km))
        self.problem = Problem(options.removed_usd[order], piece_cost, group, section_cost, section)

    def removed(self, bits: Ints, pieces: slice) -> Floats:
        return self.options.removed_usd[np.searchsorted(self.options.sets, bits), np.arange(len(self.section))[pieces]]

    def without_waste(self, bits: Ints) -> Ints:
        """A solver is free to spend what is left on measures that add nothing."""
        for at, each in enumerate(self.measures):
            lost = self.removed(bits, slice(None)) - self.removed(bits & ~(1 << at), slice(None))
            idle = (np.bincount(self.section, lost)[self.section] if each.on_section else lost) <= 0
            bits = np.where(idle, bits & ~(1 << at), bits)
        return bits

    def cost(self, item: Item) -> float:
        at, first, after = item
        units = (
            slice(self.section[first], self.section[after - 1] + 1)
            if self.measures[at].on_section
            else slice(first, after)
        )
        return float(self.costs[at][units].sum())

    def ranked(self, items: list[Item]) -> list[tuple[Item, float]]:
        """Each with what it adds to those before it, the best for its money first."""
        bits = np.zeros(len(self.section), np.int64)

        def entry(item: Item) -> tuple[float, Item, float]:
            at, pieces = item[0], slice(*item[1:])
            adds = float((self.removed(bits[pieces] | 1 << at, pieces) - self.removed(bits[pieces], pieces)).sum())
            return -float(f"{adds / max(self.cost(item), 1e-3):.9g}"), item, adds

        waiting, found = sorted(map(entry, items)), []
        while waiting:
            fresh = entry(heapq.heappop(waiting)[1])
            if waiting and fresh > waiting[0]:
                heapq.heappush(waiting, fresh)
                continue
            _, (at, first, after), adds = fresh
            bits[first:after] |= 1 << at
            found.append(((at, first, after), adds))
        return found


def _runs(holds: Any, breaks: Any) -> list[tuple[int, int]]:
    """The first piece and the one after the last, of each run on which something holds without a break."""
    starts = np.flatnonzero(np.append(True, breaks | (holds[1:] != holds[:-1])))
    ends = np.append(starts[1:], len(holds))
    return list(zip(starts[holds[starts]].tolist(), ends[holds[starts]].tolist(), strict=True))


class BudgetPlan:
    """The result of `Assessment.budget`. Its tables and `summary` are handed out as copies."""

    def __init__(
        self, of: "Assessment", usd: object, catalogue: Catalogue | None, years: object, section_length: object
    ) -> None:
        budget_usd = _number("The budget", usd, partial(dollars, "a budget"))
        years = _number("years", years, partial(parse_quantity, _YEARS))
        section_m = _number("section_length", section_length, partial(parse_quantity, _SECTION, unit="m"))
        ground, notices = replace(of._ground, reading=of._ground.reading.copy()), Notices()
        self._of, self._inputs = of, [Path(catalogue)] if isinstance(catalogue, str | Path) else []
        measures, routes = read_catalogue(catalogue, ground.reading.parser, notices), ground.reading.routes
        if routes.length_m / section_m > _MOST_SECTIONS:
            raise InputError(f"section_length: {section_m:g} m would make over {_MOST_SECTIONS:,} sections. Raise it.")
        edges, section = _sections(routes, ground.cut().pieces, section_m)
        options = options_of(ground, edges, measures)
        notices.extend(ground.reading.heard.get(STALE, []))
        if np.isnan(options.loss_usd).all():
            raise InputError("No part of this assessment has an expected loss to remove. Its notices say why.")
        market = _Market(options, measures, section, years)
        rows, bound = solve(market.problem, budget_usd)
        bits = market.without_waste(market.sets[rows])
        breaks = np.diff(routes.route_at(options.edges[:-1])) != 0
        items = [(at, *run) for at in range(len(measures)) for run in _runs(bits >> at & 1 == 1, breaks)]
        self._items = _item_table(market, routes, market.ranked(items), years)
        self._changes = _change_table(options, measures, routes, bits, breaks)

        spent, removed = sum(map(market.cost, items)), float(market.removed(bits, slice(None)).sum())
        most_usd, most = market.problem.totals(priced(market.problem, price_range(market.problem)[0]).rows)
        others = frontier(market.problem, min(_CURVE_REACH * budget_usd, most_usd) or most_usd or 1)
        points = sorted({(0.0, 0.0), (spent, removed), *others}, key=lambda point: (point[0], -point[1]))
        rising = [
            p for at, p in enumerate(points) if not at or p[1] > max(gain for _, gain in points[:at]) * (1 + 1e-9)
        ]
        loss = float(np.nansum(options.loss_usd))
        _report(market, bits, spent, removed * years, most, notices)
        self._summary = {
            "format_version": FORMAT_VERSION,
            **of._heading(),
            "price_year": ground.reading.model.constants["api581"]["costs"]["price_year"],
            "budget_usd": budget_usd,
            "years": years,
            "section_length_m": section_m,
            "spent_usd": round(spent, 2),
            "loss_before_usd_per_yr": _short(loss),
            "loss_after_usd_per_yr": _short(loss - removed),
            "removed_usd_per_yr": _short(removed),
            "gap": None
            if options.most_at_once
            else round(max(1 - removed / float(bound), 0.0), 6)
            if bound > 0
            else 0.0,
            "everything": None
            if options.most_at_once
            else {"spent_usd": round(most_usd, 2), "removed_usd_per_yr": _short(most)},
            "placeholder_costs": any(each.placeholder for each in measures),
            "measures": [
                {
                    "measure": each.name,
                    "placeholder": each.placeholder,
                    **{n: _short(own[n].sum()) for n in ("length_m", "cost_usd", "removed_usd_per_yr")},
                }
                for each in measures
                for own in [self._items[self._items["measure"] == each.name]]
            ],
            "items": len(items),
            "first_items": records(pd.DataFrame(self._items.drop(columns="geometry"))[:_LISTED]),
            "curve": {
                "spent_usd": [round(p[0], 2) for p in rising],
                "removed_usd_per_yr": [_short(p[1]) for p in rising],
            },
            "notices": [vars(notice) for notice in in_order(notices)],
        }

    def __repr__(self) -> str:
        return "<BudgetPlan: {spent_usd:,.0f} USD removes {removed_usd_per_yr:,.0f} USD a year>".format(**self._summary)

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of budget.json."""
        return copy.deepcopy(self._summary)

    @property
    def items(self) -> gpd.GeoDataFrame:
        """One row for each measure and stretch, the best for its money first."""
        return self._items.copy()

    @property
    def curve(self) -> pd.DataFrame:
        """What the best plans remove for other sums, up to about three times the budget."""
        return pd.DataFrame(self._summary["curve"])

    @property
    def changes(self) -> pd.DataFrame:
        """The plan as a table for `Assessment.what_if`."""
        return self._changes.copy()

    def _writers(self) -> Writers:
        return decision_writers("budget", self._summary, self._items, {"changes": self._changes}, self._of)

    def write(self, folder: PathLike) -> list[Path]:
        """Write budget.json, .geojson, .csv and .html, and budget_changes.csv."""
        return self._of._write(Path(folder), self._writers(), self._inputs)


def _short(value: float) -> float:
    return float(f"{value:.9g}")


def _places(routes: Routes, start: Floats, end: Floats) -> tuple[pd.Series, Floats, Floats]:
    route = routes.route_at(start)
    return (
        text_column(np.array(routes.ids, dtype=object)[route]),
        start - routes.bounds[route],
        end - routes.bounds[route],
    )


def _item_table(market: _Market, routes: Routes, ranked: list[tuple[Item, float]], years: float) -> gpd.GeoDataFrame:
    which, first, after = np.array([item for item, _ in ranked], np.int64).reshape(-1, 3).T
    cost, removed = np.array([market.cost(item) for item, _ in ranked]), np.array([adds for _, adds in ranked])
    start, end = market.options.edges[first], market.options.edges[after]
    route_id, from_m, to_m = _places(routes, start, end)
    columns = {
        "rank": np.arange(len(ranked)) + 1,
        "measure": text_column([market.measures[at].name for at in which]),
        "route_id": route_id,
        "from_m": from_m.round(3),
        "to_m": to_m.round(3),
        "length_m": (end - start).round(3),
        "cost_usd": cost.round(2),
        "removed_usd_per_yr": significant(removed, 9),
        "return_per_usd": significant(years * removed / np.where(cost > 0, cost, np.nan), 4),
        "total_cost_usd": cost.cumsum().round(2),
        "total_removed_usd_per_yr": significant(removed.cumsum(), 9),
        "placeholder": np.array([market.measures[at].placeholder for at in which], bool),
    }
    return gpd.GeoDataFrame(columns, geometry=routes.lines(start, end) if ranked else [], crs="EPSG:4326")


def _change_table(options: Options, measures: list[Measure], routes: Routes, bits: Ints, breaks: Any) -> pd.DataFrame:
    runs, values = [], []
    for at, each in enumerate(measures):
        relative = {
            c.field.name: scaled(c.field, options.inputs[c.field.name], c.value) for c in each.changes if c.is_relative
        }
        steps = np.any([breaks, *(differs(value[1:], value[:-1]) for value in relative.values())], axis=0)
        for first, after in _runs((bits >> at & 1 == 1) & options.applies[at], steps):
            row = {change.field.name: change.text for change in each.changes if not change.is_relative}
            for field in (change.field for change in each.changes if change.is_relative):
                if not np.isnan(value := relative[field.name][first]):
                    row[field.name] = f"{field.shown_in.from_si(value):.12g} {field.unit}".strip()
            runs.append((first, after))
            values.append(row)
    route_id, from_m, to_m = _places(routes, *options.edges[np.array(runs, np.int64).reshape(-1, 2).T])
    places = pd.DataFrame({"route_id": route_id, "from_distance_m": from_m.round(6), "to_distance_m": to_m.round(6)})
    return pd.concat([places, pd.DataFrame(values)], axis=1)


def _report(market: _Market, bits: Ints, spent: float, returned: float, most: float, notices: Notices) -> None:
    options, length_m = market.options, np.diff(market.options.edges)
    if names := [each.name for each in market.measures if each.placeholder]:
        notices.add(
            "warning", f"These costs are PLACEHOLDERS, so replace them before you quote a sum: {listing(names, 10)}."
        )
    if (guessed := ~options.inputs.known("population") & (bits > 0)).any():
        notices.add(
            "warning",
            f"{distance(length_m[guessed].sum())} of the plan is where the population is unknown, and taken to be that "
            "of a city. Find it out before you spend there.",
        )
    if (unrated := np.isnan(options.loss_usd)).any():
        notices.add(
            "warning", f"{distance(length_m[unrated].sum())} gets no money, since its loss cannot be worked out."
        )
    for each, rows in zip(market.measures, options.impossible, strict=True):
        if rows.any():
            notices.add(
                "warning",
                f"'{each.name}' is not applied on {distance(length_m[rows].sum())}, where it would leave "
                "operating_pressure above maop, or an impossible pipe. To lower maop, lower both.",
            )
    if options.most_at_once:
        notices.add(
            "warning",
            f"There are too many sets of these measures to try, so no segment gets more than {options.most_at_once}. A "
            "better plan may exist. Leave out the measures that this one does not use, and try again.",
        )
    single = options.removed_usd[np.searchsorted(options.sets, 1 << np.arange(len(market.measures)))]
    if idle := [each.name for each, gain in zip(market.measures, single, strict=True) if not (gain > 0).any()]:
        notices.add("note", f"These remove no expected loss anywhere on this line: {listing(idle, 10)}.")
    if not bits.any() and most > 0:
        notices.add("note", "The budget is too small for any measure that would help.")
    if spent > returned:
        notices.add(
            "note",
            "The plan costs more than the expected loss that it removes over its years. The expected loss leaves out "
            "lost business and fines, and gives a disaster no extra weight.",
        )
