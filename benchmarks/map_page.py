"""How soon the map is usable in Chromium, and how it then answers. It needs the test extra, and 10 GB of memory.

python -m benchmarks.map_page DATA        the folder that holds region_flanders and routes_us_gas_national
"""

import json
import shutil
import statistics
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import rasterio
from playwright.sync_api import Browser, Page, sync_playwright

from .service import is_active, serving

VISITS = 5
# The lines are painted, and the table, the profile and the worst segment's details are there.
USABLE = """() => document.querySelector('#map_risk')?.ariaBusy === 'false' && document.querySelector('#details h2') &&
    document.querySelector('#sheet path') && document.querySelector('#legend').innerText.includes(' km')"""


def patchwork(path: Path) -> Path:
    """Land use that changes every 5 km or so. With one band all over, the tiles would be easier than any real ones."""
    codes = np.random.default_rng(1).choice(np.array([82, 41, 22, 24], "uint8"), (1100, 2200), p=[0.6, 0.3, 0.08, 0.02])
    place = rasterio.Affine(0.05, 0, -170, 0, -0.05, 75)
    with rasterio.open(path, "w", "GTiff", 2200, 1100, 1, "EPSG:4326", place, "uint8") as file:
        file.write(codes, 1)
    return path


def assess(client: httpx.Client, settings: dict[str, Any], **paths: Path) -> str:
    files = {role: (path.name, path.read_bytes()) for role, path in paths.items()}
    answer = client.post("/assessments", files=files, data={"settings": json.dumps(settings)})
    run_id = str(answer.raise_for_status().json()["id"])
    while is_active(client, run_id):
        time.sleep(0.5)
    return run_id


def visit(browser: Browser, url: str, number: int) -> dict[str, float]:
    """In a new browser profile. Each visit asks for another measure and segment, which the server has not cached."""
    page: Page = browser.new_page(viewport={"width": 1440, "height": 900})

    def until_usable(act: Callable[[], object], also: str = "true") -> float:
        start = time.perf_counter()
        act()
        page.wait_for_function(f"() => ({USABLE})() && {also}")
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
        return time.perf_counter() - start

    measure = ("cof_usd", "leak_impact_factor", "index_sum", "third_party_index", "weakest_index")[number]
    times = {"open": until_usable(lambda: page.goto(url, wait_until="commit"))}
    times["zoom in"] = until_usable(lambda: page.evaluate(f"void map_risk.zoomIn({1 + number}, {{animate: false}})"))
    page.get_by_label("Show everything").click()
    until_usable(lambda: None)
    times["recolour"] = until_usable(lambda: page.select_option("#measure", measure))
    row = page.locator("#worst tbody tr").nth(3 + number)
    chosen = f"document.querySelector('#details h2').innerText.endsWith({json.dumps(row.get_attribute('data-id'))})"
    times["go to a segment"] = until_usable(lambda: row.dispatch_event("click"), chosen)
    page.close()
    return times


def report(browser: Browser, title: str, url: str) -> None:
    times = defaultdict(list)
    for number in range(VISITS):
        for action, taken in visit(browser, url, number).items():
            times[action].append(taken)
    print(f"{title}: first open {times['open'][0]:.2f} s")
    for action, seconds in times.items():
        print(f"  {action:16} median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s")


def main(data: Path) -> None:
    flanders = data / "region_flanders"
    with serving() as (client, _), tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        runs = [
            assess(
                client,
                {"max_length": 76, "land_use_scheme": "corine"},
                route=flanders / "route_fluxys_P7484.geojson",
                population=flanders / "population_ghs_2020_1km.tif",
                land_use=flanders / "CLC2018_V2020_20u1_flanders.tif",
                soil=flanders / "soil_hwsd.tif",
            ),
            assess(
                client,
                {"max_length": 380, "land_use_scheme": "nlcd", "set": {"population": "10/km2"}},
                route=data / "routes_us_gas_national" / "us_natural_gas_pipelines.gpkg",
                land_use=patchwork(Path(folder, "patchwork.tif")),
            ),
        ]
        quiet = ["--disable-background-networking", "--disable-component-update"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        for run_id in runs:
            count = client.get(f"/assessments/{run_id}").json()["summary"]["segments"]
            report(browser, f"{count:,} segments, served", f"{client.base_url}/assessments/{run_id}/map")
            for name in ("report.html", "map.html"):
                start = time.perf_counter()
                size = Path(folder, name).write_bytes(client.get(f"/assessments/{run_id}/{name}").content)
                print(f"{name}: {size / 1e6:.1f} MB, made in {time.perf_counter() - start:.1f} s")
            report(browser, f"{count:,} segments, from disk", Path(folder, "map.html").as_uri())


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
