"""How a server on loopback answers about one million segments. It needs httpx.

python -m benchmarks.service ROUTE        a network of some 367,000 km, such as the gas lines of the United States
"""

import math
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil

MAX_LENGTH_M = 370
SAMPLES = 200
READERS = 20
FORMATS = ("geojson", "csv", "parquet", "gpkg", "shp.zip", "kmz", "xlsx")

chance = random.Random(1)


@contextmanager
def serving() -> Iterator[tuple[httpx.Client, psutil.Process]]:
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        command = [sys.executable, "-m", "pipeline_risk_api", "serve", "--port=0", f"--data-dir={folder}/data"]
        with subprocess.Popen(command, stderr=log) as process:
            try:
                while not (found := re.search(r"Listening on (\S+)", Path(log.name).read_text())):
                    if process.poll() is not None:
                        sys.exit(Path(log.name).read_text())
                    time.sleep(0.1)
                with httpx.Client(base_url=found[1], timeout=3600, trust_env=False) as client:
                    yield client, psutil.Process(process.pid)
            finally:
                process.terminate()


def submit(client: httpx.Client, route: Path) -> str:
    with route.open("rb") as file:
        settings = f'{{"max_length": {MAX_LENGTH_M}}}'
        answer = client.post("/assessments", files={"route": file}, data={"settings": settings})
    return str(answer.raise_for_status().json()["id"])


def is_active(client: httpx.Client, run_id: str) -> bool:
    state = client.get(f"/assessments/{run_id}").json()
    if state["error"]:
        sys.exit(state["error"]["message"])
    return bool(state["status"] != "done")


def timed(client: httpx.Client, url: str) -> float:
    start = time.perf_counter()
    client.get(url).raise_for_status()
    return 1000 * (time.perf_counter() - start)


def report(title: str, times: list[float]) -> None:
    median, p95, most = np.percentile(times, [50, 95, 100])
    print(f"{title:42} median {median:5.0f} ms, p95 {p95:5.0f} ms, slowest {most:5.0f} ms ({len(times)} requests)")


def tile_of(place: list[float], z: int) -> str:
    x, y = place[0] / 360 + 0.5, 0.5 - math.asinh(math.tan(math.radians(place[1]))) / (2 * math.pi)
    return f"{z}/{int(x * 2**z)}/{int(y * 2**z)}"


def queries(client: httpx.Client, run_id: str, count: int) -> dict[str, Callable[[], str]]:
    """Boxes and tiles are centred on the pipe, so none is empty."""
    base = f"/collections/{run_id}"
    pages = (client.get(f"{base}/items?limit=1&offset={chance.randrange(count)}").json() for _ in range(500))
    places = [page["features"][0]["geometry"]["coordinates"][0] for page in pages]

    def box() -> str:
        (lon, lat), half = chance.choice(places), 10 ** chance.uniform(-2, 1)
        return f"{base}/items?bbox={lon - half},{lat - half},{lon + half},{lat + half}"

    def tile(zooms: range) -> str:
        return f"{base}/tiles/{tile_of(chance.choice(places), chance.choice(zooms))}.pbf"

    return {
        "first page of 1,000": lambda: f"{base}/items",
        "last page of 1,000": lambda: f"{base}/items?offset={count - 1000}",
        "any page, sorted by rank": lambda: f"{base}/items?sortby=risk_rank&offset={chance.randrange(count - 1000)}",
        "a new filter": lambda: f"{base}/items?filter=risk_band='very_high' AND from_m>{chance.uniform(0, 5e4)}",
        "a new box, 0.02 to 20 degrees wide": box,
        "a tile, zoom 0 to 5": lambda: tile(range(6)),
        "a tile, zoom 6 to 14": lambda: tile(range(6, 15)),
    }


def download(client: httpx.Client, server: psutil.Process, url: str) -> None:
    def fetch() -> int:
        with client.stream("GET", url) as response:
            return sum(map(len, response.raise_for_status().iter_bytes(1 << 20)))

    before = peak = server.memory_info().rss
    start, worker = time.perf_counter(), 0
    idle = set(server.children(recursive=True))
    with ThreadPoolExecutor(1) as pool:
        fetching = pool.submit(fetch)
        while not fetching.done():
            peak = max(peak, server.memory_info().rss)
            with suppress(psutil.NoSuchProcess):
                worker = max([worker, *(each.memory_info().rss for each in set(server.children(True)) - idle)])
            time.sleep(0.05)
    print(
        f"{url.rpartition('/')[2]:18} {fetching.result() / 1e6:6.0f} MB in {time.perf_counter() - start:4.0f} s; "
        f"the server grew by {(peak - before) / 1e6:.0f} MB, and a worker took {worker / 1e6:.0f} MB"
    )


def read_during_a_job(client: httpx.Client, route: Path, kinds: list[Callable[[], str]]) -> None:
    run_id, ended = submit(client, route), threading.Event()
    times: list[float] = []
    errors: list[Any] = []

    def read() -> None:
        while not ended.is_set():
            try:
                times.append(timed(client, chance.choice(kinds)()))
            except httpx.HTTPError as error:
                errors.append(error)

    with ThreadPoolExecutor(READERS) as pool:
        readers = [pool.submit(read) for _ in range(READERS)]
        try:
            deadline = time.monotonic() + 600
            while is_active(client, run_id) and time.monotonic() < deadline:
                time.sleep(1)
        finally:
            ended.set()
    for reader in readers:
        reader.result()
    report(f"{READERS} readers during a job: {len(errors)} errors", times)


def main(route: Path) -> None:
    with serving() as (client, server):
        start, run_id, peak = time.perf_counter(), submit(client, route), 0
        while is_active(client, run_id):
            with suppress(psutil.NoSuchProcess):
                peak = max([peak, *(each.memory_info().rss for each in server.children(True))])
            time.sleep(0.2)
        count = client.get(f"/assessments/{run_id}").json()["summary"]["segments"]
        print(f"{count:,} segments, assessed in {time.perf_counter() - start:.0f} s and {peak / 1e6:,.0f} MB")

        # Downloads come first, before queries have given the server memory that it could reuse.
        for kind in FORMATS:
            download(client, server, f"/assessments/{run_id}/segments.{kind}")
        kinds = queries(client, run_id, count)
        for title, url_of in kinds.items():
            urls = [url_of() for _ in range(SAMPLES)]
            # The server remembers a tile, so only its first drawing counts.
            report(title, [timed(client, url) for url in (dict.fromkeys(urls) if "tile" in title else urls)])
        read_during_a_job(client, route, list(kinds.values()))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
