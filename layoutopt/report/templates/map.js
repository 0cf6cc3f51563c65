/** The batch on a map, coloured by rank. Gives a function that marks one parcel, or none. */
function showMap(figure, batch, onPick) {
  const SHADES = ["#0b2f57", "#1f6aa8", "#45a5b5", "#e3b53c", "#dd7a34"], NONE = "#9aa3ac";
  const COAST_FROM_M = 250e3, OUTLINE_FROM_PIXELS = 12, HEAVY_DOTS = 1000, NUMBERED = 10;
  const map = batch.map, placed = [...map.x.keys()].filter((index) => map.x[index] !== null);
  const coast = pathOf(map.coast, map.coastUnit);
  const classes = Math.min(SHADES.length, batch.built);
  const classOf = (index) => Math.floor((index * classes) / batch.built);
  const colourOf = (index) => (index < batch.built ? SHADES[classOf(index)] : NONE);
  const latitude = (y) => (Math.atan(Math.sinh(y / map.radius)) * 180) / Math.PI;
  // From each parcel's own place: a path's single precision is too coarse for a world of metres.
  const outlines = map.outlines.map((rings, index) => {
    const own = rings.map(([x, y, ...rest]) => [x - map.x[index], y - map.y[index], ...rest]);
    return { path: pathOf(own, 1), size: Math.max(0, ...own.map(([x, y]) => 2 * Math.hypot(x, y))) };
  });
  let marked = null;

  function bounds() {
    const box = [Infinity, Infinity, -Infinity, -Infinity];
    for (const index of placed) {
      const x = map.x[index], y = map.y[index], room = (outlines[index]?.size ?? 0) / 2 + 50;
      box.splice(0, 4, Math.min(box[0], x - room), Math.min(box[1], y - room), Math.max(box[2], x + room), Math.max(box[3], y + room));
    }
    return box;
  }

  function paintGraticule(context, viewer) {
    const metres = (map.radius * Math.PI) / 180, scale = viewer.scale, span = viewer.width / scale / metres;
    const step = [30, 10, 5, 2, 1, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002].find((size) => size < span / 4) ?? 0.001;
    const words = (degrees, sides) => `${+Math.abs(degrees).toFixed(3)}° ${sides[+(degrees < 0)]}`;
    Object.assign(context, { font: "10px sans-serif" });
    const line = (box, label, x, y) => {
      Object.assign(context, { fillStyle: "#1b273318" }).fillRect(...box);
      Object.assign(context, { fillStyle: COLOURS.muted }).fillText(label, x, y);
    };
    for (let lon = Math.ceil((viewer.x / metres - span / 2) / step) * step; lon < viewer.x / metres + span / 2; lon += step) {
      const [x] = viewer.toPixels(lon * metres, 0);
      line([x, 0, 1, viewer.height], words(((lon + 900) % 360) - 180, "EW"), x + 4, 12);
    }
    const [south, north] = [-0.5, 0.5].map((side) => latitude(viewer.y + (side * viewer.height) / scale));
    for (let lat = Math.ceil(south / step) * step; lat < Math.min(north, 85); lat += step) {
      const [, y] = viewer.toPixels(0, map.radius * Math.asinh(Math.tan((lat * Math.PI) / 180)));
      line([0, y, viewer.width, 1], y > 75 ? words(lat, "NS") : "", viewer.width - 52, y - 3);
    }
  }

  function paintParcel(context, index, x, y, radius, scale) {
    context.fillStyle = colourOf(index);
    if (outlines[index]?.size * scale > OUTLINE_FROM_PIXELS) {
      context.save();
      context.transform(scale, 0, 0, -scale, x, y);
      context.lineWidth /= scale;
      context.fill(outlines[index].path);
      context.stroke(outlines[index].path);
      context.restore();
    } else if (radius < 3) {
      context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
    } else {
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  function paint(context, viewer) {
    const scale = viewer.scale, hasCoast = viewer.width / scale > COAST_FROM_M;
    Object.assign(context, { fillStyle: COLOURS.panel }).fillRect(0, 0, viewer.width, viewer.height);
    if (hasCoast) {
      viewer.inMetres(context, () => {
        const [left, bottom, right, top] = map.coastBounds;
        Object.assign(context, { fillStyle: "#d9e7f2" }).fillRect(left, bottom, right - left, top - bottom);
        Object.assign(context, { fillStyle: "#f8f5ea" }).fill(coast, "evenodd");
      });
    }
    paintGraticule(context, viewer);
    const seen = [];
    for (const index of placed) {
      const [x, y] = viewer.toPixels(map.x[index], map.y[index], scale), room = 10 + (outlines[index]?.size ?? 0) * scale * 3;
      if (x > -room && y > -room && x < viewer.width + room && y < viewer.height + room) seen.push([index, x, y]);
    }
    const radius = seen.length > 5000 ? 1.2 : seen.length > HEAVY_DOTS ? 2 : 5.5;
    Object.assign(context, { strokeStyle: COLOURS.paper, lineWidth: 1 });
    for (const [index, x, y] of seen.reverse()) paintParcel(context, index, x, y, radius, scale); // the best on top
    Object.assign(context, { font: "bold 12px sans-serif", fillStyle: COLOURS.ink, lineWidth: 3 });
    const taken = [];
    for (const [index, x, y] of seen.slice(-NUMBERED).reverse()) {
      if (index >= batch.built || taken.some(([a, b]) => Math.hypot(a - x, b - y) < 18)) continue;
      taken.push([x, y]);
      context.strokeText(index + 1, x + 8, y - 4);
      context.fillText(index + 1, x + 8, y - 4);
    }
    if (marked !== null && map.x[marked] !== null) {
      context.beginPath();
      context.arc(...viewer.toPixels(map.x[marked], map.y[marked]), 11, 0, 2 * Math.PI);
      Object.assign(context, { strokeStyle: COLOURS.bad, lineWidth: 2.5 }).stroke();
    }
    return hasCoast || seen.length > HEAVY_DOTS;
  }

  function onClick(x, y) {
    const scale = viewer.scale;
    let nearest = null, least = Infinity;
    for (const index of placed) {
      const [a, b] = viewer.toPixels(map.x[index], map.y[index], scale), apart = Math.hypot(a - x, b - y);
      if (apart < least && apart < Math.max(14, ((outlines[index]?.size ?? 0) * scale) / 2)) [nearest, least] = [index, apart];
    }
    if (nearest !== null) onPick(nearest);
  }

  function fillLegend(list) {
    const merit = batch.columns[batch.merit];
    const add = (colour, words) => {
      const entry = list.appendChild(document.createElement("li"));
      entry.appendChild(document.createElement("i")).style.background = colour;
      entry.append(words);
    };
    if (classes) list.appendChild(document.createElement("li")).append([merit.label, merit.unit].filter(Boolean).join(", ") + ":");
    for (let shade = 0; shade < classes; shade++) {
      const ends = [Math.ceil((shade * batch.built) / classes), Math.ceil(((shade + 1) * batch.built) / classes) - 1];
      add(SHADES[shade], [...new Set(ends.map((index) => shown(merit, index)))].join(" to "));
    }
    if (batch.built < batch.names.length) add(NONE, "No plant");
  }

  const box = bounds(), span = Math.max(box[2] - box[0], 2 * (box[3] - box[1]));
  const groundScale = ({ y }) => Math.cosh(y / map.radius);
  const viewer = new Viewer(figure, box, paint, { maxScale: 2, zoomOut: Math.min(span / 4e6, 0.7), groundScale, onClick });
  figure.viewer = viewer;
  fillLegend(figure.querySelector(".legend"));
  return (index) => {
    marked = index;
    if (index !== null && map.x[index] !== null) {
      const [x, y] = viewer.toPixels(map.x[index], map.y[index]);
      if (x < 0 || y < 0 || x > viewer.width || y > viewer.height) viewer.look(map.x[index], map.y[index], viewer.zoom);
    }
    viewer.redraw();
  };
}
