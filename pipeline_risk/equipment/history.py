"""What an item's history says: its inspections and readings, a bundle's runs, and a relief device's tests."""

from collections.abc import Iterator

import numpy as np

from pipeline_risk_layers.problems import listing

from ..inputs.values import Parser
from ..models.api581.bundle import Runs
from ..models.api581.relief_life import MODES, Result
from ..models.columns import Origin
from ..models.conversions import YEAR_DAYS
from .fields import CONTAINERS, EVENTS
from .register import Item, Row

_TAKES = {
    **dict.fromkeys(("thinning", "external", "cracking"), ("effectiveness", "measured_wall")),
    "failure": ("run_length",),
    "test": ("effectiveness", "pop_test", "leak_test", "overhauled", "plugged"),
}
_NEEDS_ONE_OF = {
    **dict.fromkeys(("thinning", "external"), (("effectiveness", "measured_wall"),)),
    "cracking": (("effectiveness",),),
    "test": (("effectiveness",), ("pop_test", "leak_test")),
}
_RATE_YEARS = 1
"""Readings that are closer than this give no rate, since their scatter would swamp it. Ours."""


def label(row: Row, name: str, parser: Parser) -> str | None:
    return parser.labels[name][int(row.values[name])] if name in row.values else None


def check_history(item: Item, kind: str, parser: Parser) -> None:
    """Puts it in order. An item with a bad row is not assessed, since the row may be the one that matters."""
    for row in item.history:
        if not row.faults and "event" not in row.values and kind != "bundle":
            row.values["event"] = parser.code("event", EVENTS[kind][0])
        for fault in row.faults or _faults(row, item, kind, label(row, "event", parser)):
            item.fail(f"its history, {row.place}: {fault}")
    # On one day, a renewal follows what called for it.
    renewals = ("restart", "overhaul", "replaced")
    item.history.sort(key=lambda row: (row.values.get("date", 0), label(row, "event", parser) in renewals))
    seen: dict[object, Row] = {}
    for row in item.history:
        if "date" in row.values and (first := seen.setdefault(tuple(sorted(row.values.items())), row)) is not row:
            item.fail(f"its history, {row.place}: it repeats {first.place}, and would count twice. Keep one.")


def _faults(row: Row, item: Item, kind: str, event: str | None) -> Iterator[str]:
    if event not in EVENTS[kind]:
        yield f"the event of a {kind.replace('_', ' ')} must be one of: {listing(EVENTS[kind])}."
        return
    if extra := row.values.keys() - {"date", "event", "kind", *_TAKES.get(event, ())}:
        yield f"the event '{event}' takes no {listing(sorted(extra))}."
    for names in _NEEDS_ONE_OF.get(event, ()):
        if not row.values.keys() & set(names):
            yield f"the event '{event}' needs {' or '.join(names)}."
    if "date" not in row.values and "run_length" not in row.values:
        yield "it needs a date."
    if row.values.get("date", np.inf) < item.values.get("installed", 0):
        yield "it is from before the item was installed. Give the first installation, and a later one as 'replaced'."


def _since_replaced(item: Item, parser: Parser) -> list[Row]:
    """What went before was of another pipe or device."""
    events = [label(row, "event", parser) for row in item.history]
    if "replaced" not in events:
        return item.history
    at = len(events) - 1 - events[::-1].index("replaced")
    item.offer("installed", item.history[at].values["date"], Origin.EVENT)
    return item.history[at + 1 :]


