// Reading values off a chart at a place, given from 0 to 1 across and up the plot.

function axisValue(axis, share) {
  const place = axis.limits[0] + share * (axis.limits[1] - axis.limits[0]);
  if (axis.scale === "linear") return place;
  if (axis.scale === "log") return 10 ** place;
  if (axis.scale === "logit") return 1 / (1 + Math.exp(-place));
  if (axis.scale === "frechet") return Math.exp(-(10 ** -place));
  return axis.scale === "probit" ? normalShare(place) : -Math.expm1(-(10 ** place));
}

// The normal distribution function: a series in the middle, Laplace's continued fraction beyond.
function normalShare(z) {
  const size = Math.abs(z);
  const density = Math.exp(-z * z / 2) / Math.sqrt(2 * Math.PI);
  let sum = size;
  for (let k = 40; k > 0; k--) sum = size < 3 ? size + (sum * z * z) / (2 * k + 1) : size + k / sum;
  const tail = size < 3 ? 0.5 - density * sum : density / sum;
  return z < 0 ? tail : 1 - tail;
}

function readable(axis, value) {
  // Coordinates arrive in single precision, so a millionth of the axis is noise.
  if (axis.scale === "linear" && Math.abs(value) < 1e-6 * (axis.limits[1] - axis.limits[0])) value = 0;
  const shown = axis.percent ? 100 * value : value;
  const size = Math.abs(shown);
  const text = size >= 1e7 || (size > 0 && size < 1e-4)
    ? shown.toExponential(2).replace("e+", "e")
    : shown.toLocaleString("en", { maximumSignificantDigits: axis.percent && size > 99 ? 5 : 3 });
  return text + (axis.percent ? "%" : "");
}

function readAxis(axis, share) {
  if (Math.abs(share) >= 20) return "off the chart";
  if (!axis.named || !axis.ticks.length) {
    const value = axisValue(axis, share);
    return axis.integer ? Math.round(value).toLocaleString("en") : readable(axis, value);
  }
  return axis.ticks.reduce((a, b) => (Math.abs(b[0] - share) < Math.abs(a[0] - share) ? b : a))[1];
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
      const [base, end] = [along[i], along[i + 1]].map((share) => axisValue(axis, Math.max(share, -20)));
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
  points({ xs, ys }, chart, x, y) {
    let nearest = null;
    let least = 0.04;
    xs.forEach((px, i) => {
      const distance = Math.hypot(px - x, (ys[i] - y) / 2);
      if (distance < least) [least, nearest] = [distance, [px, ys[i]]];
    });
    return nearest && { text: `${readAxis(chart.y, nearest[1])} at ${readAxis(chart.x, nearest[0])}`, dot: nearest };
  },
  bars: ({ xs, ys }, chart, x) => barAt(xs, ys, x, chart.y),
  rows: ({ xs, ys }, chart, x, y) => barAt(ys, xs, y, chart.x),
};

export function readOut(chart, x, y) {
  const rows = chart.shapes.flatMap((shape) => {
    const found = shape.read && SHAPE_READERS[shape.read](shape, chart, x, y);
    if (!found || (!shape.label && chart.shapes.some((other) => other.read && other.label))) return [];
    return [{ ...found, color: shape.color, label: (shape.label || chart.y.label) + (shape.ghost ? ", pinned" : "") }];
  });
  const place = (axis, share) => [axis.label, readAxis(axis, share)].filter(Boolean).join(": ");
  if (chart.shapes.some((shape) => shape.read === "rows")) return { heading: place(chart.y, y), rows };
  if (!rows.length) rows.push({ label: chart.y.label, text: readAxis(chart.y, y), color: "prior" });
  return { heading: place(chart.x, x), rows };
}
