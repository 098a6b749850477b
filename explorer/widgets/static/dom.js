// Building elements. Text only ever enters the page as text nodes and attribute values.

const SVG_TAGS = new Set(["svg", "g", "path", "text", "line", "circle"]);

export function h(tag, attributes = {}, ...children) {
  const node = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.flat().filter((child) => child != null && child !== false));
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

export function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (node.getAttribute(name) !== String(value)) node.setAttribute(name, value);
  }
}

export function setHidden(node, hidden) {
  if (node.hidden !== hidden) node.hidden = hidden;
}

const builtFrom = new WeakMap();

// Rebuild a node's children only when what they are made from has changed.
export function rebuild(node, source, build) {
  const key = JSON.stringify(source);
  if (builtFrom.get(node) === key) return;
  builtFrom.set(node, key);
  node.replaceChildren(...[build()].flat().filter(Boolean));
}

let lastId = 0;
const idPrefix = `rx${Math.random().toString(36).slice(2, 7)}`;
export const uniqueId = () => `${idPrefix}-${++lastId}`;

export function icon(path) {
  return h("svg", { class: "rx-icon", viewBox: "0 0 16 16", "aria-hidden": "true" }, h("path", { d: path }));
}

// A button that opens a list of [label, action] pairs.
export function menu(label, content, items) {
  const summary = h("summary", { class: "rx-button", "aria-label": label, title: label }, content);
  const close = () => (node.open = false);
  const choose = (action) => () => {
    close();
    summary.focus();
    action();
  };
  const node = h(
    "details",
    {
      class: "rx-menu",
      onfocusout: (event) => node.contains(event.relatedTarget) || close(),
      onkeydown: (event) => event.key === "Escape" && choose(() => {})(),
    },
    summary,
    // Safari does not focus a clicked button, which would close the menu before the click.
    h("div", { onmousedown: (event) => event.preventDefault() },
      items.map(([text, action]) => h("button", { type: "button", onclick: choose(action) }, text))),
  );
  return node;
}

export const DOWNLOAD_ICON = "M8 2v8M4.5 6.8 8 10.3l3.5-3.5M2.8 13.5h10.4";
