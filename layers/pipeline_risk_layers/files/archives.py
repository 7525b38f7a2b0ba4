"""Finding the data in a zip file. GDAL reads it in place, so nothing is ever unpacked to disk."""

import re
import zipfile
from pathlib import Path, PurePosixPath

from ..problems import InputError, Notices, listing

_READ = (".shp", ".gpkg", ".geojson", ".geojsonl", ".json", ".kml", ".gpx", ".fgb", ".dxf", ".tab", ".mif", ".gml")
_NOT_READ = (".zip", ".kmz", ".7z", ".rar", ".gz", ".tar", ".parquet", ".geoparquet", ".dwg", ".dgn", ".mdb", ".sqlite")


def inside(path: Path, member: str) -> str:
    """GDAL's name for a member."""
    return f"/vsizip/{{{path}}}/{member}"


def members(path: Path) -> list[str]:
    """The files in an archive, less those that macOS adds."""
    with zipfile.ZipFile(path) as archive:
        names = [entry.filename.replace("\\", "/") for entry in archive.infolist() if not entry.is_dir()]
    return [name for name in names if "__MACOSX/" not in name and not PurePosixPath(name).name.startswith(".")]


def contents(path: Path, member: str) -> bytes:
    with zipfile.ZipFile(path) as archive:
        return archive.read(next(each for each in archive.infolist() if each.filename.replace("\\", "/") == member))


def data_sets(path: Path, notices: Notices) -> list[str]:
    """The members that hold features, in whatever folder. A shapefile must have its parts."""
    names = members(path)
    found = [name for name in names if name.lower().endswith(_READ) and not _is_metadata(path, name)]
    folders = {folder for name in names for folder in PurePosixPath(name).parents}
    found += sorted(str(folder) for folder in folders if folder.suffix.lower() == ".gdb")
    lower = {name.lower() for name in names}
    for name in found:
        missing = [part for part in (".dbf", ".shx") if name.lower()[:-4] + part not in lower]
        if name.lower().endswith(".shp") and missing:
            raise InputError(f"{path.name}: {name} has no {' and no '.join(missing)} file. Zip all of its parts.")
    if not found and any(name.lower().endswith(".gdbtable") for name in names):
        raise InputError(f"{path.name} holds the files of a geodatabase. Zip the .gdb folder itself.")
    if not found:
        held = f"only {listing(names)}" if names else "and is empty"
        raise InputError(f"{path.name} holds no shapefile or other file of features, {held}.")
    if others := [name for name in names if name.lower().endswith(_NOT_READ)]:
        notices.add("warning", f"{path.name} also holds {listing(others)}, which may have features but were NOT READ.")
    return found


def _is_metadata(path: Path, name: str) -> bool:
    """Downloads often describe themselves in a JSON file."""
    if not name.lower().endswith(".json"):
        return False
    return not re.search(rb'"(features|coordinates)"\s*:\s*\[', contents(path, name).replace(b"\0", b""))
