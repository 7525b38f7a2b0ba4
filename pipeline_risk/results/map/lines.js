"use strict";

// The lines, painted on canvas tiles with the worst class last.
// Leaflet's own polylines round to whole pixels, so a short, bad segment would vanish as one zooms out.
const RiskLines = L.GridLayer.extend({
  WIDTHS: [7, 5.5, 4, 3, 2.5],
  MISSING: { colour: "#8a8f98", width: 3 },

  initialize(coordinates, starts, colours, hollow) {
    L.GridLayer.prototype.initialize.call(this, { maxZoom: 22, noWrap: true });
    Object.assign(this, { coordinates, starts, colours, hollow, count: starts.length - 1 });
    // Pixels at zoom 0, and each line's box in them.
    this.xy = new Float64Array(coordinates.length);
    this.boxes = [];
    for (let line = 0; line < this.count; line++) {
      const box = L.bounds([]);
      this.latLngs(line).forEach((place, i) => {
        const point = L.CRS.EPSG3857.latLngToPoint(place, 0);
        this.xy.set([point.x, point.y], 2 * (starts[line] + i));
        box.extend(point);
      });
      this.boxes.push(box);
    }
  },

  latLngs(line) {
    const places = [];
    for (let v = this.starts[line]; v < this.starts[line + 1]; v++) {
      places.push(L.latLng(this.coordinates[2 * v + 1], this.coordinates[2 * v]));
    }
    return places;
  },

  bounds() {
    const all = this.boxes.reduce((sum, box) => sum.extend(box), L.bounds([]));
    return L.latLngBounds([all.min, all.max].map((point) => L.CRS.EPSG3857.pointToLatLng(point, 0)));
  },

  style(kind) {
    return kind < 0 ? this.MISSING : { colour: this.colours[kind], width: this.WIDTHS[kind] };
  },

  setClasses(classes) {
    this.classes = classes;
    const depth = (line) => (classes[line] < 0 ? this.colours.length : classes[line]);
    this.order = Array.from(classes.keys()).sort((a, b) => depth(b) - depth(a));
    this.redraw();
  },

  createTile({ x, y, z }) {
    const tile = document.createElement("canvas");
    const sharpness = 2, size = 256, margin = 8, scale = 2 ** z;
    tile.width = tile.height = size * sharpness;
    const pen = tile.getContext("2d");
    pen.scale(sharpness, sharpness);
    pen.lineCap = pen.lineJoin = "round";
    const corner = L.point(x * size, y * size);
    const view = L.bounds(
      corner.subtract([margin, margin]).divideBy(scale),
      corner.add([size + margin, size + margin]).divideBy(scale),
    );
    // Thinner from afar, so that a dense network stays readable.
    const weight = Math.min(1, Math.max(0.4, (z - 6) / 6));
    const paint = (line, colour, width) => {
      pen.strokeStyle = colour;
      pen.lineWidth = width * weight;
      pen.beginPath();
      let px, py;
      for (let v = this.starts[line]; v < this.starts[line + 1]; v++) {
        px = this.xy[2 * v] * scale - corner.x;
        py = this.xy[2 * v + 1] * scale - corner.y;
        pen.lineTo(px, py);
      }
      pen.lineTo(px + 0.05, py); // A line of no length is not painted at all.
      pen.stroke();
    };
    const seen = this.order.filter((line) => view.intersects(this.boxes[line]));
    for (const kind of [-1, ...Array.from(this.colours.keys()).reverse()]) {
      const { colour, width } = this.style(kind);
      const ofKind = seen.filter((line) => this.classes[line] === kind);
      const hollow = ofKind.filter((line) => this.hollow[line]);
      hollow.forEach((line) => paint(line, colour, width));
      hollow.forEach((line) => paint(line, "#fff", 0.45 * width));
      ofKind.filter((line) => !this.hollow[line]).forEach((line) => paint(line, colour, width));
    }
    return tile;
  },

  // The line that is seen at a place: the topmost one painted there, or else the nearest within reach.
  lineAt(place, zoom) {
    const scale = 2 ** zoom, reach = 12 / scale, painted = 1.5 / scale;
    const point = L.CRS.EPSG3857.latLngToPoint(place, 0);
    const near = L.bounds(point.subtract([reach, reach]), point.add([reach, reach]));
    const vertex = (v) => L.point(this.xy[2 * v], this.xy[2 * v + 1]);
    let best = { line: -1, distance: reach };
    for (const line of this.order) {
      if (!near.intersects(this.boxes[line])) continue;
      for (let v = this.starts[line] + 1; v < this.starts[line + 1]; v++) {
        const distance = L.LineUtil.pointToSegmentDistance(point, vertex(v - 1), vertex(v));
        const covers = distance < painted && this.classes[line] !== this.classes[best.line];
        if (distance < best.distance || covers) best = { line, distance };
      }
    }
    return best.line;
  },
});
