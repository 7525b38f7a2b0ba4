"""Failures and ruptures of each threat: the average rate x exposure x mitigation x resistance. Threats add."""

from dataclasses import dataclass

import numpy as np

from pipeline_risk_layers.arrays import Floats

from ..columns import Constants
from . import fitted
from .fitted import THREATS
from .line import Line

PARTS = ("exposure", "mitigation", "resistance")


@dataclass(frozen=True)
class Threat:
    """Rates are per km and year. The three parts are factors, and 1 on the average line."""

    average: Floats
    exposure: Floats
    mitigation: Floats
    resistance: Floats
    failures: Floats
    ruptures: Floats


def threats_of(line: Line, size: Constants, model: Constants) -> dict[str, Threat]:
    pipe, rules, records = line.pipe, model["quantitative"], model["records"]
    usual_stress, unknown = pipe.by_group(records["rupture"], "usual_stress"), np.isnan(line.wall_m)
    wall = np.where(unknown, line.wall_over_usual, line.wall_m / fitted.usual_wall_m(size, records))
    wall = np.clip(wall, *rules["resistance"]["wall_ratio_span"])
    # The fit is to the stress at MAOP, which a line reaches only at times.
    loaded_pa = (pipe.maop_pa + pipe.pressure_pa) / 2
    hoop = loaded_pa * pipe.diameter_m / (2 * line.wall_m * line.smys_pa)
    stress = np.clip(np.where(unknown, usual_stress * loaded_pa / pipe.maop_pa / wall, hoop), *rules["span"]["stress"])

    found = {}
    for threat in THREATS:
        parts = {part: np.ones(pipe.family.shape) for part in PARTS}
        parts["resistance"] = wall ** -float(rules["wall_exponent"].get(threat, 0))
        if threat == "material":
            parts["resistance"] = np.exp((stress - usual_stress) / rules["resistance"]["stress_per_e_fold"])
        for factor in line.factors:
            if threat in factor.threats:
                parts[factor.part] = parts[factor.part] * np.where(np.isnan(factor.value), 1, factor.value)
        average = fitted.average_per_km_yr(pipe, size, threat, records)
        failures = average * parts["exposure"] * parts["mitigation"] * parts["resistance"]
        ruptures = failures * fitted.rupture_share(pipe, stress, threat, records)
        found[threat] = Threat(average, **parts, failures=failures, ruptures=ruptures)
    return found
