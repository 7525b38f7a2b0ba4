"""Time and peak memory of the whole command on the Belgian gas network. For Linux and macOS.

python benchmarks/flanders.py FOLDER        the folder that holds the files named below
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import time

RUNS = 5
TARGET_S, TARGET_MB = 30, 2000
ARGUMENTS = [
    "route_fluxys_P7484.geojson",
    "--population=population_ghs_2020_1km.tif",
    "--soil=soil_hwsd.tif",
    "--soil-field=ph=1",
    "--soil-field=clay=2",
    "--land-use=CLC2018_V2020_20u1_flanders.tif",
    "--land-use-scheme=corine",
    "--layer=protected=natura2000_habitat_sites.gpkg",
]


def main(folder: str) -> None:
    seconds = []
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "pipeline_risk_api", "assess", *ARGUMENTS, f"--out={out}"]
        for _ in range(RUNS):
            start = time.perf_counter()
            printed = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True, check=True).stdout
            seconds.append(time.perf_counter() - start)
    peak_mb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(printed.splitlines()[1])
    print(
        f"time: median {statistics.median(seconds):.1f} s of {RUNS}, slowest {max(seconds):.1f} s (target {TARGET_S})"
    )
    print(f"peak memory: {peak_mb:.0f} MB (target {TARGET_MB})")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
