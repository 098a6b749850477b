// The mouse, the keys and the buttons that work a chart: read-out, zoom, pan and a point's row.
import { h, icon, setAttributes } from "./dom.js";

const ZOOM_STEP = 1.6;
const LEAST_DRAG_PX = 6;
const ARROW_MOVES = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
export const GESTURE_HELP = "Zoom: drag a box, Ctrl + wheel, or + and −. Pan: drag, or Shift + arrows. Reset: double-click, or 0.";

const withinPlot = (place) => place.map((share) => Math.min(Math.max(share, 0), 1));

export class ChartGestures {
  constructor(panel) {
    this.panel = panel;
    this.outline = h("path", { class: "rx-zoom-box" });
    // The chart itself takes + and −, so these two need no stop of the Tab key.
    const step = (label, path, factor) =>
      h("button", { type: "button", class: "rx-button", tabindex: -1, "aria-label": label, title: `${label}. ${GESTURE_HELP}`, onclick: () => this.scale(factor) }, icon(path));
    const reset = () => {
      panel.svg.focus({ preventScroll: true });
      this.change((zoom) => zoom.reset());
    };
    this.buttons = h("div", { class: "rx-zoom-tools" },
      h("button", { type: "button", class: "rx-button rx-zoom-reset", onclick: reset }, "Reset zoom"),
      step("Zoom out", "M3.5 8h9", 1 / ZOOM_STEP), step("Zoom in", "M3.5 8h9M8 3.5v9", ZOOM_STEP));
    const listeners = {
      pointerdown: (event) => this.press(event),
      pointermove: (event) => (this.drag ? this.pull(event) : this.point(event)),
      pointerup: (event) => this.release(event),
      lostpointercapture: () => this.drop(),
      pointerleave: () => panel.hover(null),
      blur: () => panel.hover(null),
      click: (event) => this.click(event),
      dblclick: () => this.change((zoom) => zoom.reset()),
      wheel: (event) => this.wheel(event),
      keydown: (event) => this.key(event),
    };
    for (const [name, listener] of Object.entries(listeners)) {
      panel.svg.addEventListener(name, (event) => panel.box && listener(event), { passive: false });
    }
  }

  change(action) {
    action(this.panel.zoom);
    this.panel.draw();
  }

  scale(factor, about = this.panel.place ?? [0.5, 0.5]) {
    this.change((zoom) => zoom.scale(factor, about));
  }

  placeOf(event) {
    const [frame, box] = [this.panel.svg.getBoundingClientRect(), this.panel.box];
    return [(event.clientX - frame.left - box.x) / box.width, 1 - (event.clientY - frame.top - box.y) / box.height];
  }

  point(event) {
    const place = this.placeOf(event);
    this.panel.hover(place.every((share) => share >= 0 && share <= 1) ? place : null);
  }

  // The wheel alone scrolls the page. A pinch on a touchpad arrives as Ctrl + wheel.
  wheel(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.scale(Math.exp(-Math.min(Math.max(pixels, -30), 30) / 100), withinPlot(this.placeOf(event)));
  }

  press(event) {
    const { zoom, large, svg } = this.panel;
    this.dragged = false;
    // A finger swipes between the charts, except on an enlarged one that is zoomed.
    if (event.button || !event.isPrimary || (event.pointerType === "touch" && !(large && zoom.active))) return;
    const pixel = [event.clientX, event.clientY];
    this.drag = { pans: zoom.active && !event.shiftKey, from: withinPlot(this.placeOf(event)), pixel };
    svg.setPointerCapture(event.pointerId);
  }

  pull(event) {
    const { drag, panel } = this;
    const [across, down] = [event.clientX - drag.pixel[0], event.clientY - drag.pixel[1]];
    this.dragged ||= Math.hypot(across, down) >= LEAST_DRAG_PX;
    if (!this.dragged) return;
    panel.hover(null);
    const { x, y, width, height } = panel.box;
    if (drag.pans) {
      drag.pixel = [event.clientX, event.clientY];
      return this.change((zoom) => zoom.pan([-across / width, down / height]));
    }
    // A drag along one axis leaves the other as it is.
    const to = withinPlot(this.placeOf(event));
    const flat = [width, height].map((size, i) => Math.abs(to[i] - drag.from[i]) * size < 2 * LEAST_DRAG_PX);
    drag.corners = [drag.from, to].map((corner, end) => corner.map((share, i) => (flat[i] ? end : share)));
    const [a, b] = drag.corners.map((corner) => [x + corner[0] * width, y + (1 - corner[1]) * height]);
    setAttributes(this.outline, { d: flat.every(Boolean) ? "" : `M${a}H${b[0]}V${b[1]}H${a[0]}z` });
  }

  release() {
    const corners = this.drag?.corners;
    this.drop();
    if (corners) this.change((zoom) => zoom.frame(...corners));
  }

  drop() {
    this.drag = null;
    this.outline.removeAttribute("d");
  }

  click(event) {
    if (this.dragged) return;
    this.point(event);
    this.panel.selectRow();
  }

  key(event) {
    const { panel } = this;
    if (event.key === "Escape") {
      this.drop();
      return panel.hover(null);
    }
    if (event.ctrlKey || event.metaKey) return; // These zoom the whole page.
    const move = ARROW_MOVES[event.key];
    if (move && event.shiftKey) this.change((zoom) => zoom.pan(move.map((sign) => sign / 8)));
    else if (move) panel.hover(withinPlot((panel.place ?? [0.5, 0.5]).map((share, i) => share + move[i] / [40, 20][i])));
    else if (["+", "="].includes(event.key)) this.scale(ZOOM_STEP);
    else if (["-", "_"].includes(event.key)) this.scale(1 / ZOOM_STEP);
    else if (event.key === "0") this.change((zoom) => zoom.reset());
    else if (event.key === "Enter") panel.selectRow();
    else return;
    event.preventDefault();
  }
}
