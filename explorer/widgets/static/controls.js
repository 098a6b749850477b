// The groups of controls in the side panel.
import { h, rebuild, setAttributes, setHidden, setText, uniqueId } from "./dom.js";
import { SliderControl } from "./slider.js";

function choiceControl(spec, id, channel) {
  const select = h("select", { id, onchange: () => channel.change(spec.name, select.value) },
    spec.options.map(([value, label]) => h("option", { value }, label)));
  return {
    nodes: [h("div", { class: "rx-row rx-choice" }, h("label", { for: id }, spec.label), select)],
    inputs: [select],
    update: ({ value }) => select.value === value || (select.value = value),
  };
}

// A choice whose options, and perhaps its label, follow the data.
function pickControl(spec, id, channel) {
  const select = h("select", { id, onchange: () => channel.change(spec.name, select.value) });
  const label = h("label", { for: id });
  return {
    nodes: [h("div", { class: "rx-row rx-choice" }, label, select)],
    inputs: [select],
    update: (state) => {
      setText(label, state.label ?? spec.label);
      rebuild(select, state.options, () => state.options.map(([value, text]) => h("option", { value }, text)));
      if (select.value !== state.value) select.value = state.value;
    },
  };
}

function toggleControl(spec, id, channel) {
  const box = h("input", { type: "checkbox", id, onchange: () => channel.change(spec.name, box.checked) });
  return {
    nodes: [h("div", { class: "rx-row rx-toggle" }, box, h("label", { for: id }, spec.label))],
    inputs: [box],
    update: ({ value }) => (box.checked = value),
  };
}

function textControl(spec, id, channel) {
  let pause = null;
  const submit = () => {
    clearTimeout(pause);
    pause = null;
    channel.change(spec.name, field.value);
  };
  const field = h(spec.lines > 1 ? "textarea" : "input", {
    id, class: "rx-text", rows: spec.lines > 1 && spec.lines, spellcheck: "false",
    placeholder: spec.placeholder, onchange: submit,
    oninput: () => {
      clearTimeout(pause);
      pause = setTimeout(submit, 700);
    },
  });
  let known;
  return {
    nodes: [h("div", { class: "rx-row" }, h("label", { for: id }, spec.label)), field],
    inputs: [field],
    update: ({ value }, error, replaced) => {
      // Refused text stays for the user to mend.
      if (pause === null && (replaced || value !== known) && field.value !== value) field.value = value;
      known = value;
    },
  };
}

const CONTROL_MAKERS = {
  slider: (...given) => new SliderControl(...given),
  choice: choiceControl,
  pick: pickControl,
  toggle: toggleControl,
  text: textControl,
};

export class ControlPanel {
  constructor(groups, channel) {
    this.channel = channel;
    this.controls = [];
    this.groups = groups.map((group) => ({
      names: group.controls.map((spec) => spec.name),
      node: h("details",
        { class: "rx-group", open: !group.folded, hidden: true, style: group.color && `--tint: var(--${group.color})` },
        h("summary", {}, group.color && h("span", { class: "rx-dot" }), group.title),
        group.controls.map((spec) => this.add(spec))),
    }));
    this.nodes = this.groups.map((group) => group.node);
  }

  add(spec) {
    const id = uniqueId();
    const control = CONTROL_MAKERS[spec.kind](spec, id, this.channel);
    const error = h("p", { class: "rx-error", role: "alert", id: `${id}-error`, hidden: true });
    const help = h("span", { id: `${id}-help`, hidden: true }, spec.help);
    for (const input of control.inputs) setAttributes(input, { "aria-describedby": `${id}-error ${id}-help` });
    const node = h("div", { class: "rx-control", "data-name": spec.name, title: spec.help || null }, control.nodes, error, help);
    this.controls.push({ name: spec.name, control, node, error });
    return node;
  }

  update(frame) {
    const replaced = frame.cause !== "change";
    for (const { name, control, node, error } of this.controls) {
      const state = frame.controls[name];
      const message = frame.errors[name] ?? "";
      const appeared = message && error.hidden;
      if (replaced && frame.cause !== "pin") control.play?.(false);
      setHidden(node, !state);
      setText(error, message);
      setHidden(error, !message);
      if (state && !this.channel.isAhead(name)) control.update(state, message, replaced);
      if (appeared) {
        node.parentNode.open = true;
        error.scrollIntoView({ block: "nearest" });
      }
    }
    for (const { names, node } of this.groups) setHidden(node, !names.some((name) => name in frame.controls));
  }
}