def apply_inspections(item: Item, parser: Parser) -> None:
    """With two readings, the rate is the higher of that since the first and that since the one before the last."""
    rows = _since_replaced(item, parser)
    for event in EVENTS[CONTAINERS[0]][:3]:
        graded = [row for row in rows if label(row, "event", parser) == event and "effectiveness" in row.values]
        grades = [str(label(row, "effectiveness", parser)) for row in graded]
        if graded or (rows is not item.history and f"{event}_inspections" in item.values):
            name = f"{event}_inspections"
            item.offer(name, parser.code(name, "".join(sorted(grades)) or "none"), Origin.EVENT)
        if event == "cracking" and (sound := [row for row, grade in zip(graded, grades, strict=True) if grade <= "C"]):
            item.offer("cracking_inspection_date", sound[-1].values["date"], Origin.EVENT)
    # The longest interval is for the wall, which a look at the paint does not show.
    looks = [row for row in rows if "measured_wall" in row.values or label(row, "event", parser) == "thinning"]
    if dates := [
        row.values["date"]
        for row in looks
        if "measured_wall" in row.values or label(row, "effectiveness", parser) != "E"
    ]:
        item.offer("last_inspected", max(*dates, item.values.get("last_inspected", 0)), Origin.EVENT)

    readings = [(row.values["date"], row.values["measured_wall"]) for row in rows if "measured_wall" in row.values]
    if not readings:
        return
    if "measured_wall" in item.values and item.values.get("measured_wall_date", -1) >= item.values.get("installed", 0):
        readings.append((item.values["measured_wall_date"], item.values["measured_wall"]))
    # Of one day's readings, the thinnest counts.
    *earlier, (day, wall) = sorted(dict(sorted(readings, reverse=True)).items())
    item.offer("measured_wall", wall, Origin.EVENT)
    item.offer("measured_wall_date", day, Origin.EVENT)
    rates = [(before - wall) * YEAR_DAYS / (day - then) for then, before in earlier if day - then >= 365 * _RATE_YEARS]
    if (
        rates
        and (rate := max(rates[0], rates[-1])) > 0
        and item.origins.get("internal_corrosion_rate") != Origin.COLUMN
    ):
        item.offer("internal_corrosion_rate", rate, Origin.EVENT)


def bundle_runs(item: Item, parser: Parser) -> Runs:
    """A run starts at installation, a restart or a replacement, or else at the failure before it."""
    start, running, failures, survivals = item.values["installed"], True, [], []
    for row in item.history:
        event, day = label(row, "event", parser), row.values.get("date")
        years = row.values.get("run_length") or ((day or start) - start) / YEAR_DAYS
        if event == "failure" and years <= 0:
            item.fail(f"its history, {row.place}: it fails on the day that its run starts. Give run_length.")
        if event == "failure":
            failures.append(years)
        elif event == "replaced":
            survivals.append(years)
        elif event == "restart" and running and years > 0:
            item.fail(f"its history, {row.place}: a restart follows a failure. For a renewal, write 'replaced'.")
        if day is not None:
            start, running = day, event != "failure"
    if start > item.values.get("last_overhaul", 0):
        item.offer("last_overhaul", start, Origin.EVENT if start > item.values["installed"] else Origin.COLUMN)
    survivals.append((parser.as_of.toordinal() - item.values["last_overhaul"]) / YEAR_DAYS)
    return Runs(np.array(failures), np.array(survivals))


def relief_results(item: Item, parser: Parser) -> dict[str, list[Result]]:
    """By mode. A test's age counts from the overhaul before it."""
    rows, found = _since_replaced(item, parser), {mode: list[Result]() for mode in MODES}
    start, given = item.values["installed"], item.values.get("last_overhaul", 0)
    forgets = label(item, "test_history", parser) == "since_overhaul"
    for row in rows:
        if start < given < row.values["date"]:
            start = given
        age, grade = (row.values["date"] - start) / YEAR_DAYS, str(label(row, "effectiveness", parser))
        opened = "fail" if label(row, "plugged", parser) == "yes" else label(row, "pop_test", parser)
        for mode, result in zip(MODES, (opened, label(row, "leak_test", parser)), strict=True):
            if result and not (forgets and row.values["date"] <= given):
                found[mode].append(Result(age, grade, result == "pass"))
        if label(row, "event", parser) == "overhaul" or label(row, "overhauled", parser) == "yes":
            start = row.values["date"]
            found = {mode: [] for mode in MODES} if forgets else found
    if start > given:
        item.offer("last_overhaul", start, Origin.EVENT if start > item.values["installed"] else Origin.COLUMN)
    return found
