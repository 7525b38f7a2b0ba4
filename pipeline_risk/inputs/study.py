"""A study: everything that the user asks for, from flags, a TOML file or Python."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

import geopandas as gpd
import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from pipeline_risk_layers.files.identity import PathLike, existing
from pipeline_risk_layers.files.text import split_commas
from pipeline_risk_layers.problems import InputError, Notices, suggestion

from . import fields
from .numbers import parse_date
from .toml_files import read_toml
from .values import parse_quantity

_FILES = ("route", "population", "soil", "land_use", "events", "model")
_SEGMENT_LENGTH = fields.Field("a segment length", "", dimension="length", unit="m", low=2, high=1e8)


def _source(kind: type) -> BeforeValidator:
    def check(value: object) -> object:
        if not isinstance(value, str | os.PathLike | kind):
            raise ValueError(f"it must be a path or a {kind.__name__}.")
        return value

    return BeforeValidator(check)


def _metres(value: object) -> float:
    metres = parse_quantity(_SEGMENT_LENGTH, value, "m")
    if not metres > 0:
        raise ValueError("it must be at least 2 m.")
    return metres


Geodata = Annotated[Any, _source(gpd.GeoDataFrame)]
Metres = Annotated[float, BeforeValidator(_metres)]


class Study(BaseModel):
    """The names are those of the command line's flags."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    route: Geodata
    name: str | None = None
    population: Geodata = None
    population_field: str | None = None
    population_kind: Literal["count", "density"] | None = None
    soil: Geodata = None
    soil_field: dict[str, str] = {}
    land_use: Geodata = None
    land_use_field: str | None = None
    land_use_scheme: str | Path | None = None
    layer: dict[str, Geodata] = {}
    events: Annotated[Any, _source(pd.DataFrame)] = None
    set: dict[str, Any] = {}
    column: dict[str, str] = {}
    route_id: str | None = None
    crs: Any = None
    max_length: Metres = 250.0
    fixed_length: Metres | None = None
    as_of: Annotated[date, BeforeValidator(parse_date)] = Field(default_factory=date.today)
    model: Path | None = None
    out: Path | None = None
    format: Annotated[list[str] | None, BeforeValidator(split_commas)] = None

    def paths(self) -> list[Path]:
        """The files that the study reads."""
        sources = [*(getattr(self, name) for name in _FILES), self.land_use_scheme, *self.layer.values()]
        return [Path(source).absolute() for source in sources if isinstance(source, str | os.PathLike)]


def load_study(route: PathLike | gpd.GeoDataFrame, options: Mapping[str, Any], notices: Notices) -> Study:
    """A study from a route or a study file. Options that are not None replace the file's."""
    given: dict[str, Any] = {"route": route}
    place = ""
    if isinstance(route, str | os.PathLike) and Path(route).suffix.lower() == ".toml":
        path = existing(route)
        given, place = _with_paths_from(Path(route).parent, read_toml(path, notices)), f"{path.name}: "
    for name, value in options.items():
        if isinstance(value, Mapping) and isinstance(given.get(name), dict):
            given[name] = {**given[name], **value}
        elif value is not None:
            given[name] = value
    try:
        study = Study(**given)
    except ValidationError as error:
        raise InputError(place + _first_fault(error)) from None
    for option in ("population_field", "population_kind", "soil_field", "land_use_field", "land_use_scheme"):
        layer = option.rpartition("_")[0]
        if given.get(option) and getattr(study, layer) is None:
            raise InputError(f"{place}{option} is given, but no {layer} layer. Add --{layer.replace('_', '-')} FILE.")
    return study


def _with_paths_from(folder: Path, table: dict[str, Any]) -> dict[str, Any]:
    """Paths in a study file count from the file's own folder. Names may be spelt as the flags are."""

    def placed(value: Any) -> Any:
        return folder / value.replace("\\", "/") if isinstance(value, str) else value

    given = {name.lower().replace("-", "_"): value for name, value in table.items()}
    given |= {name: placed(given[name]) for name in (*_FILES, "out") if name in given}
    if isinstance(layers := given.get("layer"), dict):
        given["layer"] = {kind: placed(value) for kind, value in layers.items()}
    if isinstance(scheme := given.get("land_use_scheme"), str) and Path(scheme).suffix:
        given["land_use_scheme"] = placed(scheme)
    return given


def _first_fault(error: ValidationError) -> str:
    fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    name = ".".join(map(str, fault["loc"]))
    if fault["type"] == "extra_forbidden":
        return f"there is no option '{name}'. {suggestion(name, Study.model_fields)} Inputs go under [set]."
    if fault["type"] == "missing":
        return f"'{name}' is needed, as in {name} = \"line.shp\"."
    if fault["type"] == "value_error":
        return f"{name}: {fault['msg'].removeprefix('Value error, ')}"
    return f"{name}: {fault['msg'].lower()}, not {fault['input']!r}."
