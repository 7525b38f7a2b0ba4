"""The least that any script must do for a study: import the geo libraries, read the inputs and write the segments.

python benchmarks/floor.py RESULT OUT ROUTE LAYER...        prints the seconds spent loading RESULT, which do not count
"""

import sys
import time

import geopandas as gpd
import rasterio


def main(result: str, out: str, route: str, *layers: str) -> None:
    lines = gpd.read_file(route)
    for path in layers:
        if path.endswith(".tif"):
            with rasterio.open(path) as file:
                file.read(window=file.window(*lines.to_crs(file.crs).total_bounds))
        else:
            gpd.read_file(path)
    start = time.perf_counter()
    segments = gpd.read_parquet(result)
    print(time.perf_counter() - start)
    if out.endswith(".parquet"):
        segments.to_parquet(out, compression="zstd")
    else:
        segments.to_file(out)


if __name__ == "__main__":
    main(*sys.argv[1:])
