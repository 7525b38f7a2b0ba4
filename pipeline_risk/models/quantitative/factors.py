"""How far this pipe's exposure and mitigation are from the average line's: factors on the rate of each threat.

A factor is NaN where its input was assumed. The index's defaults describe a line run to a bare minimum, and a rate
from them would be several times what lines report. So the rate takes 1 there, and the range says how bad it may be.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from pipeline_risk_layers.arrays import Bools, Floats

from ..columns import Columns, Constants
from ..conversions import INCH_M
from ..muhlbauer.answers import answer_points
from ..muhlbauer.corrosion import cathodic_protection_points
from ..muhlbauer.design import integrity_verification_points
from ..muhlbauer.items import PARTS, lineage
from ..muhlbauer.operations import operations_items

_DIGGING, _OUTSIDE, _INSIDE = ("excavation",), ("external_corrosion",), ("internal_corrosion",)
_NEWER_FROM = date(1970, 1, 1).toordinal()
_COATING = {
    "coating_material": "coating_fitness",
    "coating_application": "coating_fitness",
    "coating_inspection": "coating_condition",
    "coating_repair": "coating_condition",
}


@dataclass(frozen=True)
class Factor:
    input: str
    """The input that settles it."""
    threats: tuple[str, ...]
    part: str
    """exposure, mitigation or resistance."""
    value: Floats
    span: tuple[float, float] = (1.0, 1.0)
    """The least and the most that it may be where it is NaN."""


class _Answers:
    """Factors from the answers to the index's questions, or from points that were given in their place."""

    def __init__(self, inputs: Columns, model: Constants) -> None:
        self._inputs, self._index, self._rules = inputs, model["muhlbauer"], model["quantitative"]["answers"]

    def given_share(self, item: str) -> Floats:
        """Of the points that were given for the item, or for the highest section above it."""
        share: Floats = np.array(np.nan)
        for name in lineage(item):
            points = self._inputs[f"{name}_points"]
            share = np.where(np.isnan(points), share, points / (self._index["max"][name] or np.nan))
        return share

    def factor(
        self,
        name: str,
        threats: tuple[str, ...],
        part: str,
        item: str | None = None,
        points: Floats | None = None,
        known: Bools | None = None,
    ) -> Factor:
        item, rule = item or name, self._rules[name]
        points = answer_points(self._inputs, self._index, name) if points is None else points
        answered = np.where(self._inputs.known(name) if known is None else known, points, np.nan)
        given = self.given_share(item)
        share = np.where(np.isnan(given), answered / (self._index["max"][item] or np.nan), given)
        value = np.exp(np.interp(share, [0, rule["usual"], 1], np.log([rule["worst"], 1, rule["best"]])))
        return Factor(name, threats, part, value, _span(rule["worst"], rule["best"]))


def _span(*values: float) -> tuple[float, float]:
    return min(*values, 1), max(*values, 1)


def factors_of(inputs: Columns, model: Constants) -> tuple[Factor, ...]:
    answers, index, findings = _Answers(inputs, model), model["muhlbauer"], model["quantitative"]["findings"]
    practice = operations_items(inputs, index)
    asked = [item for section in PARTS["operations_index"] for item in PARTS[section]]
    # Each item that was not answered counts as the usual, so that one good answer is not sunk by twenty defaults.
    shares = [
        np.where(
            np.isnan(given), np.where(inputs.known(item), practice[item] / (index["max"][item] or 1), np.nan), given
        )
        for item in asked
        for given in [answers.given_share(item)]
    ]
    usual = model["quantitative"]["answers"]["operating_procedures"]["usual"]
    points: Any = sum(
        index["max"][item] * np.nan_to_num(np.clip(s, 0, 1), nan=usual) for item, s in zip(asked, shares, strict=True)
    )
    is_old = np.where(inputs.known("installed"), inputs["installed"] < _NEWER_FROM, np.nan)
    return (
        *_digging(inputs, answers, model),
        *_corrosion(inputs, answers, model),
        *(
            Factor("installed", (threat,), "exposure", newer + (older - newer) * is_old, _span(newer, older))
            for threat, (newer, older) in model["records"]["vintage"].items()
        ),
        *_inspection(inputs, answers, model),
        Factor("cracks_found", ("material",), "resistance", _where(inputs, "cracks_found", findings)),
        answers.factor("land_movement", ("ground_movement",), "exposure"),
        Factor("water_crossing", ("ground_movement",), "exposure", _where(inputs, "water_crossing", findings)),
        answers.factor(
            "operating_procedures",
            ("operation",),
            "mitigation",
            "operations_index",
            points,
            np.logical_or.reduce(~np.isnan(shares)),
        ),
    )


def _where(inputs: Columns, name: str, table: Constants) -> Floats:
    return np.where(inputs.yes(name), table[name], 1.0)


