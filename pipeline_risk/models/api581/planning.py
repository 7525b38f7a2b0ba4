"""When each target is reached, and the least inspection that holds them all until the plan date."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from pipeline_risk_layers.arrays import Bools, Floats, Ints

from ..columns import Choice, Constants, Table, taken
from ..conversions import YEAR_DAYS
from .damage import INSPECTABLE, Growth
from .thinning import GRADES

TARGETS = ("wall", "risk", "cost_risk", "damage_factor", "interval")
"""Of those that are reached on the same day, the first governs."""
ACTIONS = ("none", "inspect", "mitigate", "repair_or_replace")
HORIZON_YEARS = 100
CURVE_POINTS = 21

_SCOPES = [scope for size in (1, 2, 3) for scope in combinations(range(len(INSPECTABLE)), size)]


@dataclass(frozen=True)
class Targets:
    risk_df: Floats
    """The total damage factor at which the area risk is on its target. NaN where there is no such target."""
    cost_risk_df: Floats
    damage_factor: Floats
    """For any one mechanism."""
    wall_m: Floats
    interval_day: Floats
    plan_day: Floats

    def missed(self, growth: Growth, factors: Mapping[str, Floats]) -> Bools:
        """Of the targets that inspection bears on."""
        over_risk = growth.total(factors) >= np.fmin(self.risk_df, self.cost_risk_df)
        return over_risk | (_largest(factors) >= self.damage_factor)


@dataclass(frozen=True)
class Plan:
    reached_day: dict[str, Floats]
    """By target: today if it is already passed, and NaN if it is not reached within the horizon."""
    due_day: Floats
    governing: Choice
    action: Choice
    grade: Choice
    scope: Bools
    """A row for each of INSPECTABLE: whether the work is for it."""
    new_df: Floats
    """The total with no damage at all."""
    total_df: Floats
    """A row for each of `curve_days`."""
    planned_df: Floats
    """The same with the planned inspection. A repair earns no credit here."""


def first_day(table: Table, start: Floats, reached: Callable[[Table, Floats], Bools]) -> Floats:
    """The first whole day on which a test holds that, once it holds, stays so. NaN if none within the horizon."""
    end = np.round(start + HORIZON_YEARS * YEAR_DAYS)
    found = np.where(reached(table, start), start, np.nan)
    rows = np.flatnonzero(np.isnan(found) & reached(table, end))
    table, before, after = taken(table, rows), start[rows], end[rows]
    while (after - before > 1).any():
        middle = np.ceil((before + after) / 2)
        holds = reached(table, middle)
        before, after = np.where(holds, before, middle), np.where(holds, middle, after)
    found[rows] = after
    return found


def earliest(reached_day: Mapping[str, Floats]) -> tuple[Floats, Choice]:
    """The due day, and the target that sets it."""
    days = np.nan_to_num(list(reached_day.values()), nan=np.inf)
    return days.min(axis=0), Choice(tuple(reached_day), days.argmin(axis=0))


def curve_days(today: int, plan_day: Floats) -> Floats:
    """From today to twice as far off as the plan date."""
    return np.linspace(today, 2 * plan_day.max() - today, CURVE_POINTS).round()


def _largest(factors: Mapping[str, Floats]) -> Floats:
    return np.maximum.reduce(list(factors.values()))


def reached_days(growth: Growth, targets: Targets, today: int, api581: Constants) -> dict[str, Floats]:
    def when(measure: Callable[[Growth, Floats], Floats], limit: Floats) -> Floats:
        start = np.full(len(limit), float(today))
        return first_day((growth, limit), start, lambda pair, day: measure(pair[0], day) >= pair[1])

    def total(part: Growth, day: Floats) -> Floats:
        return part.total(part.factors(day, api581))

    days = (
        # A wall that is exactly the required one has not passed it.
        when(lambda part, day: -part.wall_m(day), 1e-12 - targets.wall_m),
        when(total, targets.risk_df),
        when(total, targets.cost_risk_df),
        when(lambda part, day: _largest(part.factors(day, api581)), targets.damage_factor),
        np.maximum(np.floor(targets.interval_day), today),
    )
    return dict(zip(TARGETS, days, strict=True))


def _one_inspection(grade: Ints) -> Floats:
    return 1.0 * (np.arange(len(GRADES))[:, None] == grade)


def _least_inspection(growth: Growth, targets: Targets, due: Floats, api581: Constants) -> tuple[Ints, Bools, Floats]:
    """The lowest grade that holds the targets, or -1; the fewest mechanisms to use it on; and the total after an A."""
    left_alone = growth.factors(targets.plan_day, api581)
    needless = ~targets.missed(growth, left_alone)
    grade, scope = np.where(needless, 0, -1), np.zeros((len(INSPECTABLE), len(due)), bool)
    for at in range(len(GRADES)):
        inspected = growth.inspected(_one_inspection(np.full(len(due), at)), due, api581).factors(
            targets.plan_day, api581
        )
        for chosen in _SCOPES:
            factors = left_alone | {INSPECTABLE[each]: inspected[INSPECTABLE[each]] for each in chosen}
            holds = (grade < 0) & ~targets.missed(growth, factors)
            grade[holds] = at
            scope[list(chosen)] |= holds
    # An inspection that only the interval calls for looks at all that can be damaged.
    present = np.array([left_alone[name] > 0 for name in INSPECTABLE])
    # Where none will do, the work is for what would miss a target by itself, or else for the largest.
    limit = np.fmin.reduce([targets.risk_df, targets.cost_risk_df, targets.damage_factor, _largest(left_alone)])
    driving = np.array([left_alone[name] >= limit for name in INSPECTABLE])
    return grade, np.where(needless, present, np.where(grade < 0, driving, scope)), growth.total(inspected)


def plan(growth: Growth, targets: Targets, today: int, api581: Constants) -> Plan:
    reached = reached_days(growth, targets, today, api581)
    due, governing = earliest(reached)
    grade, scope, best_df = _least_inspection(growth, targets, due, api581)

    as_new = growth.as_built(api581)
    new_df, too_thin = growth.total(as_new), reached["wall"] <= targets.plan_day
    unworn = targets.missed(growth, as_new) & (best_df < api581["planning"]["worn_ratio"] * new_df)
    action = np.select(
        [due > targets.plan_day, too_thin, grade >= 0, unworn],
        [ACTIONS.index(name) for name in ("none", "repair_or_replace", "inspect", "mitigate")],
        ACTIONS.index("repair_or_replace"),
    )
    losses = np.array([side.loss_m(targets.plan_day) for side in (growth.inside, growth.outside)])
    scope[:2] = np.where(too_thin & (grade >= 0), losses == losses.max(axis=0), scope[:2])
    grade, scope = np.where(action == ACTIONS.index("inspect"), grade, -1), scope & (action > 0)

    after = growth.inspected(_one_inspection(grade), due, api581)
    curves = np.empty((2, CURVE_POINTS, len(due)), np.float32)
    for at, day in enumerate(curve_days(today, targets.plan_day)):
        without, within = (each.factors(np.full(len(due), day), api581) for each in (growth, after))
        mixed = {
            name: np.where(rows & (day >= due), within[name], without[name])
            for name, rows in zip(INSPECTABLE, scope, strict=True)
        }
        curves[:, at] = growth.total(without), growth.total(without | mixed)
    return Plan(reached, due, governing, Choice(ACTIONS, action), Choice(GRADES, grade), scope, new_df, *curves)
