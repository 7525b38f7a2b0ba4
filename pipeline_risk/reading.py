"""Reading a study's files into routes and runs."""

from typing import Any

import numpy as np
import shapely

from pipeline_risk_layers.files.layers import open_layer
from pipeline_risk_layers.files.tables import key
from pipeline_risk_layers.files.vectors import Vector, read_vector
from pipeline_risk_layers.joining import build_routes
from pipeline_risk_layers.problems import InputError, Notices, suggestion
from pipeline_risk_layers.projection import describe_crs, parse_crs
from pipeline_risk_layers.routes import Routes
from pipeline_risk_layers.runs import Runs

from .inputs.ceilings import Ceilings
from .inputs.checks import distance
from .inputs.events import read_events
from .inputs.model_file import load_model
from .inputs.route_columns import column_sources
from .inputs.sources import setting_sources
from .inputs.study import Study
from .inputs.values import Parser
from .segmentation import SLIVER_M
from .surroundings.attached import Attached
from .surroundings.further import KINDS, attach_further, attach_valves
from .surroundings.land_use import attach_land_use
from .surroundings.population import Population, attach_population
from .surroundings.soil import attach_soil

AREA_LAYERS = ("population", "land_use", "soil")


def read_routes(
    source: Any, crs: Any, route_id: str | None, notices: Notices, ceilings: Ceilings
) -> tuple[Vector, str | None, Routes, Runs]:
    """The file, its column of route ids, the routes, and runs of the feature that each stretch came from."""
    file = read_vector(source, "route", notices, None if crs is None else parse_crs(crs))
    ceilings.check_vertices(file.name, int(shapely.get_num_coordinates(file.shapes).sum()))
    id_column = route_id or next((name for name in file.fields if key(name) == "route_id"), None)
    return file, id_column, *build_routes(file, id_column, notices)


class Reading:
    """The routes, and the sources read so far. Layers are attached one by one, since some need the others."""

    def __init__(self, study: Study, notices: Notices, ceilings: Ceilings) -> None:
        for kind in sorted(study.layer.keys() - set(KINDS)):
            raise InputError(f"There is no layer kind '{kind}'. {suggestion(kind, KINDS)}")
        self.study, self.notices = study, notices
        self.model = load_model(study.model, notices)
        self.parser = Parser(self.model.constants, study.as_of)
        self.sources = setting_sources(study.set, self.parser)

        file, id_column, self.routes, features = read_routes(study.route, study.crs, study.route_id, notices, ceilings)
        longest_m = min(study.max_length, study.fixed_length or np.inf)
        ceilings.check_segments(np.floor(self.routes.length_m / longest_m))
        self.sources += column_sources(file, features, study.column, self.parser, notices)
        self.files: list[dict[str, Any]] = [
            {
                "role": "route",
                "name": file.name,
                "sha256": file.sha256,
                "crs": describe_crs(file.plane.crs),
                "features": len(file.shapes),
                "route_id": id_column,
            }
        ]
        if study.events is not None:
            table, sources = read_events(study.events, self.routes, self.parser, notices)
            self.sources += sources
            self.files.append({"role": "events", "name": table.name, "sha256": table.sha256, "rows": len(table.rows)})
        self.layers: dict[str, Attached] = {}
        self.population: Population | None = None
        given = {**{role: getattr(study, role) for role in AREA_LAYERS}, **dict(sorted(study.layer.items()))}
        self._given = {role: source for role, source in given.items() if source is not None}

    def waiting(self) -> list[str]:
        return [role for role in self._given if role not in self.layers]

    def changes(self) -> list[Runs]:
        """Everything whose changes cut segments."""
        return [source.runs for source in self.sources] + ([self.population.known] if self.population else [])

    def count_people(self, impact_radius_m: Runs) -> None:
        study = self.study
        with open_layer(study.population, "population", self.notices) as layer:
            self.population = attach_population(
                self.routes,
                layer,
                study.population_field,
                study.population_kind,
                impact_radius_m,
                self.model.constants,
                self.notices,
            )
        self._keep(self.population.layer)

    def attach_valves(self, spacing_m: Runs, bore_m: Runs) -> None:
        with open_layer(self._given["valves"], "valves", self.notices) as layer:
            self._keep(attach_valves(self.routes, layer, spacing_m, bore_m, self.model.constants, self.notices))

    def attach(self, role: str) -> None:
        study, routes, rest = self.study, self.routes, (self.parser, self.model.constants, self.notices)
        with open_layer(self._given[role], role, self.notices) as layer:
            if role == "land_use":
                self._keep(attach_land_use(routes, layer, study.land_use_field, study.land_use_scheme, *rest))
            elif role == "soil":
                self._keep(attach_soil(routes, layer, study.soil_field, *rest))
            else:
                self._keep(attach_further(role, routes, layer, *rest))

    def _keep(self, layer: Attached) -> None:
        self.layers[layer.role] = layer
        self.sources += layer.sources
        self.files.append(
            {"role": layer.role, "name": layer.name, "sha256": layer.sha256, "crs": layer.crs, **layer.fields}
        )
        title = f"The {layer.role.replace('_', '-')} layer ({layer.name})"
        missing_m = self.routes.length_m - layer.touched_m
        if all(np.isnan(source.runs.values).all() for source in layer.sources):
            self.notices.add(
                "warning",
                f"{title} MISSES THE ROUTE, or has no usable value anywhere on it, so all that it would say is "
                "unknown. Check its area, both coordinate systems, and any warning about its values.",
            )
        elif layer.role in AREA_LAYERS and missing_m >= SLIVER_M:
            share = missing_m / self.routes.length_m
            self.notices.add(
                "warning" if share >= 0.01 else "note",
                f"{title} gives no value on {distance(missing_m)} ({share:.1%}) of the route.",
            )
