"""Assembling map.html.

folium runs whatever it renders through Jinja a second time, with no sandbox, so a route named {{7*7}}
would be executed. It therefore renders only the empty map. The data is added afterwards as JSON, and the
script puts it on the page as text.
"""

from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
import geopandas as gpd
import orjson

from .payload import map_payload

# The policy's one job is that the page can fetch nothing, since any request would tell where a route lies.
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data:"


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _empty_map() -> str:
    frame = folium.Map(tiles=None, control_scale=True, zoom_snap=0.25, max_zoom=20, font_size="13px")
    # Leaflet is put in the page itself. The id, random by default, is the one that map.js knows.
    frame.default_js, frame.default_css, frame.glyphicons_css, frame._id = [], [], "", "risk"
    return frame.get_root().render()


def write_map(segments: gpd.GeoDataFrame, summary: dict[str, Any], path: Path) -> None:
    data = orjson.dumps(map_payload(segments, summary), option=orjson.OPT_SERIALIZE_NUMPY).decode()
    # With every < escaped, no text can end the script element.
    data = data.replace("<", "\\u003c")
    head, rest = _empty_map().replace("<html>", '<html lang="en">').split("</head>")
    body, rest = rest.split("</body>")
    parts = [
        head,
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<title>Pipeline risk map</title><link rel="icon" href="data:,">',
        f"<!-- Leaflet: {_asset('vendor/leaflet/LICENSE')} -->",
        f"<style>{_asset('vendor/leaflet/leaflet.css')}</style><style>{_asset('map.css')}</style>",
        f"<script>{_asset('vendor/leaflet/leaflet.js')}</script></head>",
        body,
        _asset("panel.html"),
        rest.split("</html>")[0],
        f'<script type="application/json" id="data">{data}</script>',
        f"<script>{_asset('lines.js')}</script><script>{_asset('map.js')}</script></body></html>\n",
    ]
    path.write_text("\n".join(parts), encoding="utf-8", newline="\n")
