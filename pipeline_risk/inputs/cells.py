"""Reading a whole column, of a route or a table. What one cell leaves open, the others may settle."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline_risk_layers.arrays import Floats
from pipeline_risk_layers.files.numbers import DecimalMark, bare_number, column_mark
from pipeline_risk_layers.files.tables import key
from pipeline_risk_layers.files.vectors import DBF_NAME_LENGTH
from pipeline_risk_layers.problems import InputError, Notices

from .dates import day_order
from .fields import Field
from .inference import inferred_unit
from .units import DIMENSIONS, find_unit, unit_names
from .values import Parser

_SPELT = {"in": "inches", "m": "metres"}


@dataclass(frozen=True)
class Heading:
    """A column's name, and what it is taken to mean."""

    name: str
    field: Field
    unit: str = ""
    cut_unit: str | None = None
    """For a name that a shapefile may have cut short: what is left of its unit."""


@dataclass(frozen=True)
class Cells:
    values: Floats
    faults: dict[int, InputError]
    unit: str
    """That of the bare numbers, whether named or inferred."""
    why: str = ""
    """Why that unit was inferred, if it was."""

    def report(self, place: str, heading: Heading, notices: Notices) -> None:
        if self.why:
            notices.add(
                "repaired",
                f"{place}: column '{heading.name}' names no unit for its {heading.field.name}. Its values are read in "
                f"{_SPELT.get(self.unit, self.unit)}, being {self.why}.",
            )


def read_cells(heading: Heading, cells: Sequence[object], decimal: DecimalMark, parser: Parser) -> Cells:
    """`decimal` is what the rest of the table shows."""
    field, unit, why = heading.field, heading.unit, ""
    if field.kind == "quantity":
        decimal = column_mark(cells, decimal)
    if field.kind == "quantity" and not unit:
        numbers = np.array([bare_number(cell, decimal) for cell in cells], dtype=float)
        found = _only_possible(heading, numbers) if heading.cut_unit else None
        unit, why = (
            found or inferred_unit(field, numbers, _units_from(heading) if heading.cut_unit else None) or ("", "")
        )
    if "yes" in field.choices:
        cells = _with_t_spelt_out(cells)
    values, faults, order = np.full(len(cells), np.nan), {}, day_order(cells) if field.kind == "date" else None
    for at, cell in enumerate(cells):
        try:
            if heading.cut_unit is not None and field.dimension == "fraction" and bare_number(cell, decimal) > 0:
                raise InputError(f"'{cell}' needs a unit: the cut name does not say whether it is in percent.")
            values[at] = parser.parse(field, cell, unit, decimal, order)
        except InputError as error:
            faults[at] = error
    return Cells(values, faults, unit, why)


def _with_t_spelt_out(cells: Sequence[object]) -> list[object]:
    """T is true beside F, and tidak, meaning no, beside Y. Alone it is neither."""
    keys = [key(cell) for cell in cells]
    english, indonesian = (bool(words & set(keys)) for words in ({"f", "false", "true"}, {"y", "ya", "tidak"}))
    meant = "T" if english == indonesian else "true" if english else "tidak"
    return [meant if each == "t" else cell for each, cell in zip(keys, cells, strict=True)]


def _only_possible(heading: Heading, numbers: Floats) -> tuple[str, str] | None:
    """Of the units that start as the cut name ends, the one that keeps the values within the input's range."""
    field, possible = heading.field, []
    for name in _units_from(heading):
        shown = [field.shown_in.from_si(DIMENSIONS[field.dimension][name].to_si(each)) for each in numbers[numbers > 0]]
        possible += [name] * all(field.low <= each <= field.high for each in shown)
    if len(possible) != 1:
        return None
    return possible[0], "" if key(possible[0]) == heading.cut_unit else "possible in no other that starts so"


def is_nominal(heading: Heading) -> bool:
    """A column named NPS or DN gives way to one of outside diameters."""
    return key(heading.name) in ("nps", "dn")


def _units_from(heading: Heading) -> list[str]:
    return [name for name in unit_names(heading.field.dimension) if key(name).startswith(heading.cut_unit or "")]


def meanings(name: str, parser: Parser, may_be_cut: bool) -> list[Heading]:
    """The inputs that a column's name could mean. There are several only for one that was cut to ten characters."""
    found = parser.find(name)
    if not may_be_cut or len(name) != DBF_NAME_LENGTH or (found and not found[1] and not name.endswith("_")):
        return [Heading(name, *found)] if found else []
    stem, headings = key(name) + "_" * name.endswith("_"), {}
    for whole, field in parser.named.items():
        # CORROSION_ is a rate or a finding far more often than corrosion_index_points.
        if whole.startswith(stem) and (not whole.endswith("_points") or "_po" in stem):
            headings[field.name] = Heading(name, field, cut_unit="")
        elif stem.startswith(f"{whole}_"):
            heading = Heading(name, field, cut_unit=stem.removeprefix(f"{whole}_"))
            # In diameter_m the unit may be whole, or the start of mm.
            units = {find_unit(unit, field.dimension): unit for unit in reversed(_units_from(heading))}
            if len(units) == 1 and heading.cut_unit:
                headings[field.name] = Heading(name, field, *units.values())
            elif units or not heading.cut_unit:
                headings[field.name] = heading
    return list(headings.values()) or ([Heading(name, *found)] if found else [])
