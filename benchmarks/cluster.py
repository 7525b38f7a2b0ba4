"""What a run on Dask costs the command, the scheduler, the workers and the network. For Linux.

python -m benchmarks.cluster DATA FOLDER COPIES        DATA and FOLDER as for benchmarks.country

The route is so many copies of the national network, each a few kilometres from the last.
"""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psutil

from .country import NETWORK, layer_flags
from .timing import apart, to_parquet

WORKERS = 2
_LOOPBACK = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]


def _write_copies(source: Path, path: Path, copies: int) -> None:
    import geopandas as gpd
    import pandas as pd

    lines = gpd.read_file(source).to_crs(4326)
    moved = [lines.set_geometry(lines.translate(0.05 * copy, 0.03 * copy)) for copy in range(copies)]
    pd.concat(moved, ignore_index=True).to_file(path)


def _started(running: ExitStack, folder: Path, *arguments: str) -> psutil.Process:
    program = [sys.executable, "-m", "dask", *arguments, *_LOOPBACK]
    process = running.enter_context(subprocess.Popen(program, cwd=folder, stderr=subprocess.DEVNULL))
    running.callback(process.kill)
    return psutil.Process(process.pid)


def _peak_mb(process: psutil.Process) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def _sent_mb() -> float:
    return psutil.net_io_counters(pernic=True)["lo"].bytes_sent / 1e6


def main(data: Path, folder: Path, copies: int) -> None:
    layers, route, out = layer_flags(data, folder), folder / f"copies_{copies}.gpkg", folder / "result"
    if not route.exists():
        apart(_write_copies, data / NETWORK, route, copies)
    (file := folder / "scheduler.json").unlink(missing_ok=True)
    with ExitStack() as running:
        scheduler = _started(running, folder, "scheduler", "--port=0", f"--scheduler-file={file}")
        while not (file.exists() and file.read_text().endswith("}")):
            if scheduler.status() == psutil.STATUS_ZOMBIE:
                sys.exit("The Dask scheduler did not start.")
            time.sleep(0.1)
        address, before = json.loads(file.read_text())["address"], _sent_mb()
        workers = [_started(running, folder, "worker", address, "--no-nanny", "--nthreads=1") for _ in range(WORKERS)]
        cost = to_parquet(out, route, *layers, f"--scheduler={address}")
        print(f"  the command: busy for {cost.busy_s:.0f} s")
        for name, processes in (("the scheduler", [scheduler]), ("the workers", workers)):
            busy_s = sum(sum(each.cpu_times()[:2]) for each in processes)
            print(f"  {name}: busy for {busy_s:.0f} s, {max(map(_peak_mb, processes)):,.0f} MB at most in one")
        print(f"  {_sent_mb() - before:,.0f} MB sent to and from the scheduler")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]).resolve(), int(sys.argv[3]))
