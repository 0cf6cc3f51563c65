/** Lines given as x, y, dx, dy…, as one path. */
function pathOf(lines, unit) {
  const path = new Path2D();
  for (const line of lines) {
    for (let i = 0, x = 0, y = 0; i < line.length; i += 2) {
      x += line[i];
      y += line[i + 1];
      path[i ? "lineTo" : "moveTo"](x * unit, y * unit);
    }
  }
  return path;
}

/** A canvas that pans and zooms over a drawing in metres, with y to the north. */
class Viewer {
  static PRINT_WIDTH = 900;
  static SETTLE_MS = 140;

  /** `paint(context, viewer)` draws in pixels, and returns whether that was heavy work. */
  constructor(figure, bounds, paint, { maxScale, zoomOut = 1, groundScale = () => 1, onClick = () => {} }) {
    Object.assign(this, { bounds, paint, maxScale, zoomOut, groundScale, onClick });
    this.canvas = figure.querySelector("canvas");
    this.sheet = document.createElement("canvas"); // the last full drawing
    this.home();
    for (const button of figure.querySelectorAll("[data-zoom]")) {
      button.onclick = () => (button.dataset.zoom === "fit" ? this.home() : this.zoomBy(+button.dataset.zoom));
    }
    this.listen();
    new ResizeObserver(() => this.printing || this.fitScreen()).observe(this.canvas);
    addEventListener("beforeprint", () => {
      this.printing = [this.x, this.y, this.zoom];
      this.home();
      this.resize(Viewer.PRINT_WIDTH, 2.5);
    });
    addEventListener("afterprint", () => {
      if (this.printing) this.look(...this.printing);
      this.printing = null;
      this.fitScreen();
    });
  }

  /** Pixels to the metre. */
  get scale() {
    const [left, bottom, right, top] = this.bounds;
    const room = Math.min(44, this.height / 8);
    const fit = Math.min((this.width - 3 * room) / (right - left || 1), (this.height - 2 * room) / (top - bottom || 1));
    return fit * this.zoom;
  }

  toPixels(x, y, scale = this.scale) {
    return [this.width / 2 + (x - this.x) * scale, this.height / 2 - (y - this.y) * scale];
  }

  /** Call `draw` with the context in metres. */
  inMetres(context, draw) {
    context.save();
    context.transform(this.scale, 0, 0, -this.scale, ...this.toPixels(0, 0));
    draw(1 / this.scale);
    context.restore();
  }

  fitScreen() {
    if (this.canvas.clientWidth) this.resize(this.canvas.clientWidth, devicePixelRatio);
  }

  resize(width, ratio) {
    Object.assign(this, { width, ratio, height: width / this.canvas.dataset.aspect });
    this.canvas.width = this.sheet.width = Math.round(width * ratio);
    this.canvas.height = this.sheet.height = Math.round(this.height * ratio);
    this.redraw();
  }

  home() {
    const [left, bottom, right, top] = this.bounds;
    this.look((left + right) / 2, (bottom + top) / 2, 1);
  }

