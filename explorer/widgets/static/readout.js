// Reading values off a chart at a place, given from 0 to 1 across and up the plot.
import { axisValue } from "./ticks.js";
import { FAR_SHARE } from "./zoom.js";

function readable(axis, value, more = 0) {
  // Coordinates arrive in single precision, so a millionth of the whole axis is noise.
  if (axis.scale === "linear" && Math.abs(value) < (1e-6 * (axis.limits[1] - axis.limits[0])) / (axis.part ?? 1)) value = 0;
  const shown = axis.percent ? 100 * value : value;
  const size = Math.abs(shown);
  const text = size >= 1e7 || (size > 0 && size < 1e-4)
    ? shown.toExponential(2 + more).replace("e+", "e")
    : shown.toLocaleString("en", { maximumSignificantDigits: (axis.percent && size > 99 ? 5 : 3) + more });
  return text + (axis.percent ? "%" : "");
}

// An `exact` place gains digits with the zoom. A curve does not: it is interpolated.
function readAxis(axis, share, exact = false) {
  const [least, most] = axis.far ?? [-FAR_SHARE, FAR_SHARE];
  if (share <= least || share >= most) return "off the chart";
  const names = axis.names ?? axis.ticks;
  if (!axis.named || !names.length) {
    const value = axisValue(axis, share);
    const more = exact ? Math.min(Math.max(Math.floor(-Math.log10(axis.part ?? 1)), 0), 2) : 0;
    return axis.integer ? Math.round(value).toLocaleString("en") : readable(axis, value, more);
  }
  return names.reduce((a, b) => (Math.abs(b[0] - share) < Math.abs(a[0] - share) ? b : a))[1];
}

function heightAt(xs, ys, x) {
  for (let i = 1; i < xs.length; i++) {
    if ((xs[i - 1] - x) * (xs[i] - x) <= 0 && xs[i] !== xs[i - 1]) {
      return ys[i - 1] + ((x - xs[i - 1]) / (xs[i] - xs[i - 1])) * (ys[i] - ys[i - 1]);
    }
  }
  return null;
}

function barAt(across, along, place, axis) {
  for (let i = 0; i < across.length; i += 2) {
    if (across[i] <= place && place <= across[i + 1]) {
      const [base, end] = [along[i], along[i + 1]].map((share) => axisValue(axis, share));
      return { text: readable(axis, end - base) };
    }
  }
  return null;
}

const SHAPE_READERS = {
  curve({ xs, ys }, chart, x) {
    const y = heightAt(xs, ys, x);
    return y === null ? null : { text: readAxis(chart.y, y), dot: [x, y] };
  },
  band({ xs, ys, n }, chart, x) {
    const [low, high] = [[0, n / 2], [n / 2, n]].map((part) => heightAt(xs.subarray(...part), ys.subarray(...part), x));
    return low === null ? null : { text: `${readAxis(chart.y, low)} to ${readAxis(chart.y, high)}` };
  },
  points({ xs, ys, rows }, chart, x, y) {
    const inView = (share) => share > -0.005 && share < 1.005;
    let nearest = -1;
    let least = 0.04;
    xs.forEach((px, i) => {
      const distance = Math.hypot(px - x, (ys[i] - y) / 2);
      if (distance < least && inView(px) && inView(ys[i])) [least, nearest] = [distance, i];
    });
    if (nearest < 0) return null;
    const dot = [xs[nearest], ys[nearest]];
    return { text: `${readAxis(chart.y, dot[1], true)} at ${readAxis(chart.x, dot[0], true)}`, dot, distance: least, fileRow: rows?.[nearest] };
  },
  bars: ({ xs, ys }, chart, x) => barAt(xs, ys, x, chart.y),
  rows: ({ xs, ys }, chart, x, y) => barAt(ys, xs, y, chart.x),
};

// `picked` is the nearest point that stands for a row of the user's file.
export function readOut(chart, x, y) {
  const labelled = chart.shapes.some((shape) => shape.read && shape.label);
  const all = chart.shapes.flatMap((shape) => {
    const found = shape.read && SHAPE_READERS[shape.read](shape, chart, x, y);
    if (!found) return [];
    return [{ ...found, color: shape.color, quiet: labelled && !shape.label, label: (shape.label || chart.y.label) + (shape.ghost ? ", pinned" : "") }];
  });
  const [picked] = all.filter((row) => row.fileRow != null).sort((a, b) => a.distance - b.distance);
  if (picked?.quiet) Object.assign(picked, { quiet: false, label: "data" });
  const rows = all.filter((row) => !row.quiet);
  const place = (axis, share) => [axis.label, readAxis(axis, share, true)].filter(Boolean).join(": ");
  if (chart.shapes.some((shape) => shape.read === "rows")) return { heading: place(chart.y, y), rows, picked };
  if (!rows.length) rows.push({ label: chart.y.label, text: readAxis(chart.y, y, true), color: "prior" });
  return { heading: place(chart.x, x), rows, picked };
}
