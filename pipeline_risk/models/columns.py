"""What the models read: one column for each input, and the constants of the model file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Bools, Floats, Ints

Constants = Mapping[str, Any]
"""A model file, or a table of one."""

Origins = NDArray[np.int8]


class Origin(IntEnum):
    """Where a value came from. Of two sources, the higher is the more local, and wins."""

    ABSENT = 0
    ASSUMED = 1
    DERIVED = 2
    SETTING = 3
    LAYER = 4
    COLUMN = 5
    EVENT = 6


@dataclass(frozen=True)
class Choice:
    """A column of names: row i is `labels[codes[i]]`, and a code of -1 is unknown."""

    labels: Sequence[str]
    codes: Ints

    @classmethod
    def of(cls, labels: Sequence[str], values: Floats) -> Self:
        return cls(labels, np.where(np.isnan(values), -1, values).astype(np.int64))

    def map(self, value_of: Callable[[str], Any], unknown: float = np.nan) -> Floats:
        """A number for each row. If `value_of` gives arrays, their axes come before the rows."""
        table = np.array([value_of(label) for label in self.labels], dtype=float)
        table = np.concatenate([table, np.full((1, *table.shape[1:]), unknown)])
        return np.moveaxis(table, 0, -1)[..., self.codes]

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.array([*(bool(test(label)) for label in self.labels), False])[self.codes]

    def among(self, *labels: str) -> Bools:
        return self.where(lambda label: label in labels)

    def names(self, unknown: str | None = None) -> NDArray[Any]:
        return np.array([*self.labels, unknown], dtype=object)[self.codes]


@dataclass
class Columns:
    """Inputs in SI units, with pressures gauge and dates as day numbers. NaN is unknown.

    A named answer is stored as its index in `labels`; several answers at once are one label, `a+b`.
    """

    values: dict[str, Floats]
    origins: dict[str, Origins]
    labels: Mapping[str, Sequence[str]]
    as_of_day: int

    def __getitem__(self, name: str) -> Floats:
        return self.values[name]

    def choice(self, name: str) -> Choice:
        return Choice.of(self.labels[name], self.values[name])

    def yes(self, name: str) -> Bools:
        return self.choice(name).among("yes")

    def known(self, *names: str) -> Bools:
        """Where none of these was assumed or left out."""
        return np.logical_and.reduce([self.origins[name] > Origin.ASSUMED for name in names])

    def years_since(self, name: str) -> Floats:
        return (self.as_of_day - self.values[name]) / 365.25
