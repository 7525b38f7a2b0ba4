"""What GDAL and PROJ may do in a worker.

GDAL picks a driver by a file's content, and many drivers open whatever file or address the content names. So all but
a fixed list are unloaded. pyogrio and rasterio each bring a GDAL of their own, and both obey GDAL_SKIP.
"""

import os
from collections.abc import Iterable

import pyogrio
import rasterio

ALLOWED = frozenset({
    "ESRI Shapefile", "GeoJSON", "GeoJSONSeq", "ESRIJSON", "GPKG", "GPX", "FlatGeobuf",
    "OpenFileGDB", "DXF", "GTiff", "AAIGrid", "EHdr",
})  # fmt: skip

# With a proxy of no known kind, curl gives up before it opens a socket.
_NO_NETWORK = {
    "GDAL_HTTP_PROXY": "none://none",
    "GDAL_HTTPS_PROXY": "none://none",
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "PROJ_NETWORK": "OFF",
}


def restrict_later_processes() -> list[str]:
    """pyogrio loads its drivers when it is imported, so they are ruled out before a worker starts.

    Returns rasterio's drivers, for `restrict_this_process`. One list for both would make pyogrio print warnings.
    """
    rasters = _raster_drivers()
    _skip(pyogrio.list_drivers())
    os.environ.update(_NO_NETWORK)
    for name in ("no_proxy", "NO_PROXY"):
        os.environ.pop(name, None)
    return rasters


def restrict_this_process(raster_drivers: list[str]) -> None:
    """rasterio loads its drivers on first use. If any is left that should not be, nothing is read."""
    _skip(raster_drivers)
    if left := {*pyogrio.list_drivers(), *_raster_drivers()} - ALLOWED:
        raise RuntimeError(f"GDAL still has drivers that are not allowed: {sorted(left)}")


def _raster_drivers() -> list[str]:
    with rasterio.Env() as environment:
        return list(environment.drivers())


def _skip(drivers: Iterable[str]) -> None:
    names = {*os.environ.get("GDAL_SKIP", "").split(","), *(set(drivers) - ALLOWED)}
    os.environ["GDAL_SKIP"] = ",".join(sorted(names - {""}))
