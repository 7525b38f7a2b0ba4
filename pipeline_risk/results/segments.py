"""The table of segments: the properties that every output format carries."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pipeline_risk_layers.arrays import Floats
from pipeline_risk_layers.stationing import Stationing

from ..models.api581.consequence import area_category
from ..models.muhlbauer.items import INDICES
from .likelihood import likelihood_properties
from .locations import location_properties
from .quantitative import quantitative_properties
from .records import joined_names, significant, text_column
from .scored import Scored

RANKED_BY = {"relative_risk_score": 1, "people_in_radius": -1, "cof_usd": -1}
"""In order of precedence: 1 where a low value is worse, and -1 where a high one is."""


def segment_table(scored: Scored) -> gpd.GeoDataFrame:
    routes, inputs, results = scored.reading.routes, scored.inputs, scored.results
    scores, consequence = results.scores, results.consequence
    start, end = scored.cut.segments[:-1], scored.cut.segments[1:]
    route = routes.route_at(start)
    from_m, to_m = np.round(start - routes.bounds[route], 3), np.round(end - routes.bounds[route], 3)
    risk, area, cost = (scored.worst[measure] for measure in ("risk", "area", "cost"))

    def named(name: str) -> NDArray[Any]:
        return inputs.choice(name).names("unknown")[risk]

    measures: dict[str, Any] = {
        "product": named("product"),
        "diameter_mm": 1000 * inputs["diameter"][risk],
        "maop_bar": inputs["maop"][risk] / 1e5,
        "land_use": named("land_use"),
        "soil_corrosivity": named("soil_corrosivity"),
        "soil_texture": named("soil_texture"),
        "population_class": named("population_class"),
        "impact_radius_m": scored.highest(results.impact_radius_m),
        "people_in_radius": scored.highest(scored.people),
        "population_per_km2": scored.mean(np.where(inputs.known("population"), 1e6 * inputs["population"], np.nan)),
        **{index: scores.points[index][risk] for index in INDICES},
        "index_sum": scores.index_sum[risk],
        "weakest_index": scores.weakest_index[risk],
        "weakest_index_name": scores.weakest_index_name.names()[risk],
        "failure_probability_score": scores.failure_probability_score[risk],
        "leak_impact_factor": scores.leak_impact_factor[risk],
        "relative_risk_score": scores.relative_risk_score[risk],
        "risk_band": scores.risk_band.names()[risk],
        "cof_damage_area_m2": consequence.damage_area_m2[area],
        "cof_injury_area_m2": consequence.injury_area_m2[area],
        "cof_area_m2": consequence.area_m2[area],
        "cof_category": area_category(consequence.area_m2[area], scored.reading.model.constants["api581"]).names(),
        "cof_usd": scored.cost_usd[cost],
        **likelihood_properties(scored),
        **location_properties(scored),
        **quantitative_properties(scored),
        "assumed": joined_names(scored.on_any_piece(scored.assumed), len(start)),
    }
    table = pd.DataFrame(
        {
            "segment_id": text_column(scored.segment_ids),
            "route_id": text_column(np.array(routes.ids, dtype=object)[route]),
            "from_m": from_m,
            "to_m": to_m,
            "length_m": np.round(to_m - from_m, 3),
            **_stations(scored.reading.network.stationing, start, end),
            **{
                name: text_column(v) if v.dtype == object else v if v.dtype.kind in "ib" else significant(v)
                for name, v in measures.items()
            },
        }
    )
    table.insert(table.columns.get_loc("risk_band") + 1, "risk_rank", _ranks(table))
    return gpd.GeoDataFrame(table, geometry=routes.lines(start, end), crs="EPSG:4326")


def _stations(stationing: Stationing | None, start: Floats, end: Floats) -> dict[str, Any]:
    """To about a millimetre. A route without M values has none of these properties."""
    if stationing is None:
        return {}
    decimals = 3 if stationing.unit in ("m", "ft") else 6
    return {
        "from_station": np.round(stationing.at(start), decimals),
        "to_station": np.round(stationing.at(end, ending=True), decimals),
        "station_unit": text_column([stationing.unit] * len(start)),
    }


def _ranks(table: pd.DataFrame) -> pd.Series:
    """1 is the lowest score. Equal scores go by people, then cost, then place."""
    order = np.lexsort([sign * table[name] for name, sign in reversed(RANKED_BY.items())])
    ranks = pd.Series(np.argsort(order) + 1, dtype="Int64")
    return ranks.where(table["relative_risk_score"].notna())
