// One live chart. Python has done the layout; this only places paths and text.
import { DOWNLOAD_ICON, h, icon, menu, rebuild, setAttributes, setText } from "./dom.js";
import { ChartGestures, GESTURE_HELP } from "./gestures.js";
import { readOut } from "./readout.js";

const DASHES = { solid: "none", dashed: "7 4", dotted: "1.5 4" };
const LETTER_PX = 6.9;
const ZOOM_TOOLS_PX = 150;
const ENLARGE_ICON = "M9.5 2.5h4v4M13.5 2.5l-4 4M6.5 13.5h-4v-4M2.5 13.5l4-4";

const SYMBOLS = {
  dot: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  ring: (r) => SYMBOLS.dot(r),
  cross: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  diamond: (r) => `m0 ${-1.3 * r}l${1.3 * r} ${1.3 * r}l${-1.3 * r} ${1.3 * r}l${-1.3 * r} ${-1.3 * r}z`,
};

// Only what is near the view: a browser is slow to dash a line that is a million pixels long.
function nearView(shape) {
  if (shape.kind !== "line") return shape;
  const [xs, ys] = [[], []];
  for (let i = 1; i < shape.xs.length; i++) {
    const [x, y] = [shape.xs[i - 1], shape.ys[i - 1]];
    const [across, up] = [shape.xs[i] - x, shape.ys[i] - y];
    const [a, b] = [[x, across], [y, up]].map(([start, run]) => [(-0.1 - start) / run, (1.1 - start) / run]);
    const [enters, leaves] = [Math.max(0, Math.min(...a), Math.min(...b)), Math.min(1, Math.max(...a), Math.max(...b))];
    for (const along of enters <= leaves ? [enters, leaves] : [NaN]) {
      xs.push(x + along * across);
      ys.push(y + along * up);
    }
    if (leaves < 1) [xs, ys].forEach((list) => list.push(NaN));
  }
  return { ...shape, xs, ys };
}

let tickRuler;

// Fonts differ too much for an estimate to keep a label inside the chart's edge.
function tickWidth(text, node) {
  tickRuler ??= Object.assign(h("canvas").getContext("2d"), { font: `12px ${getComputedStyle(node).fontFamily}` });
  return tickRuler.measureText(text).width;
}

function pathOf(shape, width, height) {
  const { xs, ys, kind } = shape;
  const px = (i) => Math.round(xs[i] * width * 10) / 10;
  const py = (i) => Math.round((1 - ys[i]) * height * 10) / 10;
  let path = "";
  if (kind === "bars" || kind === "box") {
    for (let i = 0; i < xs.length; i += 2) path += `M${px(i)} ${py(i)}H${px(i + 1)}V${py(i + 1)}H${px(i)}z`;
    return path;
  }
  const symbol = kind === "points" ? SYMBOLS[shape.symbol](shape.size) : "";
  let pen = "M";
  for (let i = 0; i < xs.length; i++) {
    if (Number.isNaN(xs[i] + ys[i])) pen = "M";
    else {
      path += `${pen}${px(i)} ${py(i)}${symbol}`;
      pen = symbol ? "M" : "L";
    }
  }
  return path;
}

function styleOf(shape) {
  const color = `var(--${shape.color})`;
  if (shape.kind === "text") return `fill:${shape.ink ? "var(--ink)" : color};text-anchor:${shape.anchor}`;
  if (shape.kind === "box") return `fill:var(--panel);stroke:${color};stroke-width:2`;
  if (shape.kind === "line" || ["ring", "cross"].includes(shape.symbol)) {
    return `fill:none;stroke:${color};stroke-opacity:${shape.opacity};stroke-width:${shape.width ?? 1.6};` +
      `stroke-dasharray:${DASHES[shape.dash ?? "solid"]}`;
  }
  return `fill:${color};fill-opacity:${shape.opacity}`;
}

function legendEntry(shape) {
  const sample = shape.kind === "line" ? "M0 6h18" : shape.kind === "points" ? `M9 6${SYMBOLS[shape.symbol](3.4)}` : "M1 1h16v10H1z";
  return h("span", {}, h("svg", { width: 18, height: 12, "aria-hidden": "true" }, h("path", { d: sample, style: styleOf(shape) })), shape.label);
}

