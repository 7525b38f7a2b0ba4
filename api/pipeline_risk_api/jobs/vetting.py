"""Checks on an uploaded file before any reader opens it."""

import stat
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath, PureWindowsPath

import rasterio
from rasterio.errors import RasterioError

from pipeline_risk_layers.files.identity import RASTER_SUFFIXES
from pipeline_risk_layers.problems import InputError

from ..refusals import OverLimit
from ..settings import MB


def vet(files: Iterable[Path], max_unpacked_mb: float) -> None:
    unpacked = 0
    for path in files:
        unpacked += _unpacked_size(path) if zipfile.is_zipfile(path) else 0
        if unpacked > max_unpacked_mb * MB:
            raise OverLimit(
                "max_unpacked_mb",
                f"With {path.name}, the upload unpacks to {unpacked / MB:,.0f} MB, "
                f"and the limit is {max_unpacked_mb:,g} MB.",
            )
        if path.suffix.lower() in RASTER_SUFFIXES:
            _refuse_linked_overviews(path)


def _unpacked_size(path: Path) -> int:
    """As its directory declares. Neither GDAL nor zipfile reads a member past that."""
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        raise InputError(f"{path.name} is a damaged archive. Zip it again.") from None
    for entry in entries:
        name = entry.filename.replace("\\", "/")
        if PureWindowsPath(name).anchor or ".." in PurePosixPath(name).parts or stat.S_ISLNK(entry.external_attr >> 16):
            raise InputError(f"{path.name}: its member '{name}' points outside the archive. Zip the files themselves.")
        if entry.flag_bits & 1:
            raise InputError(f"{path.name} has a password. Zip it again without one.")
    return sum(entry.file_size for entry in entries)


def _refuse_linked_overviews(path: Path) -> None:
    """A raster's metadata can name another file as its overviews, which GDAL then opens."""
    with suppress(RasterioError), rasterio.open(path) as raster:
        if any(key.upper() == "OVERVIEW_FILE" for key in raster.tags(ns="OVERVIEWS")):
            raise InputError(f"{path.name} names another file for its overviews. Save it again as a plain GeoTIFF.")
