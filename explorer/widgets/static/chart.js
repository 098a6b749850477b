// One live chart. Python has done the layout; this only places paths and text.
import { DOWNLOAD_ICON, h, icon, menu, rebuild, setAttributes, setText } from "./dom.js";
import { readOut } from "./readout.js";

const DASHES = { solid: "none", dashed: "7 4", dotted: "1.5 4" };
const LETTER_PX = 6.9;

const SYMBOLS = {
  dot: (r) => `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`,
  ring: (r) => SYMBOLS.dot(r),
  cross: (r) => `m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`,
  diamond: (r) => `m0 ${-1.3 * r}l${1.3 * r} ${1.3 * r}l${-1.3 * r} ${1.3 * r}l${-1.3 * r} ${-1.3 * r}z`,
};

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
  constructor(key, channel) {
    this.title = h("h2");
    this.legend = h("div", { class: "rx-legend" });
    this.axes = h("g", { class: "rx-axes" });
    this.marks = h("svg", { class: "rx-marks" });
    this.cursor = h("g", { class: "rx-cursor" });
    this.tip = h("div", { class: "rx-tip", role: "status", hidden: true });
    this.svg = h("svg", {
      role: "img", tabindex: 0,
      onpointermove: (event) => this.point(event),
      onpointerleave: () => this.hover(null),
      onblur: () => this.hover(null),
      onkeydown: (event) => this.nudge(event),
    }, this.axes, this.marks, this.cursor);
    this.plot = h("div", { class: "rx-plot" }, this.svg, this.tip);
    const save = (label, kind) => [label, () => channel.export("chart", kind, key)];
    const downloads = [save("PNG image", "png"), save("SVG drawing", "svg"), save("PDF", "pdf"), save("Numbers as CSV", "csv")];
    this.node = h("figure", { class: "rx-panel rx-chart", "data-key": key },
      h("div", { class: "rx-panel-head" }, this.title, menu("Download this chart", icon(DOWNLOAD_ICON), downloads)),
      this.legend, this.plot);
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

  update(chart, numbers) {
    const entries = chart.shapes.filter((shape) => shape.legend).map(({ at, n, ...style }) => style);
    if (chart.shapes.some((shape) => shape.ghost)) {
      entries.push({ kind: "line", label: "faint: pinned", color: "prior", opacity: 0.4, width: 2.4 });
    }
    for (const shape of chart.shapes) {
      shape.xs = numbers.subarray(shape.at, shape.at + shape.n);
      shape.ys = numbers.subarray(numbers.length / 2).subarray(shape.at, shape.at + shape.n);
    }
    this.chart = chart;
    setText(this.title, chart.title);
    setAttributes(this.svg, { "aria-label": chart.alt });
    rebuild(this.legend, entries, () => entries.map(legendEntry));
    this.draw();
  }

  draw() {
    if (!this.chart || !this.size?.[0]) return;
    const { x, y, shapes } = this.chart;
    const letters = Math.max(0, ...y.ticks.map(([, text]) => text.length));
    // A least width for numbers keeps the plot still while the ticks change.
    const tickRoom = Math.min(LETTER_PX * (y.named ? letters : Math.max(letters, 4)) + 8, 0.4 * this.size[0]);
    const left = Math.round(tickRoom + (y.label ? 20 : 0));
    const bottom = 4 + (x.ticks.length ? 17 : 0) + (x.label ? 18 : 0);
    const box = { x: left, y: 7, width: Math.max(this.size[0] - left - 14, 1), height: Math.max(this.size[1] - bottom - 7, 1) };
    this.box = box;
    setAttributes(this.marks, box);
    rebuild(this.axes, [x, y, box], () => this.drawAxes(x, y, box));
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
      if (tag === "path") setAttributes(node, { d: pathOf(shape, box.width, box.height) });
      else {
        setAttributes(node, { x: shape.xs[0] * box.width, y: (1 - shape.ys[0]) * box.height });
        setText(node, shape.text);
      }
    });
    while (this.marks.children.length > shapes.length) this.marks.lastChild.remove();
    if (this.place) this.hover(this.place);
  }

  drawAxes(x, y, box) {
    const base = box.y + box.height;
    const across = (share) => Math.round(box.x + share * box.width) + 0.5;
    const up = (share) => Math.round(base - share * box.height) + 0.5;
    const grid = (x.named ? [] : x.ticks).map(([share]) => `M${across(share)} ${box.y}V${base}`)
      .concat((y.named ? [] : y.ticks).map(([share]) => `M${box.x} ${up(share)}h${box.width}`));
    // On a small plot, a label that would touch the one before it is left out.
    let right = -Infinity;
    const xLabels = x.ticks.flatMap(([share, text]) => {
      const half = (LETTER_PX * text.length) / 2;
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
    return [
      h("path", { class: "rx-grid", d: grid.join("") }),
      (x.label || x.ticks.length) && h("path", { class: "rx-base", d: `M${box.x} ${base + 0.5}h${box.width}` }),
      ...xLabels, ...yLabels,
      h("text", { x: box.x + box.width / 2, y: this.size[1] - 9, ...fitted(x.label, box.width) }, x.label),
      h("text", { transform: `translate(8 ${middle}) rotate(-90)`, ...fitted(y.label, this.size[1] - 10) }, y.label),
    ];
  }

  point(event) {
    if (!this.box) return;
    const frame = this.svg.getBoundingClientRect();
    const place = [(event.clientX - frame.left - this.box.x) / this.box.width, 1 - (event.clientY - frame.top - this.box.y) / this.box.height];
    this.hover(place.every((share) => share >= 0 && share <= 1) ? place : null);
  }

  nudge(event) {
    if (event.key === "Escape") return this.hover(null);
    const move = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -2], ArrowUp: [0, 2] }[event.key];
    if (!move) return;
    event.preventDefault();
    this.hover((this.place ?? [0.5, 0.5]).map((share, i) => Math.min(Math.max(share + move[i] / 40, 0), 1)));
  }

  hover(place) {
    this.place = this.chart.x.label || this.chart.x.ticks.length ? place : null;
    this.tip.hidden = !this.place;
    if (!this.place) return this.cursor.replaceChildren();
    const { heading, rows } = readOut(this.chart, ...place);
    const { x, y, width, height } = this.box;
    const at = x + place[0] * width;
    const dots = rows.filter((row) => row.dot && row.dot[1] >= 0 && row.dot[1] <= 1);
    this.cursor.replaceChildren(
      h("line", { x1: at, x2: at, y1: y, y2: y + height }),
      ...dots.map(({ dot, color }) => h("circle", { cx: x + dot[0] * width, cy: y + (1 - dot[1]) * height, r: 4, style: `fill:var(--${color})` })));
    this.tip.replaceChildren(h("b", {}, heading), ...rows.map((row) =>
      h("div", { style: `--tint:var(--${row.color})` }, h("span", { class: "rx-dot" }), h("span", {}, row.label), h("b", {}, row.text))));
    const beside = place[0] < 0.5 ? at + 12 : at - 12 - this.tip.offsetWidth;
    this.tip.style.left = `${Math.max(0, Math.min(beside, this.size[0] - this.tip.offsetWidth))}px`;
  }
}
