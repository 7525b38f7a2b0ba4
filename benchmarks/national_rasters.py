"""Generated rasters of the lower 48 states: people in cells of 1 km, and land cover in cells of 100 m."""

from pathlib import Path

import numpy as np
import rasterio
from rasterio.windows import Window
from scipy.ndimage import gaussian_filter, zoom

from pipeline_risk_layers.arrays import Floats

ALBERS = "EPSG:5070"
WEST, NORTH, WIDTH_KM, HEIGHT_KM = -2_400_000, 3_200_000, 4_700, 3_000
PEOPLE = 330e6
_BLOCK_KM = 256
_COUNTRYSIDE = np.array([11, 90, 41, 42, 52, 71, 81, 82], np.uint8)
_SHARES = np.cumsum([0.02, 0.05, 0.13, 0.13, 0.2, 0.15, 0.08])
"""Of each of those NLCD classes but the last."""


def _smooth(random: np.random.Generator, shape: tuple[int, int], cells: float) -> Floats:
    field = gaussian_filter(random.standard_normal(shape, np.float32), cells)
    return field / field.std()


def _opened(path: Path, cell_m: int, kind: str, nodata: int) -> rasterio.io.DatasetWriter:
    size = (1000 * km // cell_m for km in (WIDTH_KM, HEIGHT_KM))
    place = rasterio.Affine(cell_m, 0, WEST, 0, -cell_m, NORTH)
    return rasterio.open(
        path, "w", "GTiff", *size, 1, ALBERS, place, kind, nodata, tiled=True, compress="deflate", zlevel=1
    )


def write_rasters(population: Path, land_cover: Path) -> None:
    """No cell is without people, and the land cover changes every few hundred metres, so that neither is easy."""
    random, shape = np.random.default_rng(0), (HEIGHT_KM, WIDTH_KM)
    people = np.exp(
        1.2 * _smooth(random, shape, 60) + 1.6 * _smooth(random, shape, 5) + 0.7 * _smooth(random, shape, 0)
    )
    people = np.minimum(people * PEOPLE / people.sum(), 20_000)
    with _opened(population, 1000, "float32", -1) as file:
        file.write(people, 1)
    region = _smooth(random, shape, 30)
    limits = np.quantile(random.standard_normal(100_000), _SHARES)
    with _opened(land_cover, 100, "uint8", 0) as file:
        for top in range(0, HEIGHT_KM, _BLOCK_KM):
            for left in range(0, WIDTH_KM, _BLOCK_KM):
                block = np.s_[top : top + _BLOCK_KM, left : left + _BLOCK_KM]
                high, wide = region[block].shape
                patches = zoom(random.standard_normal((2 * high, 2 * wide), np.float32), 5, order=1)
                wider, density = (each[block].repeat(10, 0).repeat(10, 1) for each in (region, people))
                cover = _COUNTRYSIDE[np.searchsorted(limits, 0.9 * wider + 0.6 * patches)]
                built = np.searchsorted([200, 700, 2000, 5000], density * np.exp(patches))
                cover = np.where(built > 0, 20 + built, cover).astype(np.uint8)
                file.write(cover, 1, window=Window(10 * left, 10 * top, 10 * wide, 10 * high))