def _digging(inputs: Columns, answers: _Answers, model: Constants) -> list[Factor]:
    rule, protection, fitted = model["quantitative"]["cover"], model["quantitative"]["protection"], model["records"]
    low, high = fitted["activity"]["low"], fitted["activity"]["high"]
    levels = {"high": high, "medium": np.sqrt(low * high), "low": low, "none": protection["no_activity"]}
    index = model["muhlbauer"]
    earned = {index["answers"]["activity"][level]: factor for level, factor in levels.items()}
    given = answers.given_share("activity") * index["max"]["activity"]
    activity = np.where(
        np.isnan(given),
        np.where(inputs.known("activity"), inputs.looked_up("activity", levels), np.nan),
        np.interp(given, sorted(earned), [earned[points] for points in sorted(earned)]),
    )

    def by_depth(cover_m: Floats) -> Floats:
        return np.exp(rule["per_m"] * (rule["usual_m"] - np.clip(cover_m, *rule["span_m"])))

    # Points for cover stand for its barriers too.
    as_points = answers.given_share("cover") * index["max"]["cover"] * index["cover"]["inches_per_point"] * INCH_M
    cover = np.where(np.isnan(as_points), np.where(inputs.known("cover"), inputs["cover"], np.nan), as_points)
    coated = inputs["concrete_coat"] >= index["cover"]["concrete_from_in"][0] * INCH_M
    barriers = [_where(inputs, name, protection) for name in ("slab", "casing")]
    barrier = np.minimum.reduce([*barriers, np.where(coated, protection["concrete_coat"], 1)])
    warning = np.minimum(*(_where(inputs, name, protection) for name in ("warning_mesh", "warning_tape")))
    return [
        Factor("activity", _DIGGING, "exposure", activity, _span(*levels.values())),
        Factor("cover", _DIGGING, "mitigation", by_depth(cover), _span(*by_depth(np.array(rule["span_m"])))),
        Factor("slab", _DIGGING, "mitigation", np.where(np.isnan(as_points), barrier * warning, 1)),
        *(
            answers.factor(name, _DIGGING, "mitigation")
            for name in ("patrol", "line_locating", "public_education", "right_of_way")
        ),
    ]


def _corrosion(inputs: Columns, answers: _Answers, model: Constants) -> list[Factor]:
    index, rules = model["muhlbauer"], model["quantitative"]["corrosion"]

    def or_measured(estimate: Factor, side: str) -> Factor:
        name = f"{side}_corrosion_rate"
        measured = np.clip(1000 * inputs[name] / rules[f"usual_{side}_mm_yr"], *rules["rate_factor_span"])
        value = np.where(inputs.known(name), measured, estimate.value)
        return Factor(estimate.input, estimate.threats, estimate.part, value, estimate.span)

    def coating(name: str) -> Factor:
        bare, item = inputs.choice("coating_type").among("bare"), _COATING[name]
        rating = inputs.choice(name).map(index["rating"].get) / max(index["rating"].values())
        points = np.where(bare, 0, rating * index["max"][item])
        return answers.factor(name, _OUTSIDE, "mitigation", item, points, inputs.known(name) | bare)

    # Protection that is said to be adequate is not marked down for want of a survey's date.
    dated = inputs.known("cp_survey_date")
    protection = np.where(
        dated, cathodic_protection_points(inputs, index), answer_points(inputs, index, "cathodic_protection")
    )
    by_class = index["max"]["cathodic_protection"] * inputs.looked_up("cp_class", rules["cp_class_share"])
    protection = np.where(inputs.known("cathodic_protection"), protection, by_class)
    stray = inputs.choice("dc_rail").among("present") | inputs.choice("foreign_lines").among("present")
    nominal, read = inputs["wall_thickness"], inputs["measured_wall"]
    lost = np.where(inputs.known("wall_thickness", "measured_wall"), np.maximum(1 - read / nominal, 0), 0)
    return [
        or_measured(answers.factor("soil_corrosivity", _OUTSIDE, "exposure", "soil"), "external"),
        Factor("dc_rail", _OUTSIDE, "exposure", np.where(stray, rules["stray_current"], 1.0)),
        answers.factor("cathodic_protection", _OUTSIDE, "mitigation", None, protection, inputs.known("cp_class")),
        *map(coating, _COATING),
        or_measured(answers.factor("product_corrosivity", _INSIDE, "exposure"), "internal"),
        answers.factor("internal_prevention", _INSIDE, "mitigation"),
        Factor("measured_wall", _OUTSIDE + _INSIDE, "resistance", rules["half_wall_lost"] ** (2 * lost)),
    ]


def _inspection(inputs: Columns, answers: _Answers, model: Constants) -> list[Factor]:
    """A pressure test or a tool run finds flaws of any origin. Graded inspections are for loss of wall alone."""
    points = integrity_verification_points(inputs, model["muhlbauer"])
    known = inputs.known("ili_coverage") | inputs.known("test_pressure")
    tested = answers.factor("ili_coverage", ("material",), "mitigation", "integrity_verification", points, known)
    grades = model["quantitative"]["inspection"]

    def best(name: str) -> Floats:
        return np.fmin(tested.value, inputs.choice(name).map(lambda letters: grades.get(letters[0], np.nan)))

    return [
        tested,
        Factor("ili_coverage", _OUTSIDE, "mitigation", best("external_inspections"), tested.span),
        Factor("ili_coverage", _INSIDE, "mitigation", best("thinning_inspections"), tested.span),
    ]