export class ChartPanel {
  constructor(key, channel, toggleLarge) {
    this.title = h("h2");
    this.legend = h("div", { class: "rx-legend" });
    this.axes = h("g", { class: "rx-axes" });
    this.marks = h("svg", { class: "rx-marks" });
    this.cursor = h("g", { class: "rx-cursor" });
    this.tip = h("div", { class: "rx-tip", role: "status", hidden: true });
    this.svg = h("svg", { role: "img", tabindex: 0, "aria-description": `Arrows read values. ${GESTURE_HELP}` }, this.axes, this.marks, this.cursor);
    const gestures = new ChartGestures(this);
    this.svg.append(gestures.outline);
    this.plot = h("div", { class: "rx-plot" }, this.svg, this.tip, gestures.buttons);
    this.sizeButton = h("button", { type: "button", class: "rx-button rx-enlarge", onclick: toggleLarge });
    const save = (label, kind) => [label, () => channel.export("chart", kind, key, { zoom: this.zoom.forPicture() })];
    const downloads = [save("PNG image", "png"), save("SVG drawing", "svg"), save("PDF", "pdf"), save("Numbers as CSV", "csv")];
    this.node = h("figure", { class: "rx-panel rx-chart", "data-key": key },
      h("div", { class: "rx-panel-head" }, this.title, this.sizeButton, menu("Download this chart", icon(DOWNLOAD_ICON), downloads)),
      this.legend, this.plot, h("p", { class: "rx-gesture-help" }, `${GESTURE_HELP} Close: Escape.`));
    this.setLarge(false);
    this.resizes = new ResizeObserver(([{ contentRect }]) => {
      this.size = [Math.floor(contentRect.width), Math.floor(contentRect.height)];
      this.draw();
    });
    this.resizes.observe(this.plot);
  }

  remove() {
    this.resizes.disconnect();
    this.node.remove();
  }

  setLarge(large) {
    this.large = large;
    this.node.classList.toggle("rx-large", large);
    const label = large ? "Close the enlarged chart" : "Enlarge this chart";
    setAttributes(this.sizeButton, { "aria-label": label, title: large ? `${label} (Escape)` : label });
    this.sizeButton.replaceChildren(large ? "Close" : icon(ENLARGE_ICON));
  }

  update(chart, numbers, zoom) {
    const entries = chart.shapes.filter((shape) => shape.legend).map(({ at, n, rows, ...style }) => style);
    if (chart.shapes.some((shape) => shape.ghost)) {
      entries.push({ kind: "line", label: "faint: pinned", color: "prior", opacity: 0.4, width: 2.4 });
    }
    for (const shape of chart.shapes) {
      shape.xs = numbers.subarray(shape.at, shape.at + shape.n);
      shape.ys = numbers.subarray(numbers.length / 2).subarray(shape.at, shape.at + shape.n);
    }
    this.chart = chart;
    this.zoom = zoom;
    zoom.follow(chart);
    setText(this.title, chart.title);
    setAttributes(this.svg, { "aria-label": chart.alt });
    rebuild(this.legend, entries, () => entries.map(legendEntry));
    this.draw();
  }

  draw() {
    if (!this.chart || !this.size?.[0]) return;
    const zoomed = this.zoom.active;
    const most = [this.size[0] / 90, this.size[1] / 55].map((count) => Math.max(Math.round(count), 5));
    this.shown = zoomed || this.large ? this.zoom.view(this.chart, most) : this.chart;
    this.node.classList.toggle("rx-zoomed", zoomed);
    const { x, y, shapes } = this.shown;
    const letters = Math.max(0, ...y.ticks.map(([, text]) => text.length));
    // A least width for numbers keeps the plot still while the ticks change.
    const tickRoom = Math.min(LETTER_PX * (y.named ? letters : Math.max(letters, 4)) + 8, 0.4 * this.size[0]);
    const left = Math.round(tickRoom + (y.label ? 20 : 0));
    const bottom = 4 + (x.ticks.length ? 17 : 0) + (x.label ? 18 : 0);
    const box = { x: left, y: 7, width: Math.max(this.size[0] - left - 14, 1), height: Math.max(this.size[1] - bottom - 7, 1) };
    this.box = box;
    setAttributes(this.marks, box);
    rebuild(this.axes, [x, y, box, zoomed], () => this.drawAxes(x, y, box, zoomed));
    shapes.forEach((shape, i) => {
      const tag = shape.kind === "text" ? "text" : "path";
      let node = this.marks.children[i];
      if (node?.tagName !== tag) {
        const old = node;
        node = h(tag);
        if (old) old.replaceWith(node);
        else this.marks.append(node);
      }
      setAttributes(node, { style: styleOf(shape) });
      if (tag === "path") setAttributes(node, { d: pathOf(zoomed ? nearView(shape) : shape, box.width, box.height) });
      else {
        setAttributes(node, { x: shape.xs[0] * box.width, y: (1 - shape.ys[0]) * box.height });
        setText(node, shape.text);
      }
    });
    while (this.marks.children.length > shapes.length) this.marks.lastChild.remove();
    if (this.place) this.hover(this.place);
  }

