"use strict";

// The panel and the details. Every string goes in as text, never as HTML.
(() => {
  const map = map_risk;
  const data = JSON.parse(document.getElementById("data").textContent);
  const find = (selector) => document.querySelector(selector);
  const lines = new RiskLines(data.coordinates, data.starts, data.colours, data.hollow);
  const selection = L.layerGroup().addTo(map);

  function element(tag, children, className = "") {
    const node = Object.assign(document.createElement(tag), { className });
    node.append(...[children].flat());
    return node;
  }

  function property(name, line) {
    const { values, codes } = data.properties[name];
    return values[codes ? codes[line] : line];
  }

  const number = (value, digits = 0) => value.toLocaleString("en-US", { maximumFractionDigits: digits });
  const km = (metres) => `${number(metres / 1000, metres < 1000 ? 2 : metres < 1e5 ? 1 : 0)} km`;
  const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
  const words = (name) => name.replaceAll("_", " ");

  function showMeasure(measure) {
    lines.setClasses(measure.classes);
    find("#direction").textContent = `${measure.direction} The worst is at the top, and is drawn widest.`;
    const missing = data.colours.length;
    const rows = measure.labels.flatMap((label, kind) => {
      if (!label || (kind === missing && !measure.lengths[kind])) return [];
      const { colour, width } = lines.style(kind === missing ? -1 : kind);
      const swatch = element("span", "");
      Object.assign(swatch.style, { background: colour, height: `${width + 1}px`, borderRadius: "4px" });
      return element("li", [swatch, element("span", label), element("span", km(measure.lengths[kind]))]);
    });
    find("#legend").replaceChildren(...rows);
  }

  function details(line) {
    const get = (name) => property(name, line);
    const assumed = get("assumed").split(",").filter(Boolean);
    const show = (name, digits, unit = "", absent = "none") =>
      get(name) === null ? absent : `${number(get(name), digits)}${unit}`;
    const marked = (text, input) => (assumed.includes(input) ? `${text} (assumed)` : text);
    const group = (title, rows) => [
      element("h3", title),
      element("dl", Object.entries(rows).flatMap(([term, value]) => [element("dt", term), element("dd", value)])),
    ];
    const rank = get("risk_rank") === null ? "" : `, rank ${number(get("risk_rank"))}`;
    const band = element("p", get("risk_band") ? `${words(get("risk_band"))} risk${rank}` : "not scored", "band");
    band.style.borderColor = lines.style(data.measures[0].classes[line]).colour;
    const uncovered = "not covered";
    return [
      element("h1", `Segment ${get("segment_id")}`),
      element("p", `Route ${get("route_id")}, ${number(get("from_m"))} to ${number(get("to_m"))} m`, "quiet"),
      band,
      ...group("Pipe", {
        "Product": marked(get("product"), "product"),
        "Diameter": marked(`${number(get("diameter_mm") / 25.4, 2)} in, ${show("diameter_mm", 0, " mm")}`, "diameter"),
        "MAOP": marked(show("maop_bar", 1, " bar"), "maop"),
      }),
      ...group("Surroundings", {
        "Land use": words(get("land_use")),
        "Soil corrosivity": get("soil_corrosivity"),
        "Population class": words(get("population_class")),
        "Impact radius": show("impact_radius_m", 0, " m", uncovered),
        "People in that circle": show("people_in_radius", 1, "", "unknown"),
        "Density in it": show("population_per_km2", 0, "/km²", "unknown"),
      }),
      ...group("Muhlbauer (more points are safer)", {
        "Third party": show("third_party_index", 1),
        "Corrosion": show("corrosion_index", 1),
        "Design": show("design_index", 1),
        "Operations": show("operations_index", 1),
        "Index sum": show("index_sum", 1),
        "÷ leak impact factor": show("leak_impact_factor", 1, "", uncovered),
        "= relative risk score": show("relative_risk_score", 2),
      }),
      ...group("API 581 consequence", {
        "Damage area": show("cof_damage_area_m2", 0, " m²", uncovered),
        "Injury area": show("cof_injury_area_m2", 0, " m²", uncovered),
        "Category": get("cof_category") ?? uncovered,
        [`Cost, ${data.scope.price_year} USD`]:
          get("cof_usd") === null ? uncovered : `$${number(Number(get("cof_usd").toPrecision(3)))}`,
      }),
      element(
        "p",
        "These areas are averaged over hole sizes and the chance of ignition. The impact circle is for a " +
          "rupture, so it is usually far larger.",
        "quiet",
      ),
      element("details", [
        element("summary", `${counted(assumed.length, "input")} assumed`),
        element("p", assumed.join(", "), "quiet"),
      ]),
    ];
  }

  function select(line, zoomTo = false) {
    selection.clearLayers();
    find("#details").hidden = line < 0;
    if (line < 0) return;
    find("#details > div").replaceChildren(...details(line));
    const places = lines.latLngs(line);
    const outline = L.polyline(places, { color: "#111", weight: 13, interactive: false }).addTo(selection);
    const kind = lines.classes[line];
    L.polyline(places, { color: lines.style(kind).colour, weight: 7, interactive: false }).addTo(selection);
    const radius = property("impact_radius_m", line) ?? 0;
    const style = { radius, color: "#111", weight: 1, dashArray: "4", fillOpacity: 0.04, interactive: false };
    if (radius) L.circle(outline.getCenter(), style).addTo(selection);
    if (zoomTo) {
      const view = outline.getBounds().extend(outline.getCenter().toBounds(8 * Math.max(radius, 200)));
      map.fitBounds(view, { paddingBottomRight: [Math.min(340, map.getSize().x / 3), 0], animate: false });
    }
  }

  function listWorst() {
    const ranked = Array.from({ length: lines.count }, (_, line) => line)
      .filter((line) => property("risk_rank", line) !== null)
      .sort((a, b) => property("risk_rank", a) - property("risk_rank", b));
    find("#worst").parentElement.hidden = !ranked.length;
    // One entry for each place: a segment within a kilometre of a worse one on its route is passed over.
    const listed = [];
    const together = (a, b) =>
      property("route_id", a) === property("route_id", b) &&
      Math.abs(property("from_m", a) - property("from_m", b)) < 1000;
    for (const line of ranked) {
      if (listed.length === 10) break;
      if (listed.some((other) => together(line, other))) continue;
      listed.push(line);
      const get = (name) => property(name, line);
      const button = element("button", [
        element("b", `#${get("risk_rank")}`),
        element("span", `${get("segment_id")}, ${get("land_use") === "unknown" ? "land use unknown" : words(get("land_use"))}`),
        element("span", `${get("relative_risk_score").toFixed(2)}`),
      ]);
      button.addEventListener("click", () => select(line, true));
      find("#worst").append(element("li", button));
    }
  }

  function showCaveats() {
    const warnings = data.notices.filter((notice) => notice.level === "warning");
    const sentences = [
      data.screening && element("b", data.screening),
      data.assumedCount && `${counted(data.assumedCount, data.screening ? "other input" : "input")} took cautious defaults.`,
      warnings.length && `See the ${counted(warnings.length, "warning")} under Notices.`,
    ].filter(Boolean);
    find("#banner").hidden = !data.screening && !warnings.length;
    find("#banner").append(...sentences.flatMap((sentence) => [sentence, " "]));
    find("#notices").parentElement.hidden = !data.notices.length;
    find("#notices").open = warnings.length > 0;
    find("#notices summary").textContent = `Notices (${data.notices.length})`;
    for (const { level, message } of data.notices) {
      find("#notices ul").append(element("li", [element("b", `${level}: `), message]));
    }
    find("#hollow").hidden = !data.hollow.includes(1);
    Object.assign(find("#merged"), { hidden: !data.merged, textContent: data.merged });
  }

  function showPlace() {
    const place = Object.assign(L.control({ position: "bottomright" }), { onAdd: () => element("div", "", "place") });
    place.addTo(map);
    map.on("mousemove", ({ latlng }) => {
      place.getContainer().textContent = `lat ${latlng.lat.toFixed(5)}, lon ${latlng.lng.toFixed(5)}`;
    });
  }

  const { scope } = data;
  document.title = `${data.name}: pipeline risk`;
  find("#name").textContent = data.name;
  find("#scope").textContent =
    `${km(scope.length_m)}, ${counted(scope.routes, "route")}, ${counted(scope.segments, "segment")}\n` +
    `As of ${scope.as_of}`;
  find("#measure").append(...data.measures.map((measure) => element("option", measure.title)));
  find("#measure").addEventListener("change", ({ target }) => {
    select(-1);
    showMeasure(data.measures[target.selectedIndex]);
  });
  find("#close").addEventListener("click", () => select(-1));
  map.on("click", ({ latlng }) => select(lines.lineAt(latlng, map.getZoom())));

  showCaveats();
  listWorst();
  showPlace();
  showMeasure(data.measures[0]);
  map.invalidateSize();
  map.fitBounds(lines.bounds(), { padding: [40, 40], maxZoom: 17, animate: false });
  lines.addTo(map);
})();
