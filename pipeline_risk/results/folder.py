"""Putting an assessment's files in a folder: all of them, or none."""

import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import orjson
from pyogrio.errors import DataLayerError, DataSourceError

from pipeline_risk_layers.problems import InputError, suggestion

from .formats import DEFAULT_FORMATS, FORMATS

SUMMARY_FILE = "summary.json"


def json_writer(document: Mapping[str, Any]) -> Callable[[Path], object]:
    return lambda path: path.write_bytes(orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE))


def chosen_formats(formats: Iterable[str] | str | None) -> list[str]:
    names = formats.split(",") if isinstance(formats, str) else DEFAULT_FORMATS if formats is None else formats
    chosen = list(dict.fromkeys(name.strip().lower() for name in names))
    for name in chosen:
        if name not in FORMATS:
            raise InputError(f"There is no format '{name}'. {suggestion(name, FORMATS)}")
    return [*chosen, "qml"] if "gpkg" in chosen and "qml" not in chosen else chosen


def write_all(folder: Path, writers: Mapping[str, Callable[[Path], object]], inputs: Iterable[Path]) -> list[Path]:
    """Write every file aside, and move them in only when all are whole."""
    targets = [folder / name for name in writers]
    try:
        protected = {path.resolve() for path in inputs}
        for target in targets:
            if target.resolve() in protected:
                raise InputError(
                    f"{target} is one of this study's inputs, and would be overwritten. Use another folder."
                )
            if target.is_dir():
                raise InputError(f"{target} is a folder, so the file cannot be written. Use another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            for name, write in writers.items():
                write(Path(aside, name))
            _move_in(Path(aside), targets)
    except (OSError, DataSourceError, DataLayerError) as error:
        cause = "it is a file, not a folder" if folder.is_file() else getattr(error, "strerror", None) or error
        raise InputError(f"Cannot write to {folder}: {cause}. Nothing there was changed.") from None
    return targets


def _move_in(aside: Path, targets: list[Path]) -> None:
    """A file may refuse to go, as on Windows while QGIS has it open. Then the earlier ones are put back."""
    moves = [(target, aside / f"earlier-{target.name}") for target in targets if os.path.lexists(target)]
    moves += [(aside / target.name, target) for target in targets]
    done: list[tuple[Path, Path]] = []
    try:
        for source, destination in moves:
            source.replace(destination)
            done.append((source, destination))
    except BaseException:
        for source, destination in reversed(done):
            destination.replace(source)
        raise


def left_over(folder: Path, written: list[Path]) -> list[Path]:
    """Result files from an earlier run, which this one did not replace."""
    paths = [folder / name for name, _ in FORMATS.values()] + [
        folder / f"{name}.json" for name in ("equipment", "comparison", "budget")
    ]
    return [path for path in paths if path.exists() and path not in written]
