/** Each table as its first corner and its two edges, in metres. */
function tablesOf({ shapes, places }) {
  const tables = [];
  for (let i = 0, x = 0, y = 0; i < places.length; i += 3) {
    x += places[i];
    y += places[i + 1];
    tables.push([x, y, ...shapes[places[i + 2]]].map((cm) => cm / 100));
  }
  return tables;
}

function showPlan(figure) {
  const HEAVY_TABLES = 1500, FINEST_PITCH_PIXELS = 2.2, FINE_PIXELS_PER_M = 2, NAMED_PIXELS_PER_M = 0.25;
  const data = JSON.parse(figure.querySelector("script").textContent);
  const outline = pathOf(data.outline, 0.01), contours = pathOf(data.contours, 0.01);
  const areas = [{ colour: COLOURS.land, path: outline }, ...data.areas.map((area) => ({ ...area, path: pathOf(area.rings, 0.01) }))];
  const groups = data.tables.map((group) => [group.colour, tablesOf(group)]);
  const lines = data.lines.map((each) => ({ ...each, path: pathOf(each.lines, 0.01) }));
  const markers = data.markers.map((each) => ({ ...each, path: pathOf(each.rings, 0.01) }));
  const isIntricate = [...data.contours, ...data.lines.flatMap((each) => each.lines), ...data.areas.flatMap((area) => area.rings)].flat().length > 20000;

  function paintTables(context, viewer) {
    const scale = viewer.scale, size = scale * viewer.ratio;
    const [left, top] = viewer.toPixels(0, 0).map((pixels) => pixels * viewer.ratio);
    const across = viewer.width / 2 / scale, up = viewer.height / 2 / scale;
    // Rows too fine to tell apart would only shimmer, so each table spreads over the pitch and they merge into blocks.
    const spread = data.pitch * size < FINEST_PITCH_PIXELS ? data.pitch + 1 / size : 0;
    let count = 0;
    context.save();
    for (const [colour, tables] of groups) {
      context.fillStyle = colour;
      for (const [x, y, ux, uy, vx, vy] of tables) {
        if (Math.abs(x - viewer.x) > across + Math.abs(ux) + Math.abs(vx)) continue;
        if (Math.abs(y - viewer.y) > up + Math.abs(uy) + Math.abs(vy)) continue;
        // A unit square for each is many times faster than one path of them all.
        context.setTransform(ux * size, -uy * size, vx * size, -vy * size, left + x * size, top - y * size);
        const u = spread && Math.max(spread / Math.hypot(ux, uy) - 1, 0), v = spread && Math.max(spread / Math.hypot(vx, vy) - 1, 0);
        context.fillRect(-u / 2, -v / 2, 1 + u, 1 + v);
        count++;
      }
    }
    context.restore();
    return count;
  }

  /** Equipment is a symbol of one size, until its footprint is the larger. Names appear as there is room for them. */
  function paintMarkers(context, viewer) {
    const names = [];
    for (const { colour, corners, isFine, isNote, places, path } of markers) {
      const shrink = isFine ? Math.min(Math.max(viewer.scale, 0.5), 1) : 1, symbols = new Path2D();
      Object.assign(context, { fillStyle: colour, strokeStyle: COLOURS.ink });
      for (const [east, north, name] of places) {
        const [x, y] = viewer.toPixels(east, north);
        if (x < -80 || y < -20 || x > viewer.width + 20 || y > viewer.height + 20) continue;
        corners.forEach(([dx, dy], i) => symbols[i ? "lineTo" : "moveTo"](x + dx * shrink, y - dy * shrink));
        symbols.closePath();
        if (viewer.scale > (isFine || isNote ? FINE_PIXELS_PER_M : NAMED_PIXELS_PER_M)) names.push([name, x + 8, y - 11]);
      }
      context.lineWidth = 0.7 * shrink;
      context.fill(symbols);
      context.stroke(symbols);
      viewer.inMetres(context, (pixel) => {
        context.fill(path);
        if (viewer.scale > FINE_PIXELS_PER_M * (isFine ? 5 : 1)) Object.assign(context, { lineWidth: 0.7 * pixel }).stroke(path);
      });
    }
    Object.assign(context, { fillStyle: COLOURS.ink, strokeStyle: COLOURS.paper, lineWidth: 4 });
    Object.assign(context, { font: "bold 11px sans-serif", textAlign: "left", textBaseline: "middle" });
    for (const name of names) {
      context.strokeText(...name);
      context.fillText(...name);
    }
  }

  function paint(context, viewer) {
    const fill = ({ colour, path }) => Object.assign(context, { fillStyle: colour }).fill(path);
    viewer.inMetres(context, () => areas.filter((area) => !area.onTop).forEach(fill));
    const count = paintTables(context, viewer);
    viewer.inMetres(context, (pixel) => {
      areas.filter((area) => area.onTop).forEach(fill);
      Object.assign(context, { strokeStyle: COLOURS.contour, lineWidth: 0.7 * pixel }).stroke(contours);
      Object.assign(context, { strokeStyle: COLOURS.ink, lineWidth: 1.4 * pixel }).stroke(outline);
      for (const { colour, width, isDashed, isFine, path } of lines) {
        if (isFine && viewer.scale < FINE_PIXELS_PER_M) continue;
        context.setLineDash(isDashed ? [5 * pixel, 3 * pixel] : []);
        Object.assign(context, { strokeStyle: colour, lineWidth: width * pixel }).stroke(path);
      }
    });
    paintMarkers(context, viewer);
    Object.assign(context, { fillStyle: COLOURS.contour, strokeStyle: COLOURS.paper, lineWidth: 4 });
    Object.assign(context, { font: "11px sans-serif", textAlign: "center", textBaseline: "middle" });
    for (const [x, y, words] of data.heights) {
      context.strokeText(words, ...viewer.toPixels(x, y));
      context.fillText(words, ...viewer.toPixels(x, y));
    }
    return isIntricate || count > HEAVY_TABLES;
  }

  figure.viewer = new Viewer(figure, data.bounds, paint, { maxScale: 100 });
}

document.querySelectorAll("figure.plan").forEach(showPlan);
