"""Location class and consequence areas as segment properties, and their lengths for the summary."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats

from ..models.columns import Choice
from ..models.design_factor import hoop_stress_ratio, over_design_factor
from ..segmentation import middles
from ..surroundings.zones import BASES, is_regulated_gas
from .scored import Scored

CLASSES = ("1", "2", "3", "4")


def _on_pieces(scored: Scored) -> dict[str, Floats]:
    inputs, model, places = scored.inputs, scored.reading.model.constants, middles(scored.cut.pieces)
    located = (inputs["location_class"] + 1) * is_regulated_gas(inputs, model)
    return {
        "location_class": located,
        "hca": scored.zones.hca.at(places),
        "mca": scored.zones.mca.at(places),
        "class_basis": scored.zones.basis.at(places),
        "over_design_factor": over_design_factor(inputs, located, model),
    }


def location_properties(scored: Scored) -> dict[str, Any]:
    """Over several pieces, each is the highest of any."""
    found = {name: scored.highest(values) for name, values in _on_pieces(scored).items()}
    return {
        "location_class": pd.array(found["location_class"], "Int64"),
        **{name: pd.array(found[name], "boolean") for name in ("hca", "mca")},
        "class_basis": Choice.of(BASES, found["class_basis"]).names(),
        "hoop_stress_ratio": scored.highest(hoop_stress_ratio(scored.inputs)),
        "over_design_factor": pd.array(found["over_design_factor"], "boolean"),
    }


def location_totals(scored: Scored) -> dict[str, Any] | None:
    """None where nothing is known of any. A length is None where nothing is known of that one."""
    found = _on_pieces(scored)
    if np.isnan([found["location_class"], found["hca"]]).all():
        return None

    def length_m(values: Floats) -> float | None:
        return None if np.isnan(values).all() else round(float(scored.length_m[values == 1].sum()), 3)

    return {
        "length_by_class_m": scored.length_by(Choice.of(CLASSES, found["location_class"] - 1), "unknown"),
        "length_by_basis_m": scored.length_by(Choice.of(BASES, found["class_basis"]), None),
        **{f"{name}_m": length_m(found[name]) for name in ("hca", "mca", "over_design_factor")},
        "hca_unknown_m": length_m(1.0 * np.isnan(found["hca"])),
    }
