"""Event tables: inputs that hold from one chainage of a route to another."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeline_risk_layers.files.identity import PathLike
from pipeline_risk_layers.files.tables import Table, key, read_table
from pipeline_risk_layers.joining import id_text
from pipeline_risk_layers.problems import InputError, Notices, listing, suggestion
from pipeline_risk_layers.routes import Routes
from pipeline_risk_layers.runs import Runs

from ..models.columns import Origin
from ..segmentation import SLIVER_M
from .fields import Field
from .numbers import DecimalMark, decimal_mark
from .sources import Source
from .units import find_unit
from .values import Parser, is_unknown, parse_quantity

_CHAINAGE = Field("chainage", "", dimension="length", unit="m", high=1e8)


@dataclass(frozen=True)
class _Event:
    start: float
    end: float
    row: int
    cells: list[object]


def read_events(
    source: PathLike | pd.DataFrame, routes: Routes, parser: Parser, notices: Notices
) -> tuple[Table, list[Source]]:
    table = read_table(
        source,
        "event",
        lambda cells: all(_end_column(cells, end) for end in ("from", "to")),
        "the columns 'from' and 'to' (in metres, or with a unit, as in from_km)",
        notices,
    )
    route_at = next((at for at, name in enumerate(table.header) if key(name) in ("route_id", "route", "routeid")), None)
    ends = [found for end in ("from", "to") if (found := _end_column(table.header, end))]
    columns = _input_columns(table, {route_at, *(at for at, _ in ends)}, parser, notices)
    numeric = [at for at, _ in ends] + [at for at, field, _ in columns if field.kind == "quantity"]
    decimal = decimal_mark((cells[at] for _, cells in table.rows for at in numeric), table.separator)
    events = _place(table, route_at, ends, routes, decimal, notices)

    sources = []
    for at, field, unit in columns:
        values = []
        for event in events:
            try:
                values.append(parser.parse(field, event.cells[at], unit, decimal))
            except InputError as error:
                raise InputError(f"{table.name}, row {event.row}, column '{table.header[at]}': {error}") from None
        runs = _runs(events, values, f"{table.name}: {field.name}")
        sources.append(Source(field.name, Origin.EVENT, runs, f"event table {table.name}"))
    return table, sources


def _end_column(header: list[str], end: str) -> tuple[int, str] | None:
    for at, name in enumerate(header):
        if (found := re.fullmatch(rf"{end}_?(.*)", key(name))) and find_unit(found[1] or "m", "length"):
            return at, found[1] or "m"
    return None


def _input_columns(
    table: Table, placing: set[int | None], parser: Parser, notices: Notices
) -> list[tuple[int, Field, str]]:
    columns: list[tuple[int, Field, str]] = []
    for at, heading in enumerate(table.header):
        if at in placing or all(is_unknown(cells[at]) for _, cells in table.rows):
            continue
        if found := parser.find(heading):
            if any(field is found[0] for _, field, _ in columns):
                raise InputError(f"{table.name}: two columns give {found[0].name}. Keep one.")
            columns.append((at, *found))
        elif hint := parser.hint(heading, cutoff=0.8):
            raise InputError(f"{table.name}: column '{heading}' is no input. {hint}")
        else:
            notices.add("skipped", f"{table.name}: column '{heading}' is no input, and was not used.")
    if not columns:
        notices.add("warning", f"{table.name} gives no value for any input.")
    return columns


def _place(
    table: Table,
    route_at: int | None,
    ends: list[tuple[int, str]],
    routes: Routes,
    decimal: DecimalMark,
    notices: Notices,
) -> list[_Event]:
    """Each row as positions, in order along the routes."""
    if route_at is None and len(routes.ids) > 1:
        raise InputError(f"{table.name} needs a route_id column, since there are routes {listing(routes.ids)}.")
    index = {route_id: at for at, route_id in enumerate(routes.ids)}
    events, overlong, short, reached = [], [], [], []
    for row, cells in table.rows:
        try:
            route_id = routes.ids[0] if route_at is None else id_text(cells[route_at])
            if route_id not in index:
                raise InputError(_no_such_route(route_id, routes))
            first, last = routes.bounds[index[route_id] : index[route_id] + 2]
            if any(is_unknown(cells[at]) for at, _ in ends):
                raise InputError("both 'from' and 'to' are needed.")
            start, end = (parse_quantity(_CHAINAGE, cells[at], unit, decimal) for at, unit in ends)
            if end <= start:
                raise InputError(f"'to' ({end:g} m) must be beyond 'from' ({start:g} m).")
            if start >= last - first:
                raise InputError(f"it starts at {start:g} m, but route {route_id} is {last - first:.1f} m long.")
        except InputError as error:
            raise InputError(f"{table.name}, row {row}: {error}") from None
        if end > last - first + SLIVER_M:
            overlong.append(row)
        if end - start < SLIVER_M:
            short.append(row)
        reached.append(end / (last - first))
        events.append(_Event(first + start, min(first + end, last), row, cells))
    if overlong:
        notices.add(
            "warning",
            f"{table.name}, row {listing(overlong)}: runs past the end of its route, and stops there.",
        )
    if events and all(unit == "m" for _, unit in ends) and max(reached) < 0.002:
        notices.add(
            "warning",
            f"{table.name}: every event lies in the first 0.2% of its route. Chainages are read as metres; if they "
            "are not, name their unit, as in from_km.",
        )
    if short:
        notices.add(
            "warning",
            f"{table.name}, row {listing(short)}: under {SLIVER_M:g} m long, so too short to make a segment. "
            "If the chainages are not metres, name their unit, as in from_km.",
        )
    return sorted(events, key=lambda event: event.start)


def _no_such_route(route_id: str, routes: Routes) -> str:
    if parts := [name for name in routes.ids if name.startswith(f"{route_id}~")]:
        return f"gaps or branches split route '{route_id}'. Name one of its parts: {listing(parts)}."
    return (
        f"there is no route '{route_id}'. {suggestion(route_id, routes.ids)} "
        "Routes are named by the --route-id column, or else numbered from 1."
    )


def _runs(events: list[_Event], values: list[float], place: str) -> Runs:
    starts, found = [0.0], [np.nan]
    furthest: tuple[_Event, float] | None = None
    for event, value in zip(events, values, strict=True):
        if np.isnan(value):
            continue
        if (
            furthest
            and min(furthest[0].end, event.end) - event.start > 1e-3
            and not np.isclose(value, furthest[1], atol=0, rtol=1e-9)
        ):
            raise InputError(
                f"{place} differs between rows {furthest[0].row} and {event.row}, which overlap. Mend one."
            )
        if furthest is None or event.end > furthest[0].end:
            starts += [max(event.start, starts[-1]), event.end]
            found += [value, np.nan]
            furthest = event, value
    return Runs.of(np.array(starts), np.array(found))
