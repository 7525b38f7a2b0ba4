"""All that the viewer needs before it shows any segment."""

from dataclasses import asdict
from typing import Any

import pyarrow as pa

from ...models.columns import Origin
from ...models.muhlbauer.items import INDICES, LEAK_FACTORS
from ..summary import constants_used
from .facts import Facts, fields
from .glossary import SURROUNDINGS, title
from .measures import BAND_NAMES, COLOURS, MEASURES, PLACE_M, RISK, WIDTHS_PX, band_limits, without_population
from .quantities import UNITS

INDEX_LINES = dict(
    zip(INDICES, (("#1d2733", ""), ("#0b7f72", "6 3"), ("#8a4fbf", "2 3"), ("#a66300", "9 3 2 3")), strict=True)
)
"""The colour and the dashes of each index in a profile."""


def overview(segments: pa.Table, summary: dict[str, Any], typical: Facts, bounds: list[float]) -> dict[str, Any]:
    """`bounds` is west, south, east and north."""
    measures = {
        name: asdict(measure) | {"names": [name and title(name) for name in measure.names]}
        for name, measure in MEASURES.items()
    }
    measures[RISK]["limits"] = band_limits(summary)
    return {
        **{name: summary[name] for name in ("segments", "length_m", "price_year")},
        "scored": len(segments) - segments["risk_rank"].null_count,
        "hollow": bool(without_population(segments).any()),
        "fixedLength": summary["segmentation"]["fixed_length_m"] is not None,
        "bounds": bounds,
        "typical": typical["segment.segment_id"][0],
        "placeM": PLACE_M,
        "units": {unit: [list(shown) for shown in pair] for unit, pair in UNITS.items()},
        "colours": COLOURS,
        "widths": WIDTHS_PX,
        "bands": [{"name": band, "title": title(band)} for band in BAND_NAMES],
        "measures": measures,
        "surroundings": {
            layer: [{"title": title(name), "short": short, "colour": colour} for name, short, colour in swatches]
            for layer, swatches in SURROUNDINGS.items()
        },
        "indices": [{"name": n, "title": title(n), "colour": c, "dashes": d} for n, (c, d) in INDEX_LINES.items()],
        "weights": constants_used(summary, "muhlbauer", "weights"),
        "leakFactors": LEAK_FACTORS,
        "items": {item: entry | {"title": title(item)} for item, entry in typical.items.items()},
        "origins": {origin.value: origin.name.lower() for origin in Origin},
        "inputs": {
            name: {
                "title": title(name),
                "description": fields()[name].description,
                "key": fields()[name].key,
                "unit": typical.unit(name),
                "answers": typical.answers(name),
                "sources": field["sources"],
            }
            for name, field in typical.inputs.items()
        },
    }
