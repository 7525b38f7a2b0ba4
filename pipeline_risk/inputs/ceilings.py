"""The most work that a study may ask for, where somebody else's machine does it."""

import math
from dataclasses import dataclass

from pipeline_risk_layers.problems import InputError


class OverCeiling(InputError):
    def __init__(self, measure: str, message: str) -> None:
        super().__init__(message)
        self.measure = measure


@dataclass(frozen=True)
class Ceilings:
    vertices: float = math.inf
    segments: float = math.inf

    def check_vertices(self, name: str, count: int) -> None:
        if count > self.vertices:
            raise OverCeiling(
                "vertices",
                f"{name} has {count:,} vertices, and the limit is {self.vertices:,}. Simplify it, or send it in parts.",
            )

    def check_segments(self, count: float) -> None:
        """`count` includes the pieces within a segment of fixed length, since each is scored."""
        if count > self.segments:
            raise OverCeiling(
                "segments",
                f"This study has at least {math.ceil(count):,} segments to score, and the limit is {self.segments:,}. "
                "Raise --max-length and any --fixed-length, or send the route in parts.",
            )


NO_CEILINGS = Ceilings()
