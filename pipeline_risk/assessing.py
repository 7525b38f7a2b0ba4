"""The flow: files -> routes -> runs -> segments -> models -> assessment."""

from collections.abc import Callable, Mapping
from datetime import date
from typing import Any, Literal, TypeAlias

import geopandas as gpd
import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats
from pipeline_risk_layers.files.identity import PathLike
from pipeline_risk_layers.problems import Notices
from pipeline_risk_layers.runs import Runs

from .equipment.assessing import run_register
from .inputs.ceilings import NO_CEILINGS, Ceilings
from .inputs.checks import Places, refuse_impossible, report_overruled, warn_of_datums, warn_of_implausible
from .inputs.completion import complete
from .inputs.sources import Source, gather
from .inputs.study import Study, load_study
from .models.api581.line import bore_m
from .models.columns import Columns, Origin
from .models.evaluation import evaluate, evaluate_radius_m
from .reading import Reading
from .results.assessment import Assessment
from .results.gaps import report_gaps
from .results.likelihood_notices import compare_with_observed, report_likelihood
from .results.scored import Scored
from .segmentation import cut, middles, natural_edges
from .surroundings.population import people_in_radius

Geodata: TypeAlias = PathLike | gpd.GeoDataFrame
Progress = Callable[[str, float], None]

_NO_RADIUS_YET = Runs.constant(np.nan)


def assess(
    route: Geodata,
    *,
    population: Geodata | None = None,
    population_field: str | int | None = None,
    population_kind: Literal["count", "density"] | None = None,
    soil: Geodata | None = None,
    soil_field: Mapping[str, str | int] | None = None,
    land_use: Geodata | None = None,
    land_use_field: str | int | None = None,
    land_use_scheme: PathLike | None = None,
    layer: Mapping[str, Geodata] | None = None,
    events: PathLike | pd.DataFrame | None = None,
    equipment: PathLike | pd.DataFrame | None = None,
    equipment_history: PathLike | pd.DataFrame | None = None,
    equipment_set: Mapping[str, Any] | None = None,
    set: Mapping[str, Any] | None = None,
    column: Mapping[str, str] | None = None,
    route_id: str | None = None,
    where: str | None = None,
    crs: Any = None,
    layer_crs: Mapping[str, Any] | None = None,
    sublayer: str | Mapping[str, str] | None = None,
    encoding: str | None = None,
    max_length: float | str | None = None,
    fixed_length: float | str | None = None,
    as_of: date | str | None = None,
    model: PathLike | None = None,
    name: str | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """Cut a route into segments, and score each one.

    `route` is a file of lines, a GeoDataFrame or a study file (.toml). The options are the flags of
    `pipeline-risk assess`, and replace those of a study file; a repeatable flag is a dict, as in
    `set={"diameter": "16in"}`. `progress` is called with the step under way and the share done.

    Raises `InputError`, with the cause and the mend, for input that cannot be assessed.
    """
    options = {option: value for option, value in locals().items() if option in Study.model_fields}
    notices = Notices()
    return run_study(load_study(options.pop("route"), options, notices), notices, progress)


def run_study(
    study: Study, notices: Notices, progress: Progress | None = None, ceilings: Ceilings = NO_CEILINGS
) -> Assessment:
    report = progress or (lambda step, share: None)
    report("Reading the route", 0.0)
    reading = Reading(study, notices, ceilings)
    routes, model = reading.routes, reading.model.constants
    equipment = None
    if study.equipment is not None:
        report("Assessing equipment", 0.02)
        equipment = run_register(study, reading.model, routes, Notices())

    def inputs_on(edges: Floats, sources: list[Source], radius: Runs = _NO_RADIUS_YET) -> Columns:
        positions = middles(edges)
        inputs = gather(sources, positions, reading.parser)
        complete(inputs, reading.parser, model, radius.at(positions))
        refuse_impossible(inputs, Places(routes, edges))
        return inputs

    def natural() -> Floats:
        return natural_edges(routes, reading.changes())

    # People are counted in the impact circle, and the circle follows from the pipe and its valves.
    edges = natural()
    inputs = inputs_on(edges, reading.sources)
    if "valves" in study.layer:
        report("Attaching valves", 0.05)
        reading.attach_valves(Runs.of(edges[:-1], inputs["valve_spacing"]), Runs.of(edges[:-1], bore_m(inputs)))
        edges = natural()
        inputs = inputs_on(edges, reading.sources)
    radius = Runs.of(edges[:-1], evaluate_radius_m(inputs, model))
    if study.population is not None:
        report("Counting people", 0.1)
        reading.count_people(radius)
    for done, role in enumerate(waiting := reading.waiting()):
        report(f"Attaching {role.replace('_', ' ')}", 0.5 + 0.3 * done / len(waiting))
        reading.attach(role)

    report("Scoring segments", 0.8)
    cuts = cut(routes, natural(), study.max_length, study.fixed_length)
    ceilings.check_segments(len(cuts.pieces) - 1)
    peak, sources = np.full(len(cuts.pieces) - 1, np.nan), list(reading.sources)
    if reading.population:
        peak, density = reading.population.peaks_and_densities(cuts.pieces)
        label = f"population layer {reading.population.layer.name}"
        sources.append(Source("population", Origin.LAYER, Runs(cuts.pieces[:-1], density), label))
    inputs = inputs_on(cuts.pieces, sources, radius)
    results = evaluate(inputs, model)

    people = people_in_radius(inputs, results.impact_radius_m, peak, model)
    places = Places(routes, cuts.pieces)
    warn_of_implausible(inputs, places, notices)
    warn_of_datums(reading.shifts, results.impact_radius_m, places, notices)
    report_gaps(inputs, results, people, reading.parser, model, places, notices)
    report_likelihood(inputs, results.likelihood, model["api581"], places, notices)
    compare_with_observed(results.likelihood, np.diff(cuts.pieces), model["api581"], notices)
    report_overruled(sources, inputs, reading.parser, places, notices)
    assessment = Assessment(Scored(reading, sources, cuts, inputs, results, people), equipment)
    report("Scored", 1.0)
    return assessment
