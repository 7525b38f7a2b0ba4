"""summary.json: totals, the worst segments, and all that the result rests on."""

from dataclasses import asdict
from importlib.metadata import version
from typing import Any

import geopandas as gpd
import numpy as np

from pipeline_risk_layers.problems import Notice

from ..inputs.fields import Field
from ..inputs.model_file import MODEL_VERSION, built_in_constants
from ..models.columns import Choice, Origin
from ..reading import AREA_LAYERS
from .properties import STATION_PROPERTIES
from .records import records
from .scored import Scored
from .segments import RANKED_BY

FORMAT_VERSION = 1

_WORST = 10
_WORST_PROPERTIES = [
    "risk_rank", "segment_id", "route_id", "from_m", "to_m", "risk_band", "relative_risk_score", "index_sum",
    "leak_impact_factor", "land_use", "people_in_radius", "cof_area_m2", "cof_usd",
]  # fmt: skip
_LEVELS = ("warning", "repaired", "skipped", "note")


def summarise(scored: Scored, segments: gpd.GeoDataFrame) -> dict[str, Any]:
    reading, study, model = scored.reading, scored.reading.study, scored.reading.model
    total = reading.routes.length_m

    def extent(length_m: float) -> dict[str, float]:
        return {"length_m": round(float(length_m), 3), "share": round(float(length_m) / total, 6)}

    def length_by(classes: Choice, unknown: str) -> dict[str, float]:
        """By piece, so that the totals are the same however the segments are cut."""
        lengths = np.roll(np.bincount(classes.codes + 1, scored.length_m, len(classes.labels) + 1), -1)
        return dict(zip([*classes.labels, unknown], lengths.round(3).tolist(), strict=True))

    by_use = sorted(length_by(scored.inputs.choice("land_use"), "unknown").items(), key=lambda pair: -pair[1])
    assumed = [
        {
            "input": name,
            "key": field.key,
            "value": _assumption(scored, field),
            **extent(scored.length_m[rows].sum()),
        }
        for name, rows in scored.assumed.items()
        for field in [reading.parser.fields[name]]
    ]
    notices = sorted([*reading.notices, *_ties(segments)], key=lambda notice: _LEVELS.index(notice.level))
    worst = segments[segments["risk_rank"].le(_WORST).fillna(False)].sort_values("risk_rank")
    return {
        "format_version": FORMAT_VERSION,
        "software_version": version("pipeline-risk"),
        "name": study.name or reading.files[0]["name"],
        "as_of": study.as_of.isoformat(),
        "price_year": model.constants["api581"]["costs"]["price_year"],
        "screening": any(entry["key"] for entry in assumed),
        "routes": len(reading.routes.ids),
        "segments": len(segments),
        "length_m": round(total, 3),
        "length_by_band_m": length_by(scored.results.scores.risk_band, "not_scored"),
        "length_by_land_use_m": {use: length for use, length in by_use if length},
        "worst_segments": records(worst[_WORST_PROPERTIES + [n for n in STATION_PROPERTIES if n in worst]]),
        "coverage": {
            role: extent(reading.layers[role].touched_m if role in reading.layers else 0) for role in AREA_LAYERS
        }
        | {role: extent(layer.touched_m) for role, layer in reading.layers.items()},
        "read": reading.files,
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


def _ties(segments: gpd.GeoDataFrame) -> list[Notice]:
    """A list of the worst segments means little if many more are just as bad."""
    measures = segments.dropna(subset="risk_rank").sort_values("risk_rank")[list(RANKED_BY)].fillna(-1).to_numpy()
    tied = int((measures == measures[:1]).all(axis=1).sum())
    message = (
        f"{tied:,} segments are equally the worst, and are ranked by place alone. More data would tell them apart."
    )
    return [Notice("note", message)] if tied > _WORST else []


def _assumption(scored: Scored, field: Field) -> str:
    """The value that was assumed where there is just one, and otherwise the rule."""
    values = np.unique(scored.inputs[field.name][scored.assumed[field.name]])
    if len(values) > 1 or np.isnan(values[0]) or field.name == "population":
        return "; ".join(filter(None, [field.default, field.otherwise]))
    if field.is_named:
        return scored.inputs.labels[field.name][int(values[0])]
    return f"{float(f'{field.shown_in.from_si(values[0]):.6g}'):.12g} {field.unit}".strip()


def constants_used(summary: dict[str, Any], part: str, table: str) -> dict[str, Any]:
    """One flat table of the model, with the changes that this assessment made to it."""
    return built_in_constants()[part][table] | summary["model"]["changes"].get(part, {}).get(table, {})


def screening_label(summary: dict[str, Any]) -> str | None:
    """One sentence on the key inputs that were assumed, if any were."""
    names = [entry["input"].replace("_", " ") + _where(entry["share"]) for entry in summary["assumed"] if entry["key"]]
    return f"Screening on assumptions. Not known, and so assumed: {', '.join(names)}." if names else None


def _where(share: float) -> str:
    return "" if share > 0.995 else f" (on {'under 1%' if share < 0.01 else f'{share:.0%}'} of the length)"