  look(x, y, zoom) {
    Object.assign(this, { x, y, zoom });
    this.canvas.classList.toggle("zoomed", zoom > 1);
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (!this.width) return;
      clearTimeout(this.timer);
      if (!this.drawn.heavy) return this.redraw();
      // A heavy drawing moves as a picture, and is drawn afresh once the hand rests.
      this.show();
      this.timer = setTimeout(() => this.redraw(), Viewer.SETTLE_MS);
    });
  }

  /** Zoom about a pixel, given from the canvas's centre. */
  zoomBy(factor, right = 0, down = 0) {
    const scale = this.scale;
    factor = Math.max(Math.min(factor, this.maxScale / scale), this.zoomOut / this.zoom);
    const shift = (1 - 1 / factor) / scale;
    this.look(this.x + right * shift, this.y - down * shift, this.zoom * factor);
  }

  panBy(right, down) {
    this.look(this.x - right / this.scale, this.y + down / this.scale, this.zoom);
  }

  listen() {
    const canvas = this.canvas, pointers = new Map();
    const fromCentre = (event) => [event.offsetX - this.width / 2, event.offsetY - this.height / 2];
    let travel = 0;
    canvas.addEventListener("wheel", (event) => {
      if (event.deltaY > 0 && this.zoom < 1.001) return; // with all in view, the wheel scrolls the page
      event.preventDefault();
      this.zoomBy(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)), ...fromCentre(event));
    }, { passive: false });
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, fromCentre(event));
      travel = 0;
    };
    canvas.onpointermove = (event) => {
      const was = pointers.get(event.pointerId), now = fromCentre(event);
      if (!was) return;
      const other = [...pointers.values()].find((place) => place !== was);
      const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]) || 1;
      if (other) this.zoomBy(apart(now, other) / apart(was, other), ...other);
      else this.panBy(now[0] - was[0], now[1] - was[1]);
      travel += apart(now, was);
      pointers.set(event.pointerId, now);
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onclick = (event) => travel < 5 && this.onClick(event.offsetX, event.offsetY);
    canvas.ondblclick = (event) => this.zoomBy(2, ...fromCentre(event));
    canvas.onkeydown = (event) => {
      const pan = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] }[event.key];
      const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(pan || factor)) return;
      event.preventDefault();
      if (pan) this.panBy(...pan);
      else this.zoomBy(factor);
    };
  }

  cleared(canvas) {
    const context = canvas.getContext("2d");
    context.setTransform(this.ratio, 0, 0, this.ratio, 0, 0);
    Object.assign(context, { fillStyle: COLOURS.paper, lineJoin: "round", font: "12px sans-serif", textAlign: "left" });
    context.fillRect(0, 0, this.width + 1, this.height + 1);
    return context;
  }

  redraw() {
    this.drawn = { x: this.x, y: this.y, scale: this.scale, heavy: this.paint(this.cleared(this.sheet), this) };
    this.show();
  }

  show() {
    const context = this.cleared(this.canvas), grown = this.scale / this.drawn.scale;
    const [x, y] = this.toPixels(this.drawn.x, this.drawn.y);
    const [width, height] = [this.sheet.width, this.sheet.height].map((pixels) => (pixels / this.ratio) * grown);
    context.drawImage(this.sheet, x - (this.width * grown) / 2, y - (this.height * grown) / 2, width, height);
    Object.assign(context, { strokeStyle: COLOURS.ink, lineWidth: 0.8 });
    this.scaleBar(context);
    this.northArrow(context);
  }

  scaleBar(context) {
    const scale = this.scale * this.groundScale(this), most = Math.min(170, this.width / 4) / scale;
    if (most > 5e5) return; // no one scale holds across a continent
    const decade = 10 ** Math.floor(Math.log10(most));
    const metres = decade * ([5, 2].find((step) => step * decade <= most) ?? 1);
    const words = metres >= 1000 ? `${metres / 1000} km` : `${metres} m`, length = metres * scale, y = this.height - 19;
    context.fillStyle = "#ffffffd9";
    context.fillRect(8, y - 8, length + context.measureText(words).width + 20, 21);
    context.fillStyle = COLOURS.ink;
    context.strokeRect(14, y, length, 5);
    for (const part of [0, 0.5]) context.fillRect(14 + part * length, y, length / 4, 5);
    context.fillText(words, 21 + length, y + 7);
  }

  northArrow(context) {
    const x = this.width - 26;
    for (const [side, colour] of [[8, COLOURS.paper], [-8, COLOURS.ink]]) {
      const half = new Path2D(`M${x} 28 l${side} 30 L${x} 51 Z`);
      context.fillStyle = colour;
      context.fill(half);
      context.stroke(half);
    }
    Object.assign(context, { font: "bold 13px sans-serif", textAlign: "center" });
    context.fillText("N", x, 23);
  }
}

// Paper cannot be unfolded, so every fold opens for printing.
addEventListener("beforeprint", () => {
  const folded = document.querySelectorAll("details:not([open])");
  for (const fold of folded) fold.open = true;
  addEventListener("afterprint", () => folded.forEach((fold) => (fold.open = false)), { once: true });
});
