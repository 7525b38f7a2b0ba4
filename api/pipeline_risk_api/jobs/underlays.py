"""The tasks that draw an assessment's own layers as map tiles."""

from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from pipeline_risk.assessing import Progress
from pipeline_risk.results.pages.underlay import Underlay, write_polygon_tile
from pipeline_risk_layers.files.layers import open_layer
from pipeline_risk_layers.files.rasters import Raster
from pipeline_risk_layers.pictures import Tile
from pipeline_risk_layers.problems import Notices

from ..settings import Settings
from .tasks import StoredStudy, refuse_changed
from .worker import Task


def preparing(study: StoredStudy, used: dict[str, Any], name: str, settings: Settings) -> Task:
    """Check the layer, and leave its polygons under that name. For a raster, the file is empty."""
    return Task(partial(_prepare, study, used, name, settings.max_unpacked_mb), study.reads())


def painting(
    study: StoredStudy, used: dict[str, Any], prepared: Path, tile: Tile, name: str, settings: Settings
) -> Task:
    if prepared.stat().st_size:
        return Task(partial(_paint_polygons, prepared, used["role"], tile, name), [prepared])
    return Task(partial(_paint_raster, study, used, tile, name, settings.max_unpacked_mb), study.reads())


def _prepare(
    stored: StoredStudy, used: dict[str, Any], name: str, max_unpacked_mb: float, scratch: Path, report: Progress
) -> None:
    study, role = stored.load(Notices(), max_unpacked_mb), used["role"]
    with open_layer(getattr(study, role), role, Notices()) as layer:
        refuse_changed(stored.inputs[role], layer.sha256)
        if isinstance(layer, Raster):
            (scratch / name).touch()
        else:
            Underlay(study, used).write_polygons(layer, scratch / name)


def _paint_polygons(prepared: Path, role: str, tile: Tile, name: str, scratch: Path, report: Progress) -> None:
    write_polygon_tile(prepared, role, tile, scratch / name)


def _paint_raster(
    stored: StoredStudy,
    used: dict[str, Any],
    tile: Tile,
    name: str,
    max_unpacked_mb: float,
    scratch: Path,
    report: Progress,
) -> None:
    study = stored.load(Notices(), max_unpacked_mb)
    with closing(Raster(getattr(study, used["role"]))) as raster:
        Underlay(study, used).write_raster_tile(raster, tile, scratch / name)
