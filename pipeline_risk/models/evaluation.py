"""Every model, run on the same rows."""

from dataclasses import dataclass

from pipeline_risk_layers.arrays import Floats

from .api581.consequence import Consequence, consequence
from .api581.financial import costs_usd
from .api581.line import line_component, line_contents, line_exposure
from .columns import Columns, Constants
from .impact import impact_radius_m
from .muhlbauer.score import Scores, score


@dataclass(frozen=True)
class Evaluation:
    impact_radius_m: Floats
    consequence: Consequence
    costs_usd: dict[str, Floats]
    scores: Scores


def evaluate(inputs: Columns, model: Constants) -> Evaluation:
    api581 = model["api581"]
    contents = line_contents(inputs, model)
    component = line_component(inputs, contents, api581)
    result = consequence(contents, component, api581)
    return Evaluation(
        impact_radius_m=impact_radius_m(inputs, model, result.rupture_injury_area_m2),
        consequence=result,
        costs_usd=costs_usd(contents, component, result, line_exposure(inputs), api581),
        scores=score(inputs, model, contents, result.injury_area_m2),
    )
