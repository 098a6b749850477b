// Values along an axis, and the ticks of a zoomed one. Python gives the ticks of a whole axis.

export function axisValue(axis, share) {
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

// By bisection, so that a tick and the read-out cannot disagree on any paper.
function axisShare(axis, value) {
  let share = 0.5;
  for (let step = 0.25; step > 1e-7; step /= 2) share += axisValue(axis, share) < value ? step : -step;
  return share;
}

// As `number` in charts/words.py writes it.
function tickText(axis, value) {
  const shown = Number((axis.percent ? 100 * value : value).toPrecision(14));
  const size = Math.abs(shown);
  let text = size.toLocaleString("en", { maximumSignificantDigits: 14 });
  if (size >= 1e7 || (size > 0 && size < 1e-4)) {
    const [mantissa, power] = size.toExponential().replace("+", "").split("e");
    text = `${mantissa === "1" ? "" : `${mantissa}×`}10${power.replace(/./g, (sign) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[sign] ?? "⁻")}`;
  }
  return `${shown < 0 ? "−" : ""}${text}${axis.percent ? "%" : ""}`;
}

function evenValues(low, high, most, integer) {
  const least = Math.max((high - low) / (most + 1), integer ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, integer ? 5 : 2.5, 5, 10, 20].find((times) => times * power >= least);
  return Array.from({ length: most + 2 }, (_, i) => (Math.ceil(low / step) + i) * step);
}

// Values for a log axis or a probability paper, the roundest first.
function roundValues(axis, low, high, most) {
  const paper = axis.scale !== "log";
  const first = Math.floor(Math.log10(Math.max(paper ? Math.min(low, Math.max(1 - high, 1e-13)) : low, 1e-307)));
  const last = paper ? -1 : Math.floor(Math.log10(Math.min(high, 1e308)));
  const decades = Array.from({ length: last - first + 1 }, (_, i) => last - i);
  if (!paper && decades.length > most) return evenValues(first, last, most, true).map((power) => Number(`1e${power}`));
  const values = [1, 5, 2, 3, 7, 4, 6, 1.5].flatMap((digit) => decades.map((power) => Number(`${digit}e${power}`)));
  if (!paper) return values;
  const sides = values.filter((value) => value < 0.5 && value !== 0.15).flatMap((value) => (value < 1e-13 ? [value] : [value, 1 - value]));
  return [axis.scale === "weibull" ? 0.632 : 0.5, ...sides, 0.5, 0.15, 0.85];
}

// About `most` ticks, each as [share, text, value].
export function roundTicks(axis, most) {
  const quarters = [0, 0.25, 0.5, 0.75, 1].map((share) => axisValue(axis, share));
  const rises = quarters.slice(1).map((value, i) => value - quarters[i]);
  const [low, high] = [quarters[0], quarters[4]];
  const placed = (values, gap) => {
    const ticks = [];
    for (const value of values) {
      if (!(value >= low && value <= high) || (axis.integer && value % 1)) continue;
      const share = axisShare(axis, value);
      if (ticks.every(([other]) => Math.abs(other - share) > gap)) ticks.push([share, tickText(axis, value), value]);
    }
    return ticks.sort((a, b) => a[0] - b[0]);
  };
  const curved = axis.scale !== "linear" && Math.max(...rises) > 2 * Math.min(...rises);
  const round = curved ? placed(roundValues(axis, low, high, most), 0.6 / most) : [];
  return round.length > 2 ? round : placed(evenValues(low, high, most, axis.integer), 0);
}
