"""details.parquet: all that lies behind each segment's scores, and one segment's explanation from it.

It has a row for each piece that gives a segment a score. It carries its own units, labels and maxima, so
that it can be explained without the files or the model that made it.
"""

import json
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Ints

from ..models.api581.release import HOLES
from ..models.columns import Origin
from ..models.muhlbauer.items import ITEMS, PARENT
from .quantitative import quantitative_columns, quantitative_explained
from .scored import Scored
from .summary import FORMAT_VERSION
from .workings import curve_dates, hole_columns, likelihood_columns, likelihood_explained, tidied, under

METADATA_KEY = b"pipeline_risk"

_ID = "segment.segment_id"
_ORIGIN_NAMES = {
    Origin.ASSUMED: "assumed",
    Origin.DERIVED: "derived",
    Origin.SETTING: "setting",
    Origin.LAYER: "layer",
    Origin.COLUMN: "route_column",
    Origin.EVENT: "event",
}


def details_table(scored: Scored, segments: gpd.GeoDataFrame) -> pa.Table:
    inputs, results, routes = scored.inputs, scored.results, scored.reading.routes
    rows = np.unique(np.concatenate(list(scored.worst.values())))
    segment = scored.cut.segment_of[rows]
    origin_m = routes.bounds[routes.route_at(scored.cut.pieces[rows])]
    used = [field for field in scored.reading.parser.fields.values() if inputs.origins[field.name].any()]
    on_pieces: dict[str, NDArray[Any]] = {
        **{f"input.{field.name}": inputs[field.name] for field in used},
        **{f"origin.{field.name}": inputs.origins[field.name] for field in used},
        **{f"points.{item}": results.scores.points[item] for item in ITEMS},
        **hole_columns(results.consequence),
        **{f"cost.{part}": cost for part, cost in results.costs_usd.items()},
        **likelihood_columns(results.likelihood, results.consequence.area_m2),
    }
    properties = pa.Table.from_pandas(pd.DataFrame(segments.drop(columns="geometry")), preserve_index=False).take(
        segment
    )
    columns = {
        **{f"segment.{name}": properties[name] for name in properties.column_names},
        "piece.from_m": np.round(scored.cut.pieces[rows] - origin_m, 3),
        "piece.to_m": np.round(scored.cut.pieces[rows + 1] - origin_m, 3),
        **{f"governs.{measure}": worst[segment] == rows for measure, worst in scored.worst.items()},
        **{name: _stored(values, rows) for name, values in on_pieces.items()},
        **quantitative_columns(results.quantitative, rows),
    }
    maxima = scored.reading.model.constants["muhlbauer"]["max"]
    metadata = {
        "format_version": FORMAT_VERSION,
        "price_year": scored.reading.model.constants["api581"]["costs"]["price_year"],
        "curve_dates": curve_dates(inputs),
        "items": [{"item": item, "part_of": PARENT.get(item), "max": maxima[item]} for item in ITEMS],
        "inputs": {
            field.name: {
                "kind": field.kind,
                "unit": field.unit,
                "scale": field.shown_in.scale,
                "offset": field.shown_in.offset,
                "labels": inputs.labels.get(field.name),
                "sources": {"derived": field.otherwise or "from other inputs"}
                | {_ORIGIN_NAMES[s.origin]: s.label for s in scored.sources if s.field == field.name},
            }
            for field in used
        },
    }
    return pa.table(columns, metadata={METADATA_KEY: json.dumps(metadata)})


def _stored(values: NDArray[Any], rows: Ints) -> Any:
    """A curve, which has a row for each day, becomes a list for each piece."""
    if values.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(values.T[rows].ravel(), len(values))
    return pa.array(values[rows], pa.string()) if values.dtype == object else values[rows]


def rows_in_table(details: pa.Table, segment_ids: Sequence[str]) -> pa.Table:
    return details.filter(pc.is_in(details[_ID], pa.array(segment_ids, pa.string())))


def rows_in_file(path: Path, segment_ids: Sequence[str]) -> pa.Table:
    """The table is some 600 columns wide, so the ids alone are searched first."""
    with pq.ParquetFile(path) as file:
        wanted = pc.is_in(file.read([_ID])[_ID], pa.array(segment_ids, pa.string())).to_numpy()
        sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
        masks = enumerate(np.split(wanted, np.cumsum(sizes)[:-1]))
        parts = [file.read_row_group(group).filter(mask) for group, mask in masks if mask.any()]
        return pa.concat_tables(parts or [file.schema_arrow.empty_table()])


def explanation(rows: pa.Table) -> dict[str, Any]:
    """The explanation of the one segment that these rows of the details are for."""
    metadata = json.loads(rows.schema.metadata[METADATA_KEY])
    pieces = rows.to_pylist()
    return {
        "segment": under("segment", pieces[0]),
        "price_year": metadata["price_year"],
        "pieces": [_piece(piece, metadata) for piece in pieces],
    }


def _piece(raw: Mapping[str, Any], metadata: Mapping[str, Any]) -> dict[str, Any]:
    row = {name: tidied(value) for name, value in raw.items()}
    inputs = {}
    for name, field in metadata["inputs"].items():
        if origin := _ORIGIN_NAMES.get(row[f"origin.{name}"]):
            value = _shown(raw[f"input.{name}"], field)
            inputs[name] = {
                "value": value,
                "unit": field["unit"],
                "origin": origin,
                "source": field["sources"].get(origin),
            }

    points, hidden = {}, set()
    for entry in metadata["items"]:
        item, given = entry["item"], f"{entry['item']}_points" in inputs
        # What lies under a section that was given as points took no part in the score.
        if given or entry["part_of"] in hidden:
            hidden.add(item)
        if entry["part_of"] not in hidden:
            points[item] = {
                "points": row[f"points.{item}"],
                "max": entry["max"],
                "part_of": entry["part_of"],
                "given": given,
            }
    return {
        **under("piece", raw),
        "governs": [measure for measure, governs in under("governs", row).items() if governs],
        "inputs": inputs,
        "points": points,
        "holes": None if row["cost.property"] is None else {hole: under(f"hole.{hole}", row) for hole in HOLES},
        "costs_usd": under("cost", row),
        **(likelihood_explained(row, metadata["curve_dates"]) if "curve_dates" in metadata else {}),
        **({"quantitative": quantitative_explained(raw)} if "threat.other.failures" in raw else {}),
    }


def _shown(value: float, field: Mapping[str, Any]) -> Any:
    if np.isnan(value):
        return None
    if field["labels"]:
        return field["labels"][int(value)]
    if field["kind"] == "date":
        return date.fromordinal(int(value)).isoformat()
    return tidied(round((value - field["offset"]) / field["scale"], 9))
