"""A stretch of pipeline as an API 581 component."""

import numpy as np

from pipeline_risk_layers.arrays import Floats

from ..columns import Choice, Columns, Constants
from ..conversions import INCH_M, steps_up_to
from ..products import fluid_of, is_liquid
from .financial import Exposure
from .fluids import Contents, density_kg_m3
from .release import Component


def bore_m(inputs: Columns) -> Floats:
    return inputs["diameter"] - 2 * inputs["wall_thickness"]


def line_contents(inputs: Columns, model: Constants) -> Contents:
    return Contents(
        fluid=fluid_of(inputs, model),
        liquid=is_liquid(inputs),
        pressure_pa=inputs["operating_pressure"],
        temperature_k=inputs["temperature"],
        h2s_fraction=inputs["h2s_fraction"],
    )


def line_component(inputs: Columns, contents: Contents, api581: Constants) -> Component:
    """The whole valve section drains through a hole, so it is both the component and its inventory."""
    kinds = list(api581["components"])
    limits = [api581["components"][kind]["up_to_in"] for kind in kinds[:-1]]
    inside = bore_m(inputs)
    section_bore = np.where(np.isnan(inputs["section_bore"]), inside, inputs["section_bore"])
    section = density_kg_m3(contents, api581) * np.pi * section_bore**2 / 4 * inputs["valve_spacing"]
    inventory = np.where(np.isnan(inputs["inventory"]), section, inputs["inventory"])
    detection, isolation = inputs.choice("detection"), inputs.choice("isolation")
    pairs = [first + second for first in detection.labels for second in isolation.labels]
    return Component(
        kind=Choice.of(kinds, steps_up_to(inputs["diameter"] / INCH_M, limits, range(len(kinds)))),
        inside_diameter_m=inside,
        mass_kg=inventory,
        inventory_kg=inventory,
        response=Choice(pairs, detection.codes * len(isolation.labels) + isolation.codes),
        mitigation=inputs.choice("mitigation"),
    )


def line_exposure(inputs: Columns) -> Exposure:
    return Exposure(
        property_usd_m2=inputs["property_cost"],
        outage_usd_day=inputs["outage_cost"],
        people_per_m2=inputs["population"],
        injury_usd=inputs["injury_cost"],
        cleanup_usd_m3=inputs["cleanup_cost"],
    )
