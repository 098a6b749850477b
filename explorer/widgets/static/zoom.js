// The part of a chart that is in view. It is kept in the axes' own terms, so it holds still
// while a slider moves the curves and the limits that Python chooses.
import { roundTicks } from "./ticks.js";

// Coordinates arrive in single precision, which is good to a fraction of a pixel this close.
const CLOSEST_ZOOM = 1e-3;
// Layout.shares brings infinities to this many plots away.
export const FAR_SHARE = 20;

// The least share of an axis to show. One with names or whole numbers always keeps one in view.
function leastShare(axis) {
  if (axis.named) {
    const shares = axis.ticks.map(([share]) => share).sort((a, b) => a - b);
    return Math.max(CLOSEST_ZOOM, ...shares.slice(1).map((share, i) => share - shares[i]));
  }
  return Math.max(CLOSEST_ZOOM, axis.integer && axis.scale === "linear" ? 2 / (axis.limits[1] - axis.limits[0]) : 0);
}

class AxisZoom {
  limits = null;

  // The view's start and width, as shares of the whole axis.
  get part() {
    const [low, high] = this.axis.limits;
    return this.limits ? [(this.limits[0] - low) / (high - low), (this.limits[1] - this.limits[0]) / (high - low)] : [0, 1];
  }

  // A zoom ends when the paper changes, or when nothing of the new axis would be left to see.
  follow(axis) {
    if (axis.scale !== this.axis?.scale) this.limits = null;
    this.axis = axis;
    if (!this.limits) return;
    const [start, width] = this.part;
    if (start >= 1 || start + width <= 0 || width < CLOSEST_ZOOM / 10 || width > FAR_SHARE - 1) this.limits = null;
  }

  // Go to this stretch of the present view, but no further outside the axis than the view is.
  show(from, to, about = 0.5) {
    const [start, width] = this.part;
    const wanted = (to - from) * width;
    const next = Math.max(wanted, Math.min(leastShare(this.axis), width));
    if (next > 0.999 && (next > 1.001 * width || !this.limits)) return (this.limits = null);
    const free = start + from * width - about * (next - wanted);
    const first = Math.max(Math.min(free, Math.max(1, start + width) - next), Math.min(0, start));
    const [low, high] = this.axis.limits;
    this.limits = [low + first * (high - low), low + (first + next) * (high - low)];
  }

  // The axis as it is drawn, and a function that takes shares of the whole to shares of the view.
  view(most) {
    const [start, width] = this.part;
    const move = (share) => (share - start) / width;
    const axis = { ...this.axis, limits: this.limits ?? this.axis.limits, part: width, far: [move(-FAR_SHARE), move(FAR_SHARE)] };
    if (axis.named) {
      axis.names = axis.ticks.map(([share, text]) => [move(share), text]);
      axis.ticks = axis.names.filter(([share]) => share > -1e-4 && share < 1 + 1e-4);
    } else {
      const source = [axis.scale, axis.limits, axis.percent, axis.integer, most].join();
      if (source !== this.source) [this.source, this.ticks] = [source, roundTicks(axis, most)];
      axis.ticks = this.ticks;
    }
    return [axis, move];
  }
}

export class ChartZoom {
  sides = [new AxisZoom(), new AxisZoom()];

  get active() {
    return this.sides.some((side) => side.limits);
  }

  follow(chart) {
    this.sides[0].follow(chart.x);
    this.sides[1].follow(chart.y);
  }

  reset() {
    for (const side of this.sides) side.limits = null;
  }

  // Places and moves are [across, up], in shares of the view.
  scale(factor, about) {
    this.sides.forEach((side, i) => side.show(about[i] * (1 - 1 / factor), about[i] + (1 - about[i]) / factor, about[i]));
  }

  pan(move) {
    this.sides.forEach((side, i) => side.show(move[i], 1 + move[i]));
  }

  frame(from, to) {
    this.sides.forEach((side, i) => side.show(Math.min(from[i], to[i]), Math.max(from[i], to[i])));
  }

  // The chart as if Python had laid it out for this view, with about so many ticks across and up.
  view(chart, most) {
    const [[x, across], [y, up]] = this.sides.map((side, i) => side.view(most[i]));
    const moved = (shape) => ({ ...shape, xs: new Float64Array(shape.xs).map(across), ys: new Float64Array(shape.ys).map(up) });
    return { ...chart, x, y, shapes: this.active ? chart.shapes.map(moved) : chart.shapes };
  }

  // What `zoomed` in charts/layout.py needs to draw this view for a download.
  forPicture() {
    const describe = (side) => {
      const [axis] = side.view(6);
      return side.limits && { limits: side.limits, ticks: axis.named ? null : axis.ticks.map(([, text, value]) => [value, text]) };
    };
    return { x: describe(this.sides[0]), y: describe(this.sides[1]) };
  }
}
