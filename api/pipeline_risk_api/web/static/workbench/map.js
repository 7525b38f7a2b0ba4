// The map page: the viewer, with the service as its source of data. viewer/viewer.js says what a source does.
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { NO_VALUE, Table } from "viewer/columns.js";
import { find } from "viewer/dom.js";
import { TILE_PX } from "viewer/lines.js";
import { start } from "viewer/viewer.js";
import { showBasemap, showLayers } from "workbench/backdrops.js";
import { address, ask, askJson } from "workbench/server.js";

const data = JSON.parse(find("#data").textContent),
  { id: run, overview } = data;
const filter = ({ measure, bands, cells }) => ({
  measure,
  bands: bands.length < overview.bands.length ? bands.join() : null,
  cells: cells.join() || null,
});

function lineOf(feature) {
  const { properties } = feature,
    scale = TILE_PX / feature.extent,
    kind = properties.class ?? NO_VALUE;
  const spot = () => ({
    id: properties.segment_id,
    route: properties.route_id,
    from: properties.from_m,
    to: properties.to_m,
    rank: properties.risk_rank ?? null,
    merged: properties.merged,
    value: properties.value ?? null,
    kind,
  });
  const xy = [];
  for (const { x, y } of feature.loadGeometry()[0]) xy.push(x * scale, y * scale);
  return { xy, kind, hollow: !properties.population_known, spot };
}

const source = {
  overview,

  async tile({ z, x, y }, view, signal) {
    const response = await ask(`collections/${run}/tiles/${z}/${x}/${y}.pbf`, filter(view), { signal });
    const layer = new VectorTile(new PbfReader(new Uint8Array(await response.arrayBuffer()))).layers.segments;
    return Array.from({ length: layer?.length ?? 0 }, (_, at) => lineOf(layer.feature(at)));
  },

  async ranking(view, count) {
    const found = await askJson(`workbench/${run}/ranking`, {
      ...filter(view),
      count,
      one_a_place: view.places === "on",
    });
    return { lengths: found.lengths, sheet: new Table(found.sheet) };
  },

  async route(id) {
    return new Table(await askJson(`workbench/${run}/route`, { id }));
  },

  async segment(id) {
    const { facts, sheet, line, missing } = await askJson(`workbench/${run}/segment`, { id });
    if (missing) throw new Error(missing);
    return { facts: new Table(facts).record(0), sheet: new Table(sheet), line };
  },
};

const map = (window.map_risk = L.map("map_risk", { zoomSnap: 0.25, minZoom: 1, maxZoom: 20 }));
const view = start(source, map);
showLayers(view, map, data);
showBasemap(view, map, data);

// The link names the run, not the pipeline, whose latest run may change; and it holds no token.
find("#share").addEventListener("click", async ({ target }) => {
  const link = address(`assessments/${run}/map`).split("?")[0] + view.fragment();
  try {
    await navigator.clipboard.writeText(link);
    target.textContent = find("#said").textContent = "Link copied";
    setTimeout(() => (target.textContent = "Copy link"), 2000);
  } catch {
    // Browsers give the clipboard only to pages on HTTPS or loopback.
    find("#sharing").showModal();
    Object.assign(find("#sharing input"), { value: link }).select();
  }
});

view.on(["units"], () => {
  find("#report").hash = view.units === "us" ? "us" : "";
});

view.on(["units", "selected"], () => {
  const { route_id: route, from_m: from, to_m: to } = view.selected?.facts ?? {};
  const stretch = view.selected ? { route, from, to } : {};
  if (overview.rates) find("#decide").hash = new URLSearchParams({ units: view.units, ...stretch });
});

const menu = find("#downloads");
addEventListener("click", ({ target }) => target.closest("#downloads summary") || (menu.open = false));
menu.addEventListener("keydown", ({ key }) => key === "Escape" && ((menu.open = false), find("summary", menu).focus()));
menu.addEventListener(
  "focusout",
  ({ relatedTarget }) => relatedTarget && !menu.contains(relatedTarget) && (menu.open = false),
);
