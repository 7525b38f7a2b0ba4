"""The description of one input."""

from dataclasses import dataclass
from typing import Literal

from .units import DIMENSIONS, Unit


@dataclass(frozen=True)
class Field:
    name: str
    description: str
    kind: Literal["quantity", "date", "choice", "choices", "product"] = "quantity"
    """`choices` takes several answers at once. `product` takes names that are not in its list."""
    dimension: str = "number"
    unit: str = ""
    """The unit that `low`, `high` and explanations are in."""
    low: float = 0
    high: float = float("inf")
    choices: tuple[str, ...] = ()
    default: str | None = None
    otherwise: str | None = None
    """In words, what is done without this input, where that is not a fixed default."""
    item: str | None = None
    """The Muhlbauer item that alone uses this input."""
    aliases: tuple[str, ...] = ()
    key: bool = False
    """A result that assumes this input is only a screening."""
    settable: bool = True

    @property
    def shown_in(self) -> Unit:
        return DIMENSIONS[self.dimension][self.unit]

    @property
    def is_named(self) -> bool:
        return self.kind not in ("quantity", "date")
