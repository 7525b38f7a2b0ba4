"""Finding a user's file, and fingerprinting what was read."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from ..problems import InputError, nearest

PathLike = str | os.PathLike[str]

SHAPEFILE_PARTS = (".dbf", ".shx", ".prj", ".cpg")

_PARTS = {".shp": {*SHAPEFILE_PARTS}, ".csv": {".prj"}, ".dxf": {".prj"}}
_RASTER_PARTS = {".hdr", ".prj", ".tfw", ".tifw", ".wld"}

RASTER_SUFFIXES = frozenset({".tif", ".tiff", ".img", ".asc", ".bil", ".jp2", ".nc", ".vrt"})


def existing(source: PathLike) -> Path:
    """The path of a file on this machine. Nothing else, such as a URL, is ever handed to GDAL."""
    path = Path(source)
    try:
        if path.exists():
            return path.absolute()
        neighbours = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"{source}: cannot be opened ({error.strerror}).") from None
    match = nearest(path.name, neighbours, cutoff=0.8)
    mend = f"Did you mean '{match}'?" if match else "Check the path."
    raise InputError(f"{source}: there is no such file. {mend}")


def parts_of(path: Path) -> list[Path]:
    """The files that make up one data set."""
    if path.is_dir():
        return sorted(entry for entry in path.rglob("*") if entry.is_file())
    suffix = path.suffix.lower()
    # The files beside a raster can change its place, its scale and its nodata value.
    endings = {*_RASTER_PARTS, f"{suffix}.aux.xml"} if suffix in RASTER_SUFFIXES else _PARTS.get(suffix)
    if not endings:
        return [path]
    siblings = (entry for entry in path.parent.iterdir() if entry.name.startswith(path.stem))
    return sorted({path, *(entry for entry in siblings if entry.name.removeprefix(path.stem).lower() in endings)})


def beside(path: Path, suffix: str) -> Path | None:
    """That part of a data set, in either letter case."""
    return next((part for part in parts_of(path) if part.suffix.lower() == suffix), None)


def hash_files(*paths: Path) -> str:
    """The SHA-256 of a file, or of a data set's files one after another in name order."""
    digest = hashlib.sha256()
    for part in (part for path in paths for part in parts_of(path)):
        with part.open("rb") as stream:
            while block := stream.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()


def hash_bytes(blocks: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(blocks)).hexdigest()
