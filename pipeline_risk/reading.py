"""Reading a study's files into routes and runs."""

from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import shapely

from pipeline_risk_layers.files.layers import Layer, open_layer, read_vector
from pipeline_risk_layers.files.tables import key
from pipeline_risk_layers.joining import Network, build_routes
from pipeline_risk_layers.problems import InputError, Notices, suggestion
from pipeline_risk_layers.projection import DatumShift, describe_crs
from pipeline_risk_layers.runs import Runs
from pipeline_risk_layers.vertices import line_column

from .inputs.ceilings import Ceilings
from .inputs.checks import distance
from .inputs.events import event_sources, read_event_table
from .inputs.model_file import load_model
from .inputs.route_columns import column_sources, route_columns
from .inputs.sources import setting_sources
from .inputs.study import Study
from .inputs.values import Parser
from .inputs.where import kept_by
from .proposals import report_likely_columns
from .segmentation import SLIVER_M
from .surroundings.attached import Attached
from .surroundings.further import KINDS, attach_further, attach_valves
from .surroundings.land_use import attach_land_use, land_use_reader
from .surroundings.population import Population, attach_population
from .surroundings.soil import attach_soil

AREA_LAYERS = ("population", "land_use", "soil")


def read_network(study: Study, notices: Notices, ceilings: Ceilings) -> Network:
    file = read_vector(study.route, study.request("route"), notices)
    ceilings.check_vertices(file.name, int(shapely.get_num_coordinates(file.shapes).sum()))
    id_column = study.route_id or next((name for name in file.fields if key(name) == "route_id"), None)
    if id_column is None and file.is_vertices and (id_column := line_column(file)):
        notices.add(
            "note", f"{file.name}: rows that share a value of '{id_column}' are one route. --route-id names another."
        )
    network = build_routes(file, id_column, kept_by(study.where, file, notices), notices)
    if stationing := network.stationing:
        unit = (
            f"in {stationing.unit}, going by its length"
            if stationing.unit
            else "in a unit that its length does not show"
        )
        notices.add(
            "note", f"{file.name} has its own stationing, {unit}. Segments give it as from_station and to_station."
        )
    return network


class Reading:
    """The routes, and the sources read so far. Layers are attached one by one, since some need the others."""

    def __init__(self, study: Study, notices: Notices, ceilings: Ceilings) -> None:
        for kind in sorted(study.layer.keys() - set(KINDS)):
            raise InputError(f"There is no layer kind '{kind}'. {suggestion(kind, KINDS)}")
        self.study, self.notices = study, notices
        self.model = load_model(study.model, notices)
        self.parser = Parser(self.model.constants, study.as_of)
        self.sources = setting_sources(study.set, self.parser, notices)

        self.network = network = read_network(study, notices, ceilings)
        self.routes, file = network.routes, network.file
        longest_m = min(study.max_length, study.fixed_length or np.inf)
        ceilings.check_segments(np.floor(self.routes.length_m / longest_m))
        self.columns = route_columns(network, study.column, self.parser, notices)
        self.sources += column_sources(network, self.columns, notices)
        self.shifts: dict[str, DatumShift] = {}
        self.files: list[dict[str, Any]] = [
            self._record("route", file)
            | {"features": len(file.shapes), "route_id": network.id_column}
            | ({"where": study.where} if study.where else {})
            | ({"station_unit": network.stationing.unit} if network.stationing else {})
        ]
        if study.events is not None:
            table = read_event_table(study.events, study.request("events"), notices)
            self.sources += event_sources(table, network, self.parser, notices)
            self.files.append(
                {"role": "events", "name": table.name, "sha256": table.sha256, "rows": len(table.rows)}
                | ({"sublayer": table.sheet} if table.sheet else {})
            )
        given_inputs = {source.field for source in self.sources} | {
            found[0].name for name in study.column if (found := self.parser.find(name))
        }
        used = {column.heading.name for column in self.columns}
        report_likely_columns(file, given_inputs, used, self.parser, notices)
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
        study, rest = self.study, (impact_radius_m, self.model.constants, self.notices)
        with self._open("population") as layer:
            self.population = attach_population(
                self.routes, layer, study.population_field, study.population_kind, *rest
            )
            self._keep(self.population.layer, layer)

    def attach_valves(self, spacing_m: Runs, bore_m: Runs) -> None:
        with self._open("valves") as layer:
            self._keep(attach_valves(self.routes, layer, spacing_m, bore_m, self.model.constants, self.notices), layer)

    def attach(self, role: str) -> None:
        study, routes, rest = self.study, self.routes, (self.parser, self.model.constants, self.notices)
        with self._open(role) as layer:
            if role == "land_use":
                scheme = land_use_reader(study, *rest)
                found = attach_land_use(routes, layer, study.land_use_field, scheme, self.model.constants, self.notices)
            elif role == "soil":
                found = attach_soil(routes, layer, study.soil_field, *rest)
            else:
                found = attach_further(role, routes, layer, *rest)
            self._keep(found, layer)

    def _open(self, role: str) -> AbstractContextManager[Layer]:
        return open_layer(self._given[role], self.study.request(role), self.notices)

    def _record(self, role: str, file: Layer) -> dict[str, Any]:
        shift = file.plane.datum_shift(self.routes.lon, self.routes.lat)
        self.shifts.setdefault(file.name, shift)
        return {
            "role": role,
            "name": file.name,
            "sha256": file.sha256,
            "crs": describe_crs(file.plane.crs),
            "datum_accuracy_m": shift.accuracy_m,
            **({"sublayer": file.sublayer} if file.sublayer else {}),
        }

    def _keep(self, layer: Attached, file: Layer) -> None:
        self.layers[layer.role] = layer
        self.sources += layer.sources
        self.files.append(self._record(layer.role, file) | layer.fields)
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
