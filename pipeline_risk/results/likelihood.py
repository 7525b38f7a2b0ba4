"""The API 581 likelihood and plan as segment properties, and their totals for the summary."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Bools, Floats, Ints

from ..models.api581.matrix import levels_by_cell
from ..models.columns import Choice
from ..models.conversions import YEAR_DAYS
from .records import joined_names, significant, written_days
from .scored import Scored


def likelihood_properties(scored: Scored) -> dict[str, NDArray[Any]]:
    """Over several pieces, rates are means by length, and the rest is the worst of any piece."""
    found, area_m2 = scored.results.likelihood, scored.results.consequence.area_m2
    plan, per_km_yr, soonest = found.plan, found.failures_per_yr, scored.worst["plan"]
    cell = scored.worst_by([-found.level.codes, -np.nan_to_num(per_km_yr * area_m2)])

    def last(choice: Choice, unless: Bools | None = None) -> NDArray[Any]:
        codes = scored.highest(choice.codes.astype(float))
        if unless is not None:
            codes = np.where(scored.highest(unless.astype(float)) > 0, np.nan, codes)
        return Choice.of(choice.labels, codes).names()

    def on_any(masks: Mapping[str, Bools]) -> NDArray[Any]:
        return joined_names(scored.on_any_piece(masks), len(soonest))

    return {
        **{f"{name}_df": scored.highest(factor) for name, factor in found.factors.items()},
        "total_df": scored.highest(found.total_df),
        "pof_per_km_yr": scored.mean(per_km_yr),
        "pof_category": scored.highest(found.category).astype(np.int64),
        "matrix_cell": found.cell.names()[cell],
        "matrix_risk": found.level.names()[cell],
        "area_risk_m2_per_km_yr": scored.mean(per_km_yr * area_m2),
        "cost_risk_usd_per_km_yr": scored.mean(per_km_yr * scored.cost_usd),
        "inspect_by": written_days(plan.due_day[soonest]),
        "due_in_yr": np.round((plan.due_day[soonest] - scored.inputs.as_of_day) / YEAR_DAYS, 3),
        "governing_target": plan.governing.names()[soonest],
        "plan_action": last(plan.action),
        "inspection_grade": last(plan.grade, unless=plan.action.among("repair_or_replace")),
        "inspect_for": on_any(found.looks_for),
        "plan_basis": last(Choice(("measured", "estimated"), 1 * ~found.measured)),
        "not_assessed": on_any(found.not_assessed),
    }


def risk_curves(scored: Scored, pieces: Ints) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Area risk on each of `curve_dates`: that of the whole line, and that of a kilometre of each of these pieces."""
    found, area_m2 = scored.results.likelihood, scored.results.consequence.area_m2
    curves = {"risk": found.plan.total_df, "planned": found.plan.planned_df}

    def added_up(rows: Ints, km: Floats | float) -> dict[str, Any]:
        per_df = np.nan_to_num(km * found.failures_per_df[rows] * area_m2[rows])
        return {
            name: significant(np.array([day[rows] @ per_df for day in df]), 5).tolist() for name, df in curves.items()
        }

    whole = added_up(np.arange(len(area_m2)), scored.length_m / 1000)
    return whole, [added_up(piece, 1) for piece in pieces[:, None]]


def likelihood_totals(scored: Scored) -> dict[str, Any]:
    """By piece, so that they are the same however the segments are cut."""
    found, api581, km = scored.results.likelihood, scored.reading.model.constants["api581"], scored.length_m / 1000
    per_yr, area_m2 = km * found.failures_per_yr, scored.results.consequence.area_m2

    def total(values: Floats) -> float | None:
        return None if np.isnan(values).all() else float(f"{np.nansum(values):.7g}")

    return {
        "failures_per_yr": total(per_yr),
        "pof_per_km_yr": total(per_yr / km.sum()),
        "observed_corrosion_per_km_yr": api581["observed"]["corrosion_per_1000_km_yr"] / 1000,
        "area_risk_m2_per_yr": total(per_yr * area_m2),
        "cost_risk_usd_per_yr": total(per_yr * scored.cost_usd),
        "matrix": levels_by_cell(api581["matrix"]),
        "length_by_cell_m": {cell: m for cell, m in scored.length_by(found.cell, "no_consequence").items() if m},
        "not_assessed_m": {
            name: round(float(scored.length_m[rows].sum()), 3)
            for name, rows in found.not_assessed.items()
            if rows.any()
        },
    }
