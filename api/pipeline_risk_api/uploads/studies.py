"""A form as a study. Every path in it is one that we made: a client's text is only ever the name of a stored layer."""

import re
from datetime import date
from pathlib import Path
from typing import Any

from pipeline_risk.inputs.study import Study
from pipeline_risk.reading import AREA_LAYERS
from pipeline_risk.surroundings.further import KINDS
from pipeline_risk_layers.problems import InputError, suggestion

from ..jobs.tasks import StoredStudy
from ..refusals import NotFound
from ..store.assessments import Run, Source
from ..store.folders import share
from ..store.names import LAYER_NAME, checked_name
from ..store.opening import Store
from .files import save_geodata, save_table
from .receiving import Form

LAYER_ROLES = (*AREA_LAYERS, *KINDS)
TABLE_ROLES = ("events", "land_use_scheme", "model")
STUDY_FIELDS = ("route", *LAYER_ROLES, *TABLE_ROLES, "name", "settings")

LAYER_SETTINGS = {
    "population_field": "population",
    "population_kind": "population",
    "soil_field": "soil",
    "land_use_field": "land_use",
    "land_use_scheme": "land_use",
}
"""The settings that say how to read a layer, and the layer that each is for."""

_NEVER_TEXT = ("route", "events", "model")


def stage(form: Form, folder: Path, store: Store, earlier: Run | None = None) -> StoredStudy:
    """Put the study's files in `folder`. A rerun keeps all of the earlier run that the form does not replace."""
    given = _given(form)
    name = given.pop("name", earlier and earlier.name)
    if not isinstance(name, str | None):
        raise InputError("settings.name must be text.")
    by_name = {role: given.pop(role) for role in (*LAYER_ROLES, "events", "model") if role in given}

    inputs: dict[str, Source] = {}
    settings = dict(earlier.settings) if earlier else {}
    replaced = {*form.files, *by_name, *given.keys() & {"land_use_scheme"}}
    if earlier:
        # How the earlier layer was read says nothing about its replacement.
        replaced |= {key for key, role in LAYER_SETTINGS.items() if role in replaced}
        settings = {key: value for key, value in settings.items() if key not in replaced}
        for role in earlier.inputs.keys() - replaced:
            inputs[role] = _shared(earlier.inputs[role], store.folders.inputs(earlier.id) / role, folder / role)
    for role, layer_name in by_name.items():
        if layer_name is not None:
            try:
                layer = store.layers.get(layer_name)
            except NotFound as error:
                raise InputError(f"{role}: {error}") from None
            inputs[role] = _shared(layer.source, store.folders.layers / layer.id, folder / role)
            own = (key for key in layer.settings if LAYER_SETTINGS[key] == role and key not in form.files)
            settings |= {key: layer.settings[key] for key in own}
    for role in form.files.keys() - {"settings"}:
        save = save_table if role in TABLE_ROLES else save_geodata
        inputs[role] = {"file": save(role, form.files[role], folder / role)}
    if "route" not in inputs:
        raise InputError("The form has no route. Send its file in the field 'route', as in: curl -F route=@line.zip")

    settings = _merged(settings, given)
    # The date is an input, so it is fixed now, for a job that runs after midnight and for every rerun.
    settings.setdefault("as_of", date.today().isoformat())
    return StoredStudy(folder, checked_name(name or "") or None, settings, dict(sorted(inputs.items())))


def check_scheme(scheme: object) -> None:
    if scheme is not None and not (isinstance(scheme, str) and re.fullmatch(r"[\w -]+", scheme)):
        raise InputError(
            "land_use_scheme must be the name of a scheme, such as nlcd, and never a path. "
            "A table of your own goes with the assessment, as a file in the form field land_use_scheme."
        )


def _given(form: Form) -> dict[str, Any]:
    """The settings, with the form's other text among them, and every layer under its own role."""
    given = form.settings()
    for key in sorted(given.keys() - Study.model_fields.keys()):
        options = Study.model_fields.keys() - {"out", "format", *_NEVER_TEXT}
        raise InputError(
            f"settings has no option '{key}'. {suggestion(key[:100], sorted(options))} Inputs go in 'set'."
        )
    # Every format can be downloaded.
    given.pop("format", None)
    further = given.pop("layer", None) or {}
    if not isinstance(further, dict) or further.keys() - set(KINDS):
        raise InputError(f"settings.layer must give the names of stored layers for some of: {', '.join(KINDS)}.")
    given |= further
    for key, text in form.texts.items():
        if key != "settings" and given.setdefault(key, text) != text:
            raise InputError(f"{key} is given both in the form and in settings. Keep one.")

    if "out" in given:
        raise InputError("settings cannot hold 'out', or any path. Download the result when it is done.")
    for key in _NEVER_TEXT:
        if given.get(key) is not None or (key == "route" and key in given):
            raise InputError(f"{key} must be sent as a file, never as a path: curl -F {key}=@FILE")
    for role in LAYER_ROLES:
        layer = given.get(role)
        if layer is not None and not (isinstance(layer, str) and re.fullmatch(LAYER_NAME, layer)):
            raise InputError(
                f"{role} must be a file (curl -F {role}=@FILE) or the name of a stored layer, and never a path."
            )
    for key in sorted(given.keys() & form.files.keys()):
        if given.pop(key) is not None:
            raise InputError(f"{key} is given both as a file and in settings. Keep one.")
    check_scheme(given.get("land_use_scheme"))
    crs = given.get("crs")
    if not isinstance(crs, str | int | None) or re.search(r"(grids|file|model|init)\s*=\s*\S*[/\\]", str(crs), re.I):
        raise InputError("settings.crs must be a code such as EPSG:32749, WKT or a PROJ string, and name no path.")
    return given


def _shared(source: Source, home: Path, target: Path) -> Source:
    if "registered" not in source:
        try:
            share(home, target)
        except FileNotFoundError:
            raise InputError(f"{source['file']} was deleted just now. Send it again.") from None
    return source


def _merged(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """As in a JSON merge patch: objects are merged, and null removes."""
    merged = dict(base)
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        elif isinstance(value, dict):
            merged[key] = _merged(merged[key] if isinstance(merged.get(key), dict) else {}, value)
        else:
            merged[key] = value
    return merged
