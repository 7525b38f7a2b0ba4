"""Finding the data in a zip file. GDAL reads it in place, so nothing is ever unpacked to disk."""

import zipfile
from pathlib import Path, PurePosixPath

from ..problems import InputError, listing

_DATA_SUFFIXES = {".shp", ".gpkg", ".geojson", ".json", ".kml", ".gpx", ".fgb", ".dxf"}


def inside(path: Path, member: str) -> str:
    """GDAL's name for a member."""
    return f"/vsizip/{{{path}}}/{member}"


def members(path: Path) -> list[str]:
    """The files in an archive, less those that macOS adds."""
    with zipfile.ZipFile(path) as archive:
        names = [entry.filename.replace("\\", "/") for entry in archive.infolist() if not entry.is_dir()]
    return [name for name in names if "__MACOSX/" not in name and not PurePosixPath(name).name.startswith(".")]


def data_sets(path: Path) -> list[str]:
    """The members that hold features, in whatever folder. A shapefile must have its parts."""
    names = members(path)
    found = [name for name in names if PurePosixPath(name).suffix.lower() in _DATA_SUFFIXES]
    found += sorted({str(folder) for name in names for folder in PurePosixPath(name).parents if _is_gdb(folder)})
    # Downloads often carry their metadata as JSON.
    found = [name for name in found if not name.lower().endswith(".json")] or found
    lower = {name.lower() for name in names}
    for name in found:
        missing = [part for part in (".dbf", ".shx") if name.lower()[:-4] + part not in lower]
        if name.lower().endswith(".shp") and missing:
            raise InputError(f"{path.name}: {name} has no {' and no '.join(missing)} file. Zip all of its parts.")
    if not names:
        raise InputError(f"{path.name} is empty.")
    if not found and not any(name.lower().endswith((".gdbtable", ".tab", ".mif", ".gml")) for name in names):
        raise InputError(f"{path.name} holds no shapefile or other file of features, only {listing(names)}.")
    return found


def _is_gdb(folder: PurePosixPath) -> bool:
    return folder.suffix.lower() == ".gdb"
