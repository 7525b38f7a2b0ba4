"""The risk in real units of every row, with its range."""

from dataclasses import dataclass

from pipeline_risk_layers.arrays import Floats, Ints

from ..api581.consequence import Consequence
from ..api581.fluids import Contents
from ..api581.release import Component
from ..columns import Columns, Constants, distinct_rows, taken
from .factors import Factor
from .line import line_of
from .losses import Risk, risk_of
from .ranges import Ranges, doubts_of, ranges_of


@dataclass(frozen=True)
class Quantitative:
    """Rows that differ only in their population are of one kind, and are worked out once."""

    kind: Ints
    by_kind: Risk
    factors: tuple[Factor, ...]
    """By kind too."""
    people_per_m2: Floats
    ranges: Ranges

    @property
    def failures(self) -> Floats:
        return self.by_kind.failures[self.kind]

    @property
    def ruptures(self) -> Floats:
        return self.by_kind.outcomes["rupture"].per_km_yr[self.kind]

    @property
    def fatalities(self) -> Floats:
        return self.by_kind.scene_deaths[self.kind] + self.by_kind.deaths_per_density[self.kind] * self.people_per_m2

    @property
    def loss_usd(self) -> Floats:
        fixed, per_density = self.by_kind.loss_terms
        return fixed[self.kind] + per_density[self.kind] * self.people_per_m2


def kinds_of(inputs: Columns) -> tuple[Ints, Ints]:
    """A row of each kind, and the kind of each row."""
    alike = [column for name, column in inputs.values.items() if name != "population"]
    return distinct_rows([*alike, *inputs.origins.values()])


def quantitative(
    inputs: Columns, contents: Contents, component: Component, leak: Consequence, model: Constants
) -> Quantitative:
    first, kind = kinds_of(inputs)
    few, contents = taken(inputs, first), taken(contents, first)
    line = line_of(few, contents, taken(leak, first), model)
    risk, doubts = risk_of(line, model), doubts_of(few, line, contents, taken(component, first))
    ranges = ranges_of(doubts, risk, kind, inputs["population"], model)
    return Quantitative(kind, risk, line.factors, inputs["population"], ranges)
