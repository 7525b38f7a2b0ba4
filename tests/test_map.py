"""map.html, opened from disk in Chromium with the network off."""

import io

import numpy as np
import pandas as pd
import pytest
import rasterio

from pipeline_risk.results.map.measures import COLOURS
from scenes import assess, frame, line, strip

HOSTILE = '{{7*7}} {% x {#c#} </script><b id="mark">${7*7}` <!--'
# A 20 m town in 5 km of empty fields.
FIELDS = {"land_use": "agriculture", "population": "0/km2"}
TOWN = pd.DataFrame({"route_id": ["1"], "from": [2490], "to": [2510], "land_use": ["high_density"]})


@pytest.fixture
def show(browser, tmp_path):
    """Opens an assessment's map. Afterwards there must have been no error, and no request beyond the file."""
    context = browser.new_context(offline=True, viewport={"width": 1200, "height": 800})
    page, faults = context.new_page(), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))

    def open_map(assessment):
        assessment.write(tmp_path, "html")
        page.goto((tmp_path / "map.html").as_uri())
        return page

    yield open_map
    context.close()
    assert faults == []


def place(page, segment):
    """Where a segment's middle is on the page."""
    middle = segment.geometry.interpolate(0.5, normalized=True)
    point = page.evaluate("([x, y]) => map_risk.latLngToContainerPoint([y, x])", [middle.x, middle.y])
    box = page.locator("#map_risk").bounding_box()
    return box["x"] + point["x"], box["y"] + point["y"]


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
class TestWhatIsPainted:
    def colour(self, page, segment):
        page.wait_for_function("[...document.querySelectorAll('canvas')].every(c => c.style.opacity === '1')")
        x, y = place(page, segment)
        with rasterio.open(io.BytesIO(page.screenshot())) as image:
            red, green, blue = image.read()[:3, int(y) - 1 : int(y) + 2, int(x) - 1 : int(x) + 2].reshape(3, -1)
        palette = np.array([list(bytes.fromhex(colour[1:])) for colour in COLOURS])
        distance = np.abs(np.column_stack([red, green, blue])[:, None] - palette).sum(axis=2).min(axis=0)
        return int(distance.argmin()) if distance.min() < 60 else None

    def test_the_worst_is_on_top_at_any_zoom_and_the_switch_recolours(self, show):
        assessment = assess(frame(line(5000), line(5000, y=1)), set=FIELDS, events=TOWN)
        town, field = assessment.segments.query("risk_rank == 1").iloc[0], assessment.segments.iloc[2]
        page = show(assessment)
        assert (town.risk_band, field.risk_band) == ("very_high", "medium")
        assert (self.colour(page, town), self.colour(page, field)) == (0, 2)
        assert "A lower score is a higher risk" in page.inner_text("#direction")
        page.evaluate("void map_risk.setZoom(7, {animate: false})")
        assert self.colour(page, town) == 0
        page.evaluate("void map_risk.setZoom(14, {animate: false})")
        page.select_option("#measure", label="People in the impact circle")
        assert self.colour(page, town) == 4
        assert "Higher is worse" in page.inner_text("#direction")

    def test_above_50000_segments_neighbours_merge_and_keep_the_worst_band(self, show):
        assessment = assess(frame(line(102_000)), set=FIELDS, events=TOWN, max_length=2)
        page = show(assessment)
        assert "51,000 segments are drawn as 25,500 stretches" in page.inner_text("#merged")
        assert self.colour(page, assessment.segments.query("risk_rank == 1").iloc[0]) == 0


def test_a_click_shows_that_segments_details(show):
    assessment = assess(frame(line(5000)), set=FIELDS, events=TOWN)
    page = show(assessment)
    assert page.is_hidden("#details")
    for row in (2, 10):
        segment = assessment.segments.iloc[row]
        page.mouse.click(*place(page, segment))
        details = page.inner_text("#details")
        assert f"Segment {segment.segment_id}\n" in details
        assert f"{segment.relative_risk_score:.2f}" in details
    assert "high density" in details
    page.click("#close")
    page.focus("#worst button")
    page.keyboard.press("Enter")
    assert "rank 1" in page.inner_text("#details")


def test_the_banner_shows_only_when_key_inputs_were_assumed(show):
    assert "assumed: wall thickness, population" in show(assess()).inner_text("#banner")
    assert show(assess(set=FIELDS | {"wall_thickness": "9mm", "soil_ph": 7})).is_hidden("#banner")


def test_users_text_stays_text(show):
    route = frame(line(), route_id=[HOSTILE], product=[HOSTILE])
    assessment = assess(route, name=HOSTILE, land_use=frame(strip(-9, 9), code=[HOSTILE]), land_use_scheme="osm")
    page = show(assessment)
    page.mouse.click(*place(page, assessment.segments.iloc[2]))
    assert page.inner_text("#name") == HOSTILE
    assert page.inner_text("#details").count(HOSTILE) == 2
    assert HOSTILE in page.inner_text("#notices")
    assert page.locator("#mark").count() == 0
    assert "Not scored" in page.inner_text("#legend")
