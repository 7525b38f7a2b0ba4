"""Vector files and GeoDataFrames."""

import io
import json
import os
import re
import warnings
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from numpy.typing import NDArray
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS
from shapely.errors import GEOSException

from ..arrays import Ints
from ..problems import InputError, Notices, listing, suggestion
from ..projection import Plane, describe_bounds, describe_crs
from .archives import contents, data_sets, inside, members
from .identity import PathLike, existing, hash_bytes, hash_files, parts_of
from .tables import key
from .text import decode_text, read_text

_KINDS = ("points", "lines", "polygons")
_GEOJSON = (".geojson", ".json")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, NotImplementedError, EOFError)
_NETWORK_LINK = re.compile(rb"<NetworkLink[\s>].*?<href>(?:<!\[CDATA\[)?([^<\]]*)", re.S)


@dataclass(frozen=True)
class Vector:
    """Features in their own coordinates. `shapes[i]` goes with row i of `table`."""

    name: str
    shapes: NDArray[Any]
    table: pd.DataFrame
    plane: Plane
    sha256: str

    @property
    def fields(self) -> list[str]:
        return [str(column) for column in self.table.columns]

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    @cached_property
    def dimensions(self) -> Ints:
        """0 for points, 1 for lines, 2 for polygons, and -1 for no geometry."""
        return np.where(shapely.is_empty(self.shapes), -1, shapely.get_dimensions(self.shapes))

    def values(self, field: str) -> pd.Series:
        """A column, by its name in any letter case."""
        for same in (str, key):
            for at, name in enumerate(self.fields):
                if same(name) == same(field):
                    return self.table.iloc[:, at]
        mend = suggestion(field, self.fields) or "The file has no columns."
        raise InputError(f"{self.name}: there is no column '{field}'. {mend}")

    def require(self, dimension: int, needed: str) -> None:
        if not (self.dimensions == dimension).any():
            held = " and ".join(_KINDS[d] for d in np.unique(self.dimensions) if d >= 0) or "no geometry"
            raise InputError(f"{self.name}: this layer needs {needed}, but the file holds {held}.")


def single_parts(shapes: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    """The points, lines and polygons inside any geometries, and the index of the one each came from."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, inner = shapely.get_parts(parts, return_index=True)
        owner = owner[inner]
    filled = ~shapely.is_empty(parts)
    return parts[filled], owner[filled]


def read_vector(source: PathLike | gpd.GeoDataFrame, role: str, notices: Notices, crs: CRS | None = None) -> Vector:
    """Read features. `crs`, if given, replaces the file's own."""
    if isinstance(source, gpd.GeoDataFrame):
        name, frame = f"the {role} GeoDataFrame", source
        if frame.active_geometry_name is None:
            raise InputError(f"{name} has no geometry column. Set one with set_geometry().")
        sha256 = hash_bytes([str(frame.crs).encode(), frame.to_wkb(hex=True).to_csv(index=False).encode()])
    else:
        path = existing(source)
        name, frame, sha256 = path.name, _read_file(path, role, notices), hash_files(path)

    shapes = np.array(frame.geometry.array, dtype=object)
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name)).reset_index(drop=True)
    if crs is not None and frame.crs is not None and not crs.equals(frame.crs, ignore_axis_order=True):
        notices.add("warning", f"{name} declares {describe_crs(frame.crs)}, but --crs says {describe_crs(crs)}.")
    return Vector(name, shapes, table, _plane(name, shapes, crs or frame.crs, role), sha256)


def _plane(name: str, shapes: NDArray[Any], crs: CRS | None, role: str) -> Plane:
    xy = shapely.get_coordinates(shapes)
    if not np.isfinite(xy).all():
        raise InputError(f"{name}: some coordinates are not numbers. Mend or remove those features.")
    bounds = np.append(xy.min(axis=0), xy.max(axis=0)) if len(xy) else np.zeros(4)
    mend = (
        "Name the right one with --crs, such as --crs EPSG:4326 for longitude and latitude."
        if role == "route"
        else "Save the layer with its coordinate system; a shapefile keeps it in the .prj file."
    )
    if crs is None:
        raise InputError(f"{name} has no coordinate system (CRS); it spans {describe_bounds(bounds)}. {mend}")
    if crs.is_geographic and (np.abs(bounds) > [360.001, 90.001] * 2).any():
        raise InputError(
            f"{name}: its coordinate system (CRS), {describe_crs(crs)}, is in degrees, but it spans "
            f"{describe_bounds(bounds)}. {mend}"
        )
    return Plane(crs, name)


