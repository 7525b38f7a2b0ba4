"""Inputs from the columns of the route file."""

from collections.abc import Mapping

import numpy as np

from pipeline_risk_layers.files.vectors import Vector
from pipeline_risk_layers.problems import InputError, Notices, counted, suggestion
from pipeline_risk_layers.runs import Runs
from pipeline_risk_layers.sampling import Sample

from ..models.columns import Origin
from .fields import Field
from .numbers import decimal_mark
from .sources import Source
from .units import find_unit, unit_names
from .values import OutOfRange, Parser


def column_sources(
    route: Vector, features: Runs, chosen: Mapping[str, str], parser: Parser, notices: Notices
) -> list[Source]:
    """The columns that the user chose, then those whose names are inputs.

    A value that cannot be read is an error in a chosen column. In any other it is unknown, with a warning,
    since the column may mean something else.
    """
    columns: dict[str, tuple[Field, str, str]] = {}
    ignored = set()
    for name, text in chosen.items():
        field, unit = parser.field(name, f"column {name}={text}")
        if not text:
            ignored.add(field.name)
            continue
        column, colon, own_unit = text.rpartition(":")
        if not colon or text in route.fields:
            column, own_unit = text, ""
        if own_unit and (field.kind != "quantity" or not find_unit(own_unit, field.dimension)):
            mend = suggestion(own_unit, unit_names(field.dimension)) or "It takes no unit."
            raise InputError(f"column {name}={text}: '{own_unit}' is not a unit of {field.name}. {mend}")
        column = str(route.values(column).name)
        named = parser.find(column)
        columns[field.name] = (
            field,
            column,
            own_unit or unit or (named[1] if named and named[0] is field else ""),
        )
    explicit, taken = ignored.union(columns), {column for _, column, _ in columns.values()}

    for column in route.fields:
        found = parser.find(column)
        if column in taken or (found and found[0].name in explicit) or route.values(column).isna().all():
            continue
        if not found:
            if hint := parser.unit_hint(column):
                notices.add("skipped", f"{route.name}: column '{column}' was not used. {hint} Name it with --column.")
            continue
        field, unit = found
        if field.name in columns:
            raise InputError(
                f"{route.name}: columns '{columns[field.name][1]}' and '{column}' both give {field.name}. "
                f"Choose one with --column {field.name}={column}."
            )
        columns[field.name] = field, column, unit
    return [_read_column(route, features, *columns[name], name in explicit, parser, notices) for name in columns]


def _read_column(
    route: Vector,
    features: Runs,
    field: Field,
    column: str,
    unit: str,
    explicit: bool,
    parser: Parser,
    notices: Notices,
) -> Source:
    sample = Sample.of_rows(features, route.values(column))
    decimal = decimal_mark(sample.distinct, ",")
    values, faults = np.full(len(sample.distinct), np.nan), []
    for index, value in enumerate(sample.distinct):
        try:
            values[index] = parser.parse(field, value, unit, decimal)
        except InputError as error:
            row = int(features.at(sample.runs.starts[sample.runs.values == index])[0])
            fault = f"{route.name}, feature {row + 1}, column '{column}': {error}"
            if "needs a unit" in fault:
                fault += f" Name the column's unit like this: --column {field.name}={column}:{field.unit}"
            if explicit or isinstance(error, OutOfRange):
                raise InputError(fault) from None
            faults.append(fault)
    if faults:
        notices.add(
            "warning",
            f"{counted(len(faults), 'distinct value')} of a column could not be used. {faults[0]} "
            f"(--column {field.name}= leaves the column out.)",
        )
    return Source(field.name, Origin.COLUMN, sample.runs.recoded(values), f"route column {column}")
