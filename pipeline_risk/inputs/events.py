"""Event tables: inputs that hold from one place on a route to another."""

import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats
from pipeline_risk_layers.files.identity import PathLike
from pipeline_risk_layers.files.numbers import DecimalMark, decimal_mark, is_unknown
from pipeline_risk_layers.files.request import Request
from pipeline_risk_layers.files.tables import Table, read_table
from pipeline_risk_layers.joining import Layout
from pipeline_risk_layers.problems import InputError, Notices
from pipeline_risk_layers.runs import Runs

from ..models.columns import Origin
from .cells import Cells, Heading, is_nominal, read_cells
from .event_headings import End, end_columns, route_column
from .event_places import Event, Placer
from .sources import Source
from .values import Parser


def is_event_header(cells: list[str]) -> bool:
    return bool(end_columns(cells))


def read_event_table(source: PathLike | pd.DataFrame, request: Request, notices: Notices) -> Table:
    needs = "the columns 'from' and 'to' (in metres, or as in from_km or from_station)"
    return read_table(source, request, is_event_header, needs, notices)


def event_sources(table: Table, network: Layout, parser: Parser, notices: Notices) -> list[Source]:
    route_at = route_column(table.header, network.id_column)
    ends = end_columns(table.header, network)
    decimal, columns = event_columns(table, route_at, ends, parser, notices)
    events = Placer(table, network, ends, decimal).events(route_at, notices)
    return [
        Source(name, Origin.EVENT, _runs(events, cells.values, f"{table.name}: {name}"), f"event table {table.name}")
        for heading, cells in columns
        for name in [heading.field.name]
    ]


def event_columns(
    table: Table, route_at: int | None, ends: list[End], parser: Parser, notices: Notices
) -> tuple[DecimalMark, list[tuple[Heading, Cells]]]:
    """The table's decimal mark, and its columns of inputs with a value for each row."""
    placing = [end.at for end in ends]
    headings = _headings(table, {route_at, *placing}, parser, notices)
    numeric = placing + [at for at, heading in headings.items() if heading.field.kind == "quantity"]
    decimal = decimal_mark((cells[at] for _, cells in table.rows for at in numeric), table.separator)
    columns = []
    for at, heading in headings.items():
        cells = read_cells(heading, table.column(at), decimal, parser)
        for index, error in cells.faults.items():
            raise InputError(f"{table.name}, row {table.rows[index][0]}, column '{heading.name}': {error}")
        cells.report(table.name, heading, notices)
        columns.append((heading, cells))
    return decimal, columns


def _headings(table: Table, placing: set[int | None], parser: Parser, notices: Notices) -> dict[int, Heading]:
    headings: dict[int, Heading] = {}
    for at, name in enumerate(table.header):
        if at in placing or all(map(is_unknown, table.column(at))):
            continue
        if found := parser.find(name):
            rivals = {at: Heading(name, *found)} | {i: each for i, each in headings.items() if each.field is found[0]}
            kept = {i: each for i, each in rivals.items() if len(rivals) == 1 or not is_nominal(each)}
            if len(kept) != 1:
                raise InputError(f"{table.name}: two columns give {found[0].name}. Keep one.")
            headings = {i: each for i, each in headings.items() if i not in rivals} | kept
        elif hint := parser.hint(name, cutoff=0.8):
            raise InputError(f"{table.name}: column '{name}' is no input. {hint}")
        else:
            notices.add("skipped", f"{table.name}: column '{name}' was not used.")
    if not headings:
        notices.add("warning", f"{table.name} gives no value for any input.")
    return headings


def _runs(events: list[Event], values: Floats, place: str) -> Runs:
    starts, found = [0.0], [np.nan]
    furthest: Event | None = None
    for event in events:
        if np.isnan(value := values[event.index]):
            continue
        if (
            furthest
            and min(furthest.end, event.end) - event.start > 1e-3
            and not np.isclose(value, values[furthest.index], atol=0, rtol=1e-9)
        ):
            raise InputError(f"{place} differs between rows {furthest.row} and {event.row}, which overlap. Mend one.")
        if furthest is None or event.end > furthest.end:
            starts += [max(event.start, starts[-1]), event.end]
            found += [value, np.nan]
            furthest = event
    return Runs.of(np.array(starts), np.array(found))
