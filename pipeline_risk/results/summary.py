"""summary.json: totals, the worst segments, and all that the result rests on."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Bools
from pipeline_risk_layers.problems import Notice, in_order

from ..inputs.fields import Field
from ..inputs.model_file import MODEL_VERSION, built_in_constants
from ..models.columns import Columns, Constants, Origin
from ..reading import AREA_LAYERS
from .likelihood import likelihood_totals, risk_curves
from .locations import location_totals
from .plan import plan_table
from .properties import STATION_PROPERTIES
from .quantitative import quantitative_totals, uncertainty
from .records import records, written_days
from .scored import Scored
from .segments import RANKED_BY
from .societal import societal_totals
from .workings import curve_dates

FORMAT_VERSION = 1

_WORST = 10
_STRETCHES = 25
_WORST_PROPERTIES = [
    "risk_rank", "segment_id", "route_id", "from_m", "to_m", "risk_band", "relative_risk_score", "index_sum",
    "leak_impact_factor", "land_use", "people_in_radius", "cof_area_m2", "cof_usd",
]  # fmt: skip


def summarise(
    scored: Scored, segments: gpd.GeoDataFrame, societal: pd.DataFrame, equipment: dict[str, Any] | None
) -> dict[str, Any]:
    reading, study, model = scored.reading, scored.reading.study, scored.reading.model
    total = reading.routes.length_m

    def extent(length_m: float) -> dict[str, float]:
        return {"length_m": round(float(length_m), 3), "share": round(float(length_m) / total, 6)}

    by_use = sorted(scored.length_by(scored.inputs.choice("land_use"), "unknown").items(), key=lambda pair: -pair[1])
    assumed = [
        {
            "input": name,
            "key": field.key,
            "value": assumption(scored.inputs, field, rows),
            **extent(scored.length_m[rows].sum()),
        }
        for name, rows in scored.assumed.items()
        for field in [reading.parser.fields[name]]
    ]
    of_items = [Notice(**notice) for notice in equipment["notices"]] if equipment else []
    of_items = [Notice(each.level, f"Equipment: {each.message}") for each in of_items if each not in scored.notices]
    notices = in_order([*scored.notices, *_ties(segments), *of_items])
    worst = segments[segments["risk_rank"].le(_WORST).fillna(False)].sort_values("risk_rank")
    return {
        "format_version": FORMAT_VERSION,
        "software_version": version("pipeline-risk"),
        "name": reading.name,
        "as_of": study.as_of.isoformat(),
        "price_year": model.constants["api581"]["costs"]["price_year"],
        "screening": any(entry["key"] for entry in assumed),
        "routes": len(reading.routes.ids),
        "segments": len(segments),
        "length_m": round(total, 3),
        "length_by_band_m": scored.length_by(scored.results.scores.risk_band, "not_scored"),
        "length_by_land_use_m": {use: length for use, length in by_use if length},
        "worst_segments": records(worst[_WORST_PROPERTIES + [n for n in STATION_PROPERTIES if n in worst]]),
        "likelihood": likelihood_totals(scored),
        "plan": _plan(scored, segments),
        "location": location_totals(scored),
        "quantitative": quantitative_totals(scored)
        | {"societal_risk": societal_totals(societal, model.constants["quantitative"])},
        "uncertainty": uncertainty(scored),
        "equipment": equipment and {name: equipment[name] for name in ("rejected", "items")},
        "coverage": {
            role: extent(reading.layers[role].touched_m if role in reading.layers else 0) for role in AREA_LAYERS
        }
        | {role: extent(layer.touched_m) for role, layer in reading.layers.items()},
        "read": [*reading.files.values(), *(equipment["read"] if equipment else [])],
        "settings": {name: str(value) for name, value in study.set.items()},
        "columns": {
            s.field: s.label.removeprefix("route column ") for s in scored.sources if s.origin == Origin.COLUMN
        },
        "segmentation": {"max_length_m": study.max_length, "fixed_length_m": study.fixed_length},
        "model": {
            "version": MODEL_VERSION,
            "sha256": model.sha256,
            "file": model.file_name,
            "changes": model.changes,
            "bands": model.constants["muhlbauer"]["bands"],
        },
        "assumed": assumed,
        "repaired": [notice.message for notice in notices if notice.level == "repaired"],
        "skipped": [notice.message for notice in notices if notice.level == "skipped"],
        "notices": [asdict(notice) for notice in notices],
    }


def _plan(scored: Scored, segments: gpd.GeoDataFrame) -> dict[str, Any]:
    stretches = plan_table([segments], scored.reading.model.constants["api581"])
    first = records(stretches[:_STRETCHES])
    rows = pd.Index(segments["segment_id"]).get_indexer([stretch["segment_id"] for stretch in first])
    pieces = scored.worst["plan"][rows]
    whole, curves = risk_curves(scored, pieces)
    for stretch, curve, target in zip(first, curves, scored.inputs["risk_target"][pieces], strict=True):
        stretch["curve"] = curve | {"target": float(f"{target:.5g}")}
    return {
        "plan_date": written_days(scored.inputs["plan_date"].max(keepdims=True))[0],
        "first_due": written_days(scored.results.likelihood.plan.due_day.min(keepdims=True))[0],
        "length_by_action_m": scored.length_by(scored.results.likelihood.plan.action, None),
        "stretches": len(stretches),
        "first_stretches": first,
        "curve_dates": curve_dates(scored.inputs),
        "curve": whole,
    }


def _ties(segments: gpd.GeoDataFrame) -> list[Notice]:
    """A list of the worst segments means little if many more are just as bad."""
    measures = segments.dropna(subset="risk_rank").sort_values("risk_rank")[list(RANKED_BY)].fillna(-1).to_numpy()
    tied = int((measures == measures[:1]).all(axis=1).sum())
    message = (
        f"{tied:,} segments are equally the worst, and are ranked by place alone. More data would tell them apart."
    )
    return [Notice("note", message)] if tied > _WORST else []


def assumption(inputs: Columns, field: Field, rows: Bools) -> str:
    """The value that was assumed where there is just one, and otherwise the rule."""
    values = np.unique(inputs[field.name][rows])
    if len(values) > 1 or np.isnan(values[0]) or field.name == "population":
        return field.fallback
    if field.is_named:
        return inputs.labels[field.name][int(values[0])]
    if field.kind == "date":
        return written_days(values)[0]
    return f"{float(f'{field.shown_in.from_si(values[0]):.6g}'):.12g} {field.unit}".strip()


def constants_used(summary: dict[str, Any], part: str, table: str) -> dict[str, Any]:
    """One flat table of the model, with the changes that this assessment made to it."""
    return built_in_constants()[part][table] | summary["model"]["changes"].get(part, {}).get(table, {})


def planning_constants(summary: dict[str, Any]) -> Constants:
    """The tables that `plan_table` reads."""
    return {table: constants_used(summary, "api581", table) for table in ("planning", "techniques", "coverage")}


def screening_label(summary: dict[str, Any]) -> str | None:
    """One sentence on the key inputs that were assumed, if any were."""
    names = [entry["input"].replace("_", " ") + _where(entry["share"]) for entry in summary["assumed"] if entry["key"]]
    return f"Screening on assumptions. Not known, and so assumed: {', '.join(names)}." if names else None


def _where(share: float) -> str:
    return "" if share > 0.995 else f" (on {'under 1%' if share < 0.01 else f'{share:.0%}'} of the length)"