def _read_file(path: Path, role: str, notices: Notices) -> gpd.GeoDataFrame:
    suffix = path.suffix.lower()
    if suffix == ".shp" and (missing := {".dbf", ".shx"} - {part.suffix.lower() for part in parts_of(path)}):
        raise InputError(
            f"{path.name}: its {' and '.join(sorted(missing))} file must come with it, in the same folder or zip."
        )
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            if suffix in (".parquet", ".geoparquet"):
                frame = gpd.read_parquet(path)
            elif suffix in _GEOJSON:
                frame = _read_geojson(read_text(path, notices), path.name)
            else:
                frame = _read_layers(path, role, notices)
    except InputError:
        raise
    except (DataSourceError, DataLayerError, GEOSException, OSError, ValueError, *_ZIP_FAULTS) as error:
        cause = "it is damaged, or in no format that can be read here" if "recognized" in str(error) else error
        raise InputError(
            f"{path.name} cannot be read as {role} geodata: {_without_folder(cause, path)}. "
            "Save it again as GeoPackage or GeoJSON."
        ) from None
    for warning in caught:
        if issubclass(warning.category, (RuntimeWarning, UserWarning)):
            notices.add("note", f"{path.name}: {_without_folder(warning.message, path)}")
    return frame


def _without_folder(message: object, path: Path) -> str:
    """A result says the same wherever its inputs lay."""
    return str(message).replace(f"{path.parent}{os.sep}", "")


def _read_geojson(text: str, name: str) -> gpd.GeoDataFrame:
    # GDAL takes only UTF-8.
    data = text.strip().encode()
    document = json.loads(data, strict=False, parse_float=lambda _: None)
    crs = document.get("crs") if isinstance(document, dict) else None
    # GDAL would fetch the address.
    if isinstance(crs, dict) and str(crs.get("type")).lower().startswith(("link", "url")):
        raise InputError(f"{name}: its coordinate system is a link, which is not followed. Name it by its EPSG code.")
    frame = pyogrio.read_dataframe(io.BytesIO(data))
    # GDAL passes over a malformed feature without a word.
    features = document.get("features") if isinstance(document, dict) else None
    if isinstance(features, list) and len(features) > len(frame):
        raise InputError(
            f"{name}: only {len(frame)} of its {len(features)} features can be read. "
            'Each needs "type": "Feature", spelt exactly so.'
        )
    return frame


def _read_layers(path: Path, role: str, notices: Notices) -> gpd.GeoDataFrame:
    suffix = path.suffix.lower()
    if suffix in (".kml", ".kmz"):
        return _read_kml(path, notices)
    held = data_sets(path, notices) if suffix == ".zip" else []
    if len(held) == 1 and held[0].lower().endswith(".kml"):
        return _read_kml(path, notices)
    # GeoJSON is checked as it would be outside a zip, and before GDAL opens it there.
    frames = {
        inside(path, member): _read_geojson(decode_text(contents(path, member), member, notices), member)
        for member in held
        if member.lower().endswith(_GEOJSON)
    }
    if len(held) == len(frames) == 1:
        return frames.popitem()[1]
    sources = [inside(path, member) for member in held] or [str(path)]
    layers = [(source, name, kind) for source in sources for name, kind in pyogrio.list_layers(source) if kind]
    if not layers:
        raise InputError(f"{path.name} holds no geometry. Give a GIS file, such as a shapefile or GeoJSON.")
    if len(layers) > 1 and role == "route":
        layers = [layer for layer in layers if "Point" not in layer[2] and "Polygon" not in layer[2]] or layers[:1]
        layers = [layer for layer in layers if _count(*layer[:2])] or layers
    if len(layers) > 1:
        raise InputError(
            f"{path.name} holds several layers ({listing(name for _, name, _ in layers)}). "
            f"Save the {role} layer as a file of its own."
        )
    source, name, _ = layers[0]
    return frames[source] if source in frames else pyogrio.read_dataframe(source, layer=name)


def _count(source: str, layer: str) -> int:
    return pyogrio.read_info(source, layer=layer, force_feature_count=True)["features"]


def _read_kml(path: Path, notices: Notices) -> gpd.GeoDataFrame:
    """Every folder, each of which GDAL shows as a layer."""
    source, documents = str(path), []
    if zipfile.is_zipfile(path):
        documents = [name for name in members(path) if name.lower().endswith(".kml")]
        texts = [contents(path, name) for name in documents]
        # Opened as a KMZ, a lone document loses its attributes.
        if len(documents) == 1:
            source = inside(path, documents[0])
    else:
        texts = [path.read_bytes()]
    links = [link.decode(errors="replace").strip() for text in texts for link in _NETWORK_LINK.findall(text)]
    if outside := [link for link in links if link not in documents]:
        notices.add("skipped", f"{path.name} links to other files, which were not read: {listing(outside)}.")
    folders = [pyogrio.read_dataframe(source, layer=name) for name, _ in pyogrio.list_layers(source)]
    if not folders:
        raise InputError(f"{path.name} holds no geometry of its own, and links to other files are not followed.")
    return pd.concat(folders, ignore_index=True)
