"""Which columns of an event table say where its rows lie."""

from dataclasses import dataclass, replace

from pipeline_risk_layers.files.stations import MARKERS
from pipeline_risk_layers.files.tables import key, words_of
from pipeline_risk_layers.joining import Layout

from .units import find_unit

_ENDS = {
    **dict.fromkeys(("from", "start", "begin", "beg", "dari", "awal"), 0),
    **dict.fromkeys(("to", "end", "sampai", "akhir"), 1),
}
_OURS = ("chainage", "ch", "distance", "dist")
_THEIRS = {**MARKERS, **dict.fromkeys(("stationing", "measure", "meas"), "")}


@dataclass(frozen=True)
class End:
    """The column of one end of the events."""

    at: int
    unit: str
    is_station: bool
    is_named_ours: bool


def end_columns(header: list[str], network: Layout | None = None) -> list[End]:
    """From and to, or nothing. Where a table has both kinds, the stations are used if the route has stationing."""
    stationed = bool(network and network.stationing)
    # Where the route's own table calls its stations chainage, so do its events.
    ours = _OURS[2:] if stationed and network and "chainage" in key(network.station_heading) else _OURS
    found: dict[tuple[bool, int], End] = {}
    for at, name in enumerate(header):
        words = words_of(name)
        if len(words) == 1 and words[0] not in _ENDS and (joined := _run_together(words[0])):
            words = joined
        ends = [word for word in words if word in _ENDS]
        kinds = [word for word in words if word in (*_OURS, *_THEIRS) and word != "km"]
        unit = " ".join(word for word in words if word not in (*ends, *kinds))
        if len(ends) == 1 and len(kinds) < 2 and (not unit or find_unit(unit, "length")):
            is_ours = bool(kinds) and kinds[0] in ours
            end = End(
                at, unit or "".join(_THEIRS.get(kind, "") for kind in kinds), bool(kinds) and not is_ours, is_ours
            )
            found.setdefault((end.is_station, _ENDS[ends[0]]), end)
    pairs = (
        [found[kind, 0], found[kind, 1]]
        for kind in (stationed, not stationed)
        if {(kind, 0), (kind, 1)} <= found.keys()
    )
    pair = next(pairs, [])
    return [replace(end, unit=end.unit or other.unit) for end, other in zip(pair, reversed(pair), strict=True)]


def _run_together(word: str) -> list[str]:
    """BEGSTATION, fromkm, or ArcGIS's FMEAS."""
    word = {"fmeas": "frommeas", "tmeas": "tomeas"}.get(word, word)
    for end in _ENDS:
        rest = word.removeprefix(end)
        if rest != word and rest in (*_OURS, *_THEIRS, "m", "ft", "mi"):
            return [end, rest]
    return []


def route_column(header: list[str], id_column: str | None) -> int | None:
    keys = [key(name) for name in header]
    return next(
        (keys.index(name) for name in ("route_id", "routeid", key(id_column or "route"), "route") if name in keys), None
    )
