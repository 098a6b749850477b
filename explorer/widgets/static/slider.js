// A slider with a typed entry, and perhaps step and play buttons.
import { h, icon, setAttributes, setText } from "./dom.js";

const SLIDER_POSITIONS = 200;
const PLAY_STEPS = 100;
const PLAY_MS = 9000;
const PLAY_ICON = "M4.5 2.8v10.4L13 8z";
const PAUSE_ICON = "M5 3v10M11 3v10";
const STEP_ICON = "M3.5 3.5v9L10 8zM12.5 3.5v9";

function spell(value, integer) {
  if (value === null) return "";
  if (integer) return String(value);
  const size = Math.abs(value);
  if (size >= 1e7 || (size > 0 && size < 1e-4)) {
    return Number(value.toPrecision(5)).toExponential().replace("e+", "e");
  }
  return String(Number(value.toPrecision(size >= 1e5 ? 7 : 5)));
}

export class SliderControl {
  constructor(spec, id, channel) {
    Object.assign(this, { spec, channel, low: spec.low, high: spec.high, held: false });
    this.range = h("input", {
      type: "range", id, min: 0, step: 1,
      oninput: () => this.move(this.valueAt(+this.range.value), this.held),
      onpointerdown: () => this.grab(),
    });
    this.entry = h("input", {
      type: "text", class: "rx-entry", inputmode: spec.low < 0 ? "text" : "decimal",
      autocomplete: "off", "aria-label": `${spec.label}, typed`,
      oninput: () => (this.typing = true),
      onchange: () => this.submit(),
    });
    this.name = h("span", {}, spec.label);
    this.unit = h("span", { class: "rx-unit" });
    const button = (label, path, onclick) =>
      h("button", { type: "button", class: "rx-round", "aria-label": `${label} ${spec.label}`, title: label, onclick }, icon(path));
    if (spec.play) this.playButton = button("Play", PLAY_ICON, () => this.play(!this.player));
    this.nodes = [
      h("div", { class: "rx-row" }, h("label", { for: id }, this.name, this.unit), this.entry),
      h("div", { class: "rx-row" }, this.playButton, spec.play && button("Step", STEP_ICON, () => this.step()), this.range),
    ];
    this.inputs = [this.range, this.entry];
  }

  get positions() {
    const step = this.spec.step ?? (this.spec.integer ? 1 : null);
    return step && !this.spec.log ? Math.max(1, Math.round((this.high - this.low) / step)) : SLIDER_POSITIONS;
  }

  valueAt(position) {
    const { low, high, spec } = this;
    const share = position / this.positions;
    if (share <= 0 || share >= 1) return share <= 0 ? low : high;
    let value = spec.log ? Math.exp(Math.log(low) * (1 - share) + Math.log(high) * share) : low + share * (high - low);
    if (spec.integer) value = Math.round(spec.log ? value.toPrecision(3) : value);
    else if (spec.log) value = Number(value.toPrecision(high / low < 10 ? 4 : 3));
    else {
      const grain = spec.step ?? 10 ** Math.floor(Math.log10((high - low) / SLIDER_POSITIONS));
      value = Number((Math.round(value / grain) * grain).toPrecision(12));
    }
    return Math.min(Math.max(value, low), high);
  }

  positionOf(value) {
    if (value === null) return 0;
    const along = this.spec.log ? Math.log : Number;
    const share = (along(value) - along(this.low)) / (along(this.high) - along(this.low));
    return Math.round(Math.min(Math.max(share || 0, 0), 1) * this.positions);
  }

  grab() {
    this.play(false);
    this.held = true;
    const start = this.value;
    const done = new AbortController();
    const release = () => {
      done.abort();
      this.held = false;
      // Once more without `dragging`, which lets the axes close in.
      if (this.value !== start) this.channel.change(this.spec.name, this.value);
    };
    for (const event of ["pointerup", "pointercancel"]) addEventListener(event, release, done);
  }

  move(value, dragging) {
    const same = value === this.value && !this.typing && !this.refused;
    this.typing = this.refused = false;
    if (!same) this.channel.change(this.spec.name, value, dragging);
    this.show(value);
  }

  submit() {
    this.typing = false;
    // A comma is left to be refused: it could mark decimals or thousands.
    this.channel.change(this.spec.name, this.entry.value.trim().replace("−", "-"));
  }

  step() {
    this.play(false);
    let position = this.positionOf(this.value);
    while (position < this.positions && this.valueAt(position) <= this.value) position++;
    this.move(this.valueAt(position), false);
  }

  play(on) {
    if (!this.playButton || Boolean(this.player) === on) return;
    clearInterval(this.player);
    this.player = null;
    this.playButton.replaceChildren(icon(on ? PAUSE_ICON : PLAY_ICON));
    const label = on ? "Pause" : "Play";
    setAttributes(this.playButton, { "aria-label": `${label} ${this.spec.label}`, title: label });
    if (!on) return;
    let position = this.value >= this.high ? 0 : this.positionOf(this.value);
    const stride = Math.ceil(this.positions / PLAY_STEPS);
    this.move(this.valueAt(position), true);
    this.player = setInterval(() => {
      if (!this.range.offsetParent) return this.play(false);
      if (this.channel.working) return;
      position += stride;
      this.move(this.valueAt(position), position < this.positions);
      if (position >= this.positions) this.play(false);
    }, Math.min((PLAY_MS * stride) / this.positions, 600));
  }

  show(value) {
    this.value = value;
    const text = spell(value, this.spec.integer);
    setAttributes(this.range, { max: this.positions, "aria-valuetext": text || this.entry.placeholder });
    // Several positions can share a value; moving the thumb among them would trap the arrow keys.
    if (this.valueAt(+this.range.value) !== value) this.range.value = this.positionOf(value);
    setAttributes(this.range, { style: `--filled:${(100 * this.range.value) / this.positions}%` });
    if (!this.typing && !this.refused && this.entry.value !== text) this.entry.value = text;
  }

  update(state, error) {
    const label = state.label ?? this.spec.label;
    setText(this.name, label);
    setAttributes(this.entry, { placeholder: state.unset ?? "", "aria-label": `${label}, typed` });
    const unit = state.unit || this.spec.unit;
    setText(this.unit, unit ? ` (${unit})` : "");
    if (this.held) return;
    this.refused = Boolean(error) && Number(this.entry.value || NaN) !== state.value && this.value === state.value;
    this.low = state.low ?? this.spec.low;
    this.high = state.high ?? this.spec.high;
    this.show(state.value);
  }
}
