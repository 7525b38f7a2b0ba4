"""Running each method on its items, and putting what it finds as properties and as explanations."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Bools, Floats, Ints
from pipeline_risk_layers.problems import Notices

from ..models.api581.bundle import Bundle, Runs, bundle, goodness
from ..models.api581.matrix import level_of
from ..models.api581.planning import curve_days
from ..models.api581.release import HOLES
from ..models.api581.relief import Relief, relief
from ..models.api581.relief_life import MODES, Result, default_lives_yr, pressure_ratio, updates
from ..models.api581.station import Loss, containment
from ..models.api581_2000.ranking import Ranking, ranking
from ..models.columns import Columns, Constants, Origin, taken
from ..models.conversions import FOOT_M, YEAR_DAYS
from ..results.likelihood_notices import ALWAYS_OPEN, report_likelihood
from ..results.records import joined_names, written_days
from ..results.workings import hole_columns, likelihood_columns, likelihood_explained, tidied, under

Arrays = dict[str, NDArray[Any]]
Where = Callable[[Bools], str]


@dataclass(frozen=True)
class Findings:
    properties: Arrays
    explain: Callable[[int], dict[str, Any]]


def _row(columns: Mapping[str, NDArray[Any]], row: int) -> dict[str, Any]:
    return {name: tidied(values[..., row].tolist()) for name, values in columns.items()}


def _dates(inputs: Columns) -> list[str]:
    return written_days(curve_days(inputs.as_of_day, inputs["plan_date"])).tolist()


def _curve(dates: list[str], risk: Floats, planned: Floats, target: float, unit: str) -> dict[str, Any]:
    if np.isnan(risk).any():
        return {}
    lines = {name: [float(f"{value:.5g}") for value in line] for name, line in (("risk", risk), ("planned", planned))}
    return {"risk_curve": {"dates": dates, **lines, "target": tidied(float(target)), "unit": unit}}


def _loss_explained(loss: Loss) -> Callable[[int], dict[str, Any]]:
    columns = hole_columns(loss.consequence) | {f"cost.{part}": cost for part, cost in loss.costs_usd.items()}
    columns |= {name: getattr(loss.consequence, name) for name in ("damage_area_m2", "injury_area_m2")}

    def explain(at: int) -> dict[str, Any]:
        row = _row(columns, at)
        holes = None if row["cost.property"] is None else {hole: under(f"hole.{hole}", row) for hole in HOLES}
        return {name: row[name] for name in ("damage_area_m2", "injury_area_m2")} | {
            "holes": holes,
            "costs_usd": under("cost", row),
        }

    return explain


def _schedule(inputs: Columns, found: Ranking | Bundle | Relief, looks_for: str) -> Arrays:
    needed = found.due_day <= inputs["plan_date"]
    return {
        "matrix_cell": found.cell.names(),
        "interval_yr": found.interval_yr,
        "inspect_by": written_days(found.due_day),
        "governing_target": found.governing.names(),
        "plan_action": np.where(needed, "inspect", "none"),
        "inspect_for": np.where(needed, looks_for, ""),
    }


def _reached(found: Ranking | Bundle | Relief, at: int) -> dict[str, Any]:
    days = {target: day[at] for target, day in found.reached_day.items()}
    return {
        "targets_reached": {t: None if np.isnan(d) else date.fromordinal(int(d)).isoformat() for t, d in days.items()}
    }


def _warn(notices: Notices, where: Where, doubts: Mapping[str, Bools]) -> None:
    for text, rows in doubts.items():
        if rows.any():
            notices.add("warning", text.format(where(rows)))


def _doubt_wall(inputs: Columns, required_m: Floats, where: Where, notices: Notices) -> None:
    doubts = {
        "As built, the wall is thinner than is required on {}. If it was designed to another code, give "
        "allowable_stress or min_wall.": inputs["wall_thickness"] < required_m,
        "operating_pressure is above maop on {}.": inputs["operating_pressure"] > 1.000001 * inputs["maop"],
        "The wall is over a sixth of the diameter on {}, where the formula for it no longer holds.": (
            inputs["wall_thickness"] > inputs["diameter"] / 6
        )
        & (required_m > inputs["diameter"] / 6),
    }
    _warn(notices, where, doubts)


def of_containers(inputs: Columns, model: Constants, where: Where, notices: Notices) -> Findings:
    found = containment(inputs, model)
    odds, area, count = found.likelihood, found.loss.consequence.area_m2, len(found.mawp_pa)
    plan, dates = odds.plan, _dates(inputs)
    report_likelihood(inputs, odds, model["api581"], where, notices)
    _doubt_wall(inputs, odds.steps["required_wall_mm"] / 1000, where, notices)
    _warn(notices, where, {"The method has no consequence for the product of {}, so risk is null.": np.isnan(area)})
    columns, losses = likelihood_columns(odds, area), _loss_explained(found.loss)

    def explain(at: int) -> dict[str, Any]:
        per_df = odds.failures_per_df[at] * area[at]
        curve = _curve(
            dates, per_df * plan.total_df[:, at], per_df * plan.planned_df[:, at], inputs["risk_target"][at], "m2/yr"
        )
        return likelihood_explained(_row(columns, at), dates) | losses(at) | curve

    properties = {
        **{f"{name}_df": factor for name, factor in odds.factors.items()},
        **{name: odds.steps[name] for name in ("current_wall_mm", "required_wall_mm", "remaining_life_yr")},
        "total_df": odds.total_df,
        "pof_per_yr": odds.failures_per_yr,
        "cof_area_m2": area,
        "cof_usd": found.loss.cost_usd,
        "matrix_cell": odds.cell.names(),
        "matrix_risk": odds.level.names(),
        "area_risk_m2_per_yr": odds.failures_per_yr * area,
        "cost_risk_usd_per_yr": odds.failures_per_yr * found.loss.cost_usd,
        "mawp_bar": found.mawp_pa / 1e5,
        "inspect_by": written_days(plan.due_day),
        "governing_target": plan.governing.names(),
        "plan_action": plan.action.names(),
        "inspection_grade": plan.grade.names(),
        "inspect_for": joined_names(odds.looks_for, count),
        "plan_basis": np.where(odds.measured, "measured", "estimated"),
        "not_assessed": joined_names(odds.not_assessed, count),
    }
    return Findings(properties, explain)


def of_edition_2000(inputs: Columns, model: Constants, where: Where, notices: Notices) -> Findings:
    found, edition = ranking(inputs, model), model["api581_2000"]
    for name, rows in found.not_assessed.items():
        if rows.any():
            text = (
                f"Not assessed: {name.replace('_', ' ')}, on {where(rows)}. The 2000 edition is computed for thinning."
            )
            notices.add("note" if name in (*ALWAYS_OPEN, "atmospheric") else "warning", text)
    _doubt_wall(inputs, found.required_wall_m, where, notices)
    beyond = found.loss_share > edition["thinning"]["art_up_to"][-1]
    _warn(notices, where, {"ar/t is past the end of the 2000 edition's table on {}, whose last row is used.": beyond})
    steps = {
        "internal_rate_mm_yr": 1000 * found.rate_m_yr,
        "ar_over_t": found.loss_share,
        "table_subfactor": found.table_subfactor,
        "area_ft2": found.holes.area_ft2,
        "matrix_interval_yr": found.matrix_interval_yr,
    }

    def explain(at: int) -> dict[str, Any]:
        holes = vars(taken(found.holes, np.array(at)))
        return {"steps": _row(steps, at), "holes": {hole: _row(holes, h) for h, hole in enumerate(HOLES)}} | _reached(
            found, at
        )

    properties = _schedule(inputs, found, "internal")
    spent = (found.remaining_life_yr * YEAR_DAYS + inputs.as_of_day <= inputs["plan_date"]) & (found.rate_m_yr > 0)
    spent |= found.current_wall_m < found.required_wall_m
    properties |= {
        "plan_action": np.where(spent, "repair_or_replace", properties["plan_action"]),
        "inspect_for": np.where(spent, "internal", properties["inspect_for"]),
        "thinning_subfactor": found.subfactor,
        "cof_area_m2": found.holes.area_ft2 * FOOT_M**2,
        "matrix_risk": found.level.names(),
        "maintenance": np.array([edition["maintenance"][level] for level in found.level.names()]),
        "current_wall_mm": 1000 * found.current_wall_m,
        "required_wall_mm": 1000 * found.required_wall_m,
        "mawp_bar": found.mawp_pa / 1e5,
        "remaining_life_yr": found.remaining_life_yr,
        "plan_basis": np.where(inputs.known("internal_corrosion_rate"), "measured", "estimated"),
        "not_assessed": joined_names(found.not_assessed, len(spent)),
    }
    return Findings(properties, explain)


def of_bundles(inputs: Columns, runs: list[Runs], model: Constants, where: Where, notices: Notices) -> Findings:
    api581, dates = model["api581"], _dates(inputs)
    found, fits = bundle(inputs, api581), [each.fits() for each in runs]
    tests = [
        goodness(r.failures, fit, api581) if (fit := f["failures_only"]) else (np.nan, np.nan)
        for r, f in zip(runs, fits, strict=True)
    ]
    fitted, few = inputs.origins["weibull_life"] == Origin.DERIVED, api581["bundle"]["few_failures"]
    doubts = {
        f"The life of {{}} is fitted to fewer than {few} failures, so it is very uncertain.": fitted
        & np.array([len(each.failures) < few for each in runs]),
        "A Weibull curve fits the failures of {} poorly (p under 0.05). They may have several causes.": fitted
        & np.array([p < 0.05 for _, p in tests]),
        "The failures of {} do not grow with age (a shape of 1 or less), so renewing it sooner does not help.": (
            inputs["weibull_shape"] <= 1
        ),
    }
    _warn(notices, where, doubts)
    steps = {name: getattr(found, name) for name in ("age_yr", "equivalent_mass_kg", "hardware_usd")}

    def explain(at: int) -> dict[str, Any]:
        statistic, p = map(tidied, tests[at])
        return {
            "runs_yr": {name: [tidied(years) for years in each.tolist()] for name, each in vars(runs[at]).items()},
            "fits": {
                how: fit and {"shape": tidied(fit.shape), "life_yr": tidied(fit.life)} for how, fit in fits[at].items()
            },
            "steps": _row(steps, at) | {"anderson_darling": statistic, "fit_p": p},
            **_reached(found, at),
            **_curve(dates, found.risk_usd[:, at], found.planned_usd[:, at], inputs["cost_risk_target"][at], "usd/yr"),
        }

    properties = _schedule(inputs, found, "bundle") | {
        "weibull_shape": inputs["weibull_shape"],
        "weibull_life_yr": inputs["weibull_life"],
        "mttf_yr": found.mttf_yr,
        "failure_probability": found.probability,
        "cof_usd": found.cost_usd,
        "cost_risk_usd_per_yr": found.probability * found.cost_usd,
        "matrix_risk": level_of(found.cell, api581["matrix"]).names(),
    }
    return Findings(properties, explain)


def of_relief_devices(
    inputs: Columns,
    results: list[dict[str, list[Result]]],
    pairs: tuple[Ints, Columns, list[str]],
    model: Constants,
    where: Where,
    notices: Notices,
) -> Findings:
    """`pairs` has a row for each item that a device protects: the device's row, the item's inputs, and its tag."""
    api581, dates, (device, hosts, tags) = model["api581"], _dates(inputs), pairs
    default = default_lives_yr(inputs, api581)
    history = {
        mode: [
            updates(life, api581["relief"][f"{mode}_shape"], each[mode], api581)
            for life, each in zip(default[mode].tolist(), results, strict=True)
        ]
        for mode in MODES
    }
    lives = {
        mode: np.array(
            [steps[-1].life_yr if steps else life for steps, life in zip(history[mode], default[mode], strict=True)]
        )
        for mode in MODES
    }
    every = relief(taken(inputs, device), hosts, taken(lives, device), model)
    # The item that makes it due first speaks for the device, and of those the one with the highest risk.
    order = np.lexsort([-np.nan_to_num(every.failures_per_yr * every.area_m2, nan=np.inf), every.due_day, device])
    worst = order[np.searchsorted(device, np.arange(len(results)))]
    found, today = taken(every, worst), np.full(len(worst), float(inputs.as_of_day))
    odds = found.odds
    area_risk, cost_risk = odds.risks(today, api581)
    doubts = {
        "The method has no consequence for what {} protects, so only the interval sets its date.": np.isnan(area_risk),
        "set_pressure is over 5% above the maop of what it protects on {}.": inputs["set_pressure"]
        > 1.05001 * hosts["maop"][worst],
    }
    _warn(notices, where, doubts)
    steps = {
        "age_yr": inputs.years_since("last_overhaul"),
        **{f"{mode}_default_life_yr": default[mode] for mode in MODES},
        **{f"{mode}_life_yr": lives[mode] for mode in MODES},
        "operating_over_set": pressure_ratio(inputs),
        "set_factor": odds.set_factor,
        "area_factor": found.area_factor,
        "protected_df": odds.protected_df(today, api581),
    }
    lost, failures = odds.containment_loss(today, api581), odds.failures_per_yr(today, api581)
    cases = {
        case: {
            "demands_per_yr": each.per_yr,
            "pressure_bar": each.pressure_pa / 1e5,
            "reduced_pressure_bar": each.reduced_pressure_pa / 1e5,
            "overpressure_factor": each.overpressure_factor,
            "containment_loss": lost[case],
            "pof_per_yr": failures[case],
            "cof_area_m2": each.loss.consequence.area_m2,
            "cof_usd": each.loss.cost_usd,
        }
        for case, each in odds.demands.items()
    }
    losses = {case: _loss_explained(each.loss) for case, each in odds.demands.items()}

    def explain(at: int) -> dict[str, Any]:
        leak = vars(taken(found.leak, np.array(at)))
        return {
            "protected": tags[worst[at]] or None,
            "steps": _row(steps, at),
            "tests": {
                mode: [{k: tidied(v) for k, v in asdict(u).items()} for u in history[mode][at]] for mode in MODES
            },
            "demand_cases": {
                c: _row(each, at) | losses[c](at) for c, each in cases.items() if each["demands_per_yr"][at]
            },
            "leaks": {size: _row(leak, s) for s, size in enumerate(("small", "stuck_open"))},
            **_reached(found, at),
            **_curve(dates, found.risk_usd[:, at], found.planned_usd[:, at], inputs["cost_risk_target"][at], "usd/yr"),
        }

    properties = _schedule(inputs, found, "relief_device") | {
        "pof_per_yr": found.failures_per_yr,
        "failure_probability": odds.on_demand(today, api581),
        "leak_probability": odds.leaking(today, api581),
        "cof_area_m2": found.area_m2,
        "cof_usd": found.cost_usd,
        "leak_cost_usd": odds.leak_usd,
        "area_risk_m2_per_yr": area_risk,
        "cost_risk_usd_per_yr": cost_risk,
        "matrix_risk": level_of(found.cell, api581["matrix"]).names(),
    }
    return Findings(properties, explain)