  drawAxes(x, y, box, zoomed) {
    const base = box.y + box.height;
    const across = (share) => Math.round(box.x + share * box.width) + 0.5;
    const up = (share) => Math.round(base - share * box.height) + 0.5;
    const grid = (x.named ? [] : x.ticks).map(([share]) => `M${across(share)} ${box.y}V${base}`)
      .concat((y.named ? [] : y.ticks).map(([share]) => `M${box.x} ${up(share)}h${box.width}`));
    // On a small plot, a label that would touch the one before it is left out.
    let right = -Infinity;
    const xLabels = x.ticks.flatMap(([share, text]) => {
      const half = tickWidth(text, this.svg) / 2 + 1;
      const centre = Math.min(Math.max(across(share), half), this.size[0] - half);
      if (centre - half < right + 4) return [];
      right = centre + half;
      return h("text", { x: centre, y: base + 12 }, text);
    });
    let last = Infinity;
    const room = Math.floor((box.x - 6 - (y.label ? 20 : 0)) / LETTER_PX + 0.5);
    const yLabels = y.ticks.flatMap(([share, text]) => {
      if (Math.abs(last - up(share)) < 12) return [];
      last = up(share);
      return h("text", { x: box.x - 6, y: last, class: "rx-end" }, text.length > room ? `${text.slice(0, room - 1)}…` : text);
    });
    const fitted = (label, length) => (LETTER_PX * 0.9 * label.length > length ? { textLength: length, lengthAdjust: "spacingAndGlyphs" } : {});
    const middle = box.y + box.height / 2 + (LETTER_PX * y.label.length > box.height ? 12 : 0);
    const labelRoom = Math.max(box.width - (zoomed ? ZOOM_TOOLS_PX - 14 : 0), 1);
    return [
      h("path", { class: "rx-grid", d: grid.join("") }),
      (x.label || x.ticks.length) && h("path", { class: "rx-base", d: `M${box.x} ${base + 0.5}h${box.width}` }),
      ...xLabels, ...yLabels,
      h("text", { x: box.x + labelRoom / 2, y: this.size[1] - 9, ...fitted(x.label, labelRoom) }, x.label),
      h("text", { transform: `translate(8 ${middle}) rotate(-90)`, ...fitted(y.label, this.size[1] - 10) }, y.label),
    ];
  }

  selectRow() {
    if (this.picked) this.node.dispatchEvent(new CustomEvent("rx-row", { bubbles: true, detail: { row: this.picked.fileRow } }));
  }

  hover(place) {
    this.place = this.chart.x.label || this.chart.x.ticks.length ? place : null;
    this.tip.hidden = !this.place;
    const { heading, rows, picked } = this.place ? readOut(this.shown, ...place) : {};
    this.picked = picked;
    this.svg.classList.toggle("rx-on-row", Boolean(picked));
    if (!this.place) return this.cursor.replaceChildren();
    const { x, y, width, height } = this.box;
    const at = x + place[0] * width;
    const dots = rows.filter((row) => row.dot && row.dot[1] >= 0 && row.dot[1] <= 1);
    this.cursor.replaceChildren(
      h("line", { x1: at, x2: at, y1: y, y2: y + height }),
      ...dots.map(({ dot, color }) => h("circle", { cx: x + dot[0] * width, cy: y + (1 - dot[1]) * height, r: dot === picked?.dot ? 6 : 4, style: `fill:var(--${color})` })));
    this.tip.replaceChildren(h("b", {}, heading), ...rows.map((row) =>
      h("div", { style: `--tint:var(--${row.color})` }, h("span", { class: "rx-dot" }), h("span", {}, row.label), h("b", {}, row.text))));
    if (picked) this.tip.append(h("p", { class: "rx-row-hint" }, h("b", {}, `Row ${picked.fileRow}`), ": click or press Enter to see it"));
    const beside = place[0] < 0.5 ? at + 12 : at - 12 - this.tip.offsetWidth;
    this.tip.style.left = `${Math.max(0, Math.min(beside, this.size[0] - this.tip.offsetWidth))}px`;
  }
}
