"""The range of rate and loss that the assumed inputs allow, and how much finding out each one would narrow it.

The ends have every assumed input at its best, or at its worst. Finding one out pins it: if at its best, the top of the
range comes down, and if at its worst, the bottom goes up. Its narrowing is the mean of the two.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeline_risk_layers.arrays import Bools, Floats, Ints

from ..columns import Columns, Constants, Origin, taken
from .line import Line
from .losses import risk_of

_OF_THE_PIPE = (
    "wall_thickness", "grade", "maop", "operating_pressure", "valve_spacing", "isolation", "detection", "population",
)  # fmt: skip
_ROWS_AT_ONCE = 1_000


@dataclass(frozen=True)
class Ranges:
    """Per km and year. `failures` and `loss_usd` have the low end and then the high."""

    failures: Floats
    loss_usd: Floats
    narrowing_usd: dict[str, Floats]
    """By input, for those that were assumed somewhere."""


def open_inputs(inputs: Columns, line: Line) -> dict[str, Bools]:
    """Where each input that bears on the loss is not known."""
    found = {name: inputs.origins[name] == Origin.ASSUMED for name in ("diameter", *_OF_THE_PIPE)}
    found |= {"wall_thickness": np.isnan(line.wall_m), "land_use": np.isnan(line.pipe.sensitive)}
    for factor in line.factors:
        found[factor.input] = found.get(factor.input, False) | np.isnan(factor.value)
    return found


def _varied(
    line: Line, is_open: dict[str, Bools], worst: dict[str, Bools], diameter_m: Floats, model: Constants
) -> Line:
    """`worst` says, down its first axis, which end each case takes of each input."""
    limits, response, pipe = model["quantitative"]["range"], model["quantitative"]["response"], line.pipe

    def either(name: str, best: Floats | float, bad: Floats | float, known: Floats | float) -> Floats:
        if name not in worst:
            return np.asarray(known)
        return np.where(is_open[name], np.where(worst[name], bad, best), known)

    def spanning(name: str, span: Floats, known: Floats) -> Floats:
        return either(name, np.minimum(span[0], known), np.maximum(span[1], known), known)

    over = np.array(limits["maop_over_operating_pressure"])[:, None]
    runs_at_maop = is_open["operating_pressure"]
    maop = spanning(
        "maop",
        np.where(runs_at_maop, 1e5 * np.array(limits["maop_bar"])[:, None], over * pipe.pressure_pa),
        pipe.maop_pa,
    )
    pressure = either("operating_pressure", maop / over[1], maop / over[0], pipe.pressure_pa)
    # A gas fire's radius goes with d sqrt(p). That of another hazard is taken to do the same.
    reach = diameter_m / pipe.diameter_m * np.sqrt(maop / pipe.maop_pa)
    thin, thick = limits["wall_over_usual"]
    weak, strong = 1e6 * np.array(limits["smys_mpa"])
    quickest = {name: min(table.values()) / table["C"] for name, table in response.items()}
    return replace(
        line,
        pipe=replace(
            pipe,
            diameter_m=diameter_m,
            maop_pa=maop,
            pressure_pa=pressure,
            section_m=spanning("valve_spacing", 1000 * np.array(limits["valve_spacing_km"]), pipe.section_m),
            sensitive=either("land_use", 0, 1, pipe.sensitive),
        ),
        factors=tuple(
            replace(each, value=np.where(np.isnan(each.value), either(each.input, *each.span, 1), each.value))
            for each in line.factors
        ),
        wall_over_usual=either("wall_thickness", thick, thin, 1),
        smys_pa=either("grade", strong, weak, line.smys_pa),
        response=line.response
        * either("isolation", quickest["isolation"], 1, 1)
        * either("detection", quickest["detection"], 1, 1),
        circle_m=line.circle_m * reach,
        burnt_m2=line.burnt_m2 * reach**2,
        poisoned_m2=line.poisoned_m2 * reach**2,
    )


def ranges_of(line: Line, is_open: dict[str, Bools], row: Ints, people_per_m2: Floats, model: Constants) -> Ranges:
    """`line` and `is_open` are for the distinct rows, and `row` says which of them each piece is."""
    names = [name for name, rows in is_open.items() if name != "diameter" and rows.any()]
    # The cases: all at their best, and then each in turn at its worst; and the same the other way round.
    turned = np.vstack([np.zeros(len(names), bool), np.eye(len(names), dtype=bool)])
    worst = dict(zip(names, np.vstack([turned, ~turned]).T[..., None], strict=True))
    terms = _terms(line, is_open, worst, 2 * len(turned), model)
    failures = np.array([terms[0, :, 0].min(axis=0), terms[0, :, len(turned)].max(axis=0)])[:, row]
    densities = 1e-6 * np.array(model["quantitative"]["range"]["population_per_km2"])
    unpeopled = is_open["population"][row]

    def loss(case: int) -> Floats:
        """For each diameter."""
        crowded = "population" in worst and worst["population"][case, 0]
        density = np.where(
            unpeopled, (np.maximum if crowded else np.minimum)(densities[int(crowded)], people_per_m2), people_per_m2
        )
        return terms[1, :, case][:, row] + terms[2, :, case][:, row] * density

    least, most = loss(0), loss(len(turned))
    low, high = least.min(axis=0), most.max(axis=0)
    narrowing = {
        name: (loss(1 + at).min(axis=0) - low + high - loss(len(turned) + 1 + at).max(axis=0)) / 2
        for at, name in enumerate(names)
    }
    if len(least) > 1:
        narrowing["diameter"] = high - low - (most - least)[1:].mean(axis=0)
    # What is known changes nothing, but for rounding.
    narrowing = {name: np.where(is_open[name][row], np.maximum(usd, 0), 0) for name, usd in narrowing.items()}
    return Ranges(failures, np.array([low, high]), narrowing)


def _terms(line: Line, is_open: dict[str, Bools], worst: dict[str, Bools], cases: int, model: Constants) -> Floats:
    """Failures and the two terms of the loss, by diameter, case and row.

    A larger pipe fails less often and does more harm. So an unknown diameter is tried at both ends, and as assumed.
    """
    own = line.pipe.diameter_m
    ends = np.array(model["quantitative"]["range"]["diameter_mm"]) / 1000 if is_open["diameter"].any() else []
    diameters = np.array([own, *(np.where(is_open["diameter"], end, own) for end in ends)])[:, None]
    found = np.empty((3, len(diameters), cases, len(own)))
    for start in range(0, len(own), _ROWS_AT_ONCE):
        rows = np.arange(start, min(start + _ROWS_AT_ONCE, len(own)))
        risk = risk_of(_varied(taken(line, rows), taken(is_open, rows), worst, diameters[..., rows], model), model)
        for into, values in zip(found, (risk.failures, *risk.loss_terms), strict=True):
            into[..., rows] = values
    return found
