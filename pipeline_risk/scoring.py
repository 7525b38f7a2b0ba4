"""One partition, from its runs to its part of the result: pieces -> kinds -> models -> tables and sums."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pipeline_risk_layers.arrays import Floats, Ints

from .inputs.checks import report_overruled, warn_of_datums, warn_of_implausible
from .inputs.completion import complete
from .inputs.remarks import Places, Remarks
from .inputs.sources import Source, gather
from .models.columns import Columns, Origin, distinct_rows, taken
from .models.evaluation import evaluate
from .partitions import Partition
from .results.details import piece_table, working_table
from .results.gaps import report_gaps
from .results.likelihood_notices import report_likelihood
from .results.quantitative_notices import report_quantitative
from .results.scored import Scored
from .results.segments import segment_table
from .results.societal import societal_table
from .results.spool import Packed, packed
from .results.summary import sums_of
from .results.sums import Sums
from .segmentation import middles
from .surroundings.population import people_in_radius, with_density


@dataclass(frozen=True)
class Part:
    tables: Packed
    societal: pd.DataFrame
    sums: Sums
    remarks: Remarks


def _kinds(given: Columns, radius_m: Floats, sources: list[Source]) -> tuple[Ints, Ints]:
    """A piece of each kind, and the kind of each piece.

    A layer's density differs on every piece, but its classes are inputs of their own, and costs are linear in it.
    """
    density = given["population"]
    bears = (given.origins["population"] != Origin.LAYER) | ~np.isnan(given["cost_risk_target"])
    for source in sources:
        if (source.field, source.origin) == ("population", Origin.SETTING):
            bears |= density == source.runs.values[0]
    alike = given.values | {"population": np.where(bears, density, np.nan)}
    return distinct_rows([radius_m, *alike.values(), *given.origins.values()])


def score(partition: Partition) -> Scored:
    model, edges, parser = partition.model, partition.cut.pieces, partition.parser
    sources, peak = with_density(partition.sources, partition.population, edges)
    given, radius_m = gather(sources, middles(edges), parser), partition.radius_m.at(middles(edges))
    first, kind = _kinds(given, radius_m, sources)
    inputs = replace(taken(given, first), extremes=partition.extremes)
    complete(inputs, parser, model, radius_m[first])
    origin = inputs.origins["population"][kind]
    density = np.where(origin == Origin.LAYER, given["population"], inputs["population"][kind])
    results = evaluate(inputs, model, (kind, density))
    people = people_in_radius(density, origin, results.impact_radius_m[kind], peak, model)
    return Scored(partition, sources, kind, inputs, results, density, people)


def _remarks(scored: Scored) -> Remarks:
    partition, inputs, results, remarks = scored.partition, scored.inputs, scored.results, Remarks()
    model, parser = partition.model, partition.parser
    places = Places(partition.routes, partition.cut.pieces, scored.length_m, scored.kind, partition.whole_m)
    warn_of_implausible(inputs, places, remarks)
    warn_of_datums(partition.shifts, results.impact_radius_m, places, remarks)
    report_gaps(scored, places, remarks)
    report_likelihood(inputs, results.likelihood, model["api581"], places, remarks)
    report_quantitative(inputs, results.quantitative, model, places, remarks)
    report_overruled(scored.sources, inputs, parser, places, remarks)
    return remarks


def part_of(partition: Partition) -> Part:
    scored = score(partition)
    segments = segment_table(scored)
    tables = packed(segments, piece_table(scored), working_table(scored))
    return Part(tables, societal_table(scored), sums_of(scored, segments), _remarks(scored))
