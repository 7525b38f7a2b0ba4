"""Generated and real routes and layers, as work."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from rasterio.features import rasterize

from pipeline_risk_layers.arrays import Floats, divide

from .work import LONGEST_M, Work

PLANE = "+proj=tmerc +lat_0=40 +lon_0=-95 +k=1 +datum=WGS84"
LAND_USES = (11, 21, 22, 23, 24, 31, 41, 42, 43, 52, 71, 81, 82, 90, 95)
"""As NLCD has them."""
ROUTE_M, STEP_M, APART_M = 20_000, 200, 10_000


def _patchwork(random: np.random.Generator, size: Floats, count: int) -> NDArray[Any]:
    """Polygons that tile a rectangle, with winding edges and about 200 vertices each."""
    across = np.sqrt(size.prod() / count)
    box = shapely.box(-size[0] / 2, 0, size[0] / 2, size[1])
    seeds = shapely.multipoints(random.uniform(0, size, (count, 2)) - [size[0] / 2, 0])
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=box)), box)

    def wind(xy: Floats) -> Floats:
        # Two shears, which cannot fold the plane. So the polygons stay valid, and still meet.
        x = xy[:, 0] + 0.04 * across * np.sin(17 * xy[:, 1] / across)
        return np.column_stack([x, xy[:, 1] + 0.04 * across * np.sin(13 * x / across)])

    return shapely.transform(shapely.segmentize(cells, across / 49), wind)


def _middles(routes: gpd.GeoDataFrame) -> gpd.GeoSeries:
    lengths = routes.length.to_numpy()
    route, offset = divide(lengths, LONGEST_M)
    half = lengths[route] / np.bincount(route)[route] / 2
    return gpd.GeoSeries(shapely.line_interpolate_point(routes.geometry.array[route], offset + half), crs=routes.crs)


def generated(routes: int = 100) -> Work:
    """Winding routes of 20 km, 10 km apart, on layers that cover all the land between them."""
    random, columns = np.random.default_rng(0), int(np.ceil(np.sqrt(routes)))
    size = np.array([columns * APART_M, np.ceil(routes / columns) * ROUTE_M + 2_000.0])
    row, column = np.divmod(np.arange(routes), columns)
    heading = np.cumsum(random.normal(0, 0.02, (routes, ROUTE_M // STEP_M)), axis=1)
    heading += random.normal(0, 0.2, heading.shape)
    # A little short, so that every contender cuts a route into the same 80 parts.
    steps = (STEP_M - 0.02) * np.stack([np.sin(heading), np.cos(heading)], axis=-1)
    start = np.column_stack([(column + 0.5) * APART_M - size[0] / 2, row * ROUTE_M + 1_000.0])
    xy = np.cumsum(np.concatenate([start[:, None], steps], axis=1), axis=1)
    lines = gpd.GeoDataFrame({"route": np.arange(routes)}, geometry=shapely.linestrings(xy), crs=PLANE)

    def layer(count: int, **columns: Any) -> gpd.GeoDataFrame:
        return gpd.GeoDataFrame(columns, geometry=_patchwork(random, size, count), crs=PLANE)

    many, fewer = 350 * routes, 200 * routes
    layers = {
        "soil": layer(many, code=random.integers(4, 10, many)),
        "land_use": layer(many, code=random.choice(LAND_USES, many)),
    }
    population = layer(fewer, people=np.round(random.lognormal(3.5, 1.3, fewer)))
    return Work("generated polygons", lines, layers, population, _middles(lines))


def as_rasters(work: Work, folder: Path) -> Work:
    """Soil and land use in cells of 30 m, and people in cells of 100 m."""

    def written(name: str, layer: gpd.GeoDataFrame, values: Any, cell_m: float, kind: str) -> Path:
        west, south, east, north = layer.total_bounds
        shape = int((north - south) // cell_m), int((east - west) // cell_m)
        place = rasterio.Affine(cell_m, 0, west, 0, -cell_m, north)
        shapes = zip(layer.geometry.simplify(cell_m / 10), values, strict=True)
        cells = rasterize(shapes, shape, transform=place, dtype=kind)
        options = {"tiled": True, "compress": "deflate"}
        with rasterio.open(
            folder / f"{name}.tif", "w", "GTiff", *shape[::-1], 1, PLANE, place, kind, **options
        ) as file:
            file.write(cells, 1)
        return folder / f"{name}.tif"

    layers = {name: written(name, layer, layer["code"], 30, "uint8") for name, layer in work.layers.items()}
    people = written("people", work.population, 1e4 * work.population["people"] / work.population.area, 100, "float32")
    return Work("generated rasters", work.routes, layers, people, work.points)


def _read(path: Path, crs: int) -> gpd.GeoDataFrame:
    return gpd.read_file(path).to_crs(crs)


def _lines(path: Path, crs: int) -> gpd.GeoDataFrame:
    lines = _read(path, crs).geometry.force_2d().explode(ignore_index=True)
    lines = lines[(lines.length > 2) & ~lines.normalize().to_wkb().duplicated()]
    return gpd.GeoDataFrame({"route": np.arange(len(lines))}, geometry=lines.array)


def houston(data: Path) -> list[Work]:
    folder, utm = data / "region_houston", 32615
    routes, tracts = _lines(folder / "pipe157l.shp", utm), _read(folder / "houstonPop19.geojson", utm)
    tracts = gpd.GeoDataFrame({"code": tracts.index, "people": tracts["pop2019"]}, geometry=tracts.make_valid())
    rasters = {"land_use": folder / "lc_2011_4k.tif"}
    points = _middles(routes)
    return [
        Work(
            "Houston polygons", routes, {"tracts": tracts[["code", "geometry"]]}, tracts[["people", "geometry"]], points
        ),
        Work("Houston rasters", routes, rasters, None, points[:0]),
    ]


def flanders(data: Path) -> list[Work]:
    folder, lambert = data / "region_flanders", 3812
    routes = _lines(folder / "route_fluxys_P7484.geojson", lambert)
    sites = _read(folder / "natura2000_habitat_sites.gpkg", lambert)
    sites = gpd.GeoDataFrame({"code": sites.index}, geometry=sites.make_valid())
    rasters = {"land_use": folder / "CLC2018_V2020_20u1_flanders.tif"}
    points = _middles(routes)
    return [
        Work("Flanders polygons", routes, {"protected": sites}, None, points[:0]),
        Work("Flanders rasters", routes, rasters, folder / "population_ghs_2020_1km.tif", points),
    ]
