"""The land-use layer."""

import re
from pathlib import Path

from pipeline_risk_layers.files.layers import Layer
from pipeline_risk_layers.files.tables import key, read_table
from pipeline_risk_layers.joining import id_text
from pipeline_risk_layers.problems import InputError, Notices, listing, suggestion
from pipeline_risk_layers.routes import Routes
from pipeline_risk_layers.sampling import sample

from ..inputs.values import Parser
from ..models.columns import Constants
from .attached import Attached, attached, decoded, only_field

_FIELD_NAMES = r"land_?use|land_?cover|f?class|(grid_?)?code(_\d\d)?"


def attach_land_use(
    routes: Routes,
    layer: Layer,
    field: str | None,
    scheme: str | Path | None,
    parser: Parser,
    model: Constants,
    notices: Notices,
) -> Attached:
    field = field or only_field(layer, _FIELD_NAMES, "--land-use-field")
    used, classes = _scheme(scheme or "names", parser, model, notices)
    (found,) = sample(routes, layer, [field], notices)
    codes = [_code(value) for value in found.distinct]
    if scheme is None and codes and not classes.keys() & codes:
        raise InputError(
            f"{layer.name}: its values ({listing(codes)}) are not our land-use names. Say what they mean with "
            f"--land-use-scheme: {', '.join(model['land_use_schemes'])}, or a table of your own."
        )

    def read(value: object) -> float:
        if _code(value) not in classes:
            raise InputError(f"They are not in the scheme '{used['scheme']}'.")
        return classes[_code(value)]

    runs = decoded(found, read, layer.name, notices)
    return attached("land_use", layer, {"field": field, **used}, {"land_use": runs}, runs.known_m(routes.length_m))


def _code(value: object) -> str:
    text = id_text(value)
    return str(int(float(text))) if re.fullmatch(r"-?\d+(\.0*)?", text) else key(text)


def _scheme(
    scheme: str | Path, parser: Parser, model: Constants, notices: Notices
) -> tuple[dict[str, str], dict[str, float]]:
    """What to record of the scheme, and the land-use value of each of its codes."""
    field = parser.fields["land_use"]
    schemes = {"names": {name: [name] for name in field.choices}, **model["land_use_schemes"]}
    for name, groups in schemes.items():
        if key(name) == key(scheme):
            return {"scheme": name}, {
                _code(c): parser.parse(field, use) for use, codes in groups.items() for c in codes
            }
    if not Path(scheme).suffix:
        raise InputError(
            f"There is no land-use scheme '{scheme}'. {suggestion(str(scheme), schemes)} Or give a CSV file."
        )

    def is_header(cells: list[str]) -> bool:
        return {"code", "land_use"} <= {key(cell) for cell in cells}

    table = read_table(scheme, "scheme", is_header, "the columns 'code' and 'land_use'", notices)
    code_at, use_at = ([key(name) for name in table.header].index(name) for name in ("code", "land_use"))
    classes: dict[str, float] = {}
    for row, cells in table.rows:
        try:
            code, value = _code(cells[code_at]), parser.parse(field, cells[use_at])
            if str(classes.setdefault(code, value)) != str(value):
                raise InputError(f"code '{code}' already has another land use.")
        except InputError as error:
            raise InputError(f"{table.name}, row {row}: {error}") from None
    return {"scheme": table.name, "scheme_sha256": table.sha256}, classes
