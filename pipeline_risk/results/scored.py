"""The scored pieces of the routes, and which of them speak for each segment."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pipeline_risk_layers.arrays import Bools, Floats, Ints, expand
from pipeline_risk_layers.problems import Notices

from ..inputs.sources import Source
from ..models.columns import Choice, Columns, Origin
from ..models.evaluation import Evaluation
from ..reading import Reading
from ..segmentation import Cut
from ..surroundings.zones import Zones


@dataclass(frozen=True)
class Scored:
    """One row a piece. A segment is one piece, unless it has a fixed length."""

    reading: Reading
    sources: list[Source]
    natural: Floats
    zones: Zones
    cut: Cut
    inputs: Columns
    results: Evaluation
    people: Floats
    notices: Notices

    @cached_property
    def length_m(self) -> Floats:
        return np.diff(self.cut.pieces)

    @cached_property
    def cost_usd(self) -> Floats:
        return np.sum(list(self.results.costs_usd.values()), axis=0)

    @cached_property
    def assumed(self) -> dict[str, Bools]:
        """For each input that was assumed anywhere: on which pieces."""
        masks = {name: origins == Origin.ASSUMED for name, origins in self.inputs.origins.items()}
        return {name: mask for name, mask in masks.items() if mask.any()}

    @cached_property
    def segment_ids(self) -> list[str]:
        """`12-S3` is the third segment of route 12, in characters that are safe in a URL, a shell or a cell."""
        routes = self.reading.routes
        stems = [re.sub(r"[^A-Za-z0-9~-]+", "_", name).strip("_~-")[:40] for name in routes.ids]
        # No stem has a dot, so one made distinct by its route's number cannot clash.
        uses = Counter(stems)
        stems = [s if s and uses[s] == 1 else f"{s or 'route'}.{at + 1}" for at, s in enumerate(stems)]
        route, place = expand(np.bincount(routes.route_at(self.cut.segments[:-1])))
        return [f"{stems[r]}-S{p + 1}" for r, p in zip(route.tolist(), place.tolist(), strict=True)]

    @cached_property
    def worst(self) -> dict[str, Ints]:
        """Each segment's worst piece by each measure. Of equals, it is the one that is worst by the others."""
        scores, area = self.results.scores, self.results.consequence.area_m2
        # A piece that could not be scored comes after those that were, but before a harmless one.
        risk = [np.round(scores.relative_risk_score, 9), scores.leak_impact_factor == 0, scores.index_sum]
        by_area, by_cost = ([area == 0, np.nan_to_num(-values)] for values in (area, self.cost_usd))
        likelihood = self.results.likelihood
        measures = {
            "risk": [*risk, *by_cost],
            "area": [*by_area, *risk, *by_cost],
            "cost": [*by_cost, *risk],
            "likelihood": [-likelihood.total_df, likelihood.plan.due_day, *risk, *by_cost],
            "plan": [likelihood.plan.due_day, -likelihood.total_df, *risk, *by_cost],
        }
        return {measure: self.worst_by(keys) for measure, keys in measures.items()}

    def worst_by(self, keys: list[Any]) -> Ints:
        """Each segment's piece that is lowest by the first key, then by the next."""
        if len(self.cut.first_piece) == len(self.length_m):
            return self.cut.first_piece
        return np.lexsort([*reversed(keys), ~self.cut.counts, self.cut.segment_of])[self.cut.first_piece]

    def on_any_piece(self, masks: Mapping[str, Bools]) -> dict[str, Bools]:
        if len(self.cut.first_piece) == len(self.length_m):
            return dict(masks)
        return {
            name: np.logical_or.reduceat(rows & self.cut.counts, self.cut.first_piece) for name, rows in masks.items()
        }

    def length_by(self, classes: Choice, unknown: str | None) -> dict[str, float]:
        """By piece, so that the totals are the same however the segments are cut."""
        lengths = np.roll(np.bincount(classes.codes + 1, self.length_m, len(classes.labels) + 1), -1)
        names = [*classes.labels, unknown]
        return {name: length for name, length in zip(names, lengths.round(3).tolist(), strict=True) if name}

    def highest(self, values: Floats) -> Floats:
        """Each segment's highest known value. A 0 beside an unknown piece says nothing, and is unknown."""
        found = np.where(self.cut.counts, values, -np.inf)
        highest, whole = (pick.reduceat(found, self.cut.first_piece) for pick in (np.fmax, np.maximum))
        return np.where(highest > 0, highest, whole)

    def mean(self, values: Floats) -> Floats:
        """Each segment's mean by length, over the pieces where the value is known."""
        if len(self.cut.first_piece) == len(self.length_m):
            return values
        weight = np.add.reduceat(self.length_m * ~np.isnan(values), self.cut.first_piece)
        total = np.add.reduceat(self.length_m * np.nan_to_num(values), self.cut.first_piece)
        return total / np.where(np.isnan(self.highest(values)), np.nan, weight)
