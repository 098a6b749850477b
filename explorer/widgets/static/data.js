// The panel for the user's own data: open a file or paste, see how it was read, correct that.
import { h, rebuild, setHidden, uniqueId } from "./dom.js";

const PASTE_HINTS = {
  life: "Times, with + for still running:\n120  340  560+  800+\nor columns from a spreadsheet",
  paired: "Two times to a row, with + for still running:\n20.3  20.75\n23.1+  23.1",
  autopsy: "time,failed\n0.8,A B\n1.5,A C",
};

// A hidden file input that hands over a file's bytes, or refuses a file that is too large.
export function filePicker(label, accept, maxBytes, take, refuse) {
  const input = h("input", {
    type: "file", hidden: true, accept, "aria-label": label,
    onchange: () => {
      input.read(input.files[0]);
      input.value = ""; // So that choosing the same file again is a change.
    },
  });
  input.read = async (file) => {
    if (!file) return;
    if (file.size > maxBytes) return refuse(`“${file.name}” is larger than the limit of ${Math.floor(maxBytes / 1e6)} MB.`);
    try {
      take(file.name, await file.arrayBuffer());
    } catch {
      refuse(`“${file.name}” could not be opened.`);
    }
  };
  return input;
}

export class DataPanel {
  constructor(page, channel) {
    this.channel = channel;
    this.refusal = h("p", { class: "rx-error", role: "alert", hidden: true });
    const refuse = (message) => {
      this.refusal.textContent = message;
      this.refusal.hidden = !message;
    };
    const load = (name, bytes) => {
      if (bytes.byteLength > page.maxDataBytes) return refuse(`That is more than the limit of ${Math.floor(page.maxDataBytes / 1e6)} MB.`);
      refuse("");
      channel.upload("load", name, bytes);
    };
    this.picker = filePicker("Data file", null, page.maxDataBytes, load, refuse);
    const text = h("textarea", { class: "rx-text", rows: 5, "aria-label": "Pasted data", placeholder: PASTE_HINTS[page.takes], spellcheck: "false" });
    const use = () => load("Pasted data", new TextEncoder().encode(text.value).buffer);
    const paste = h("div", { class: "rx-paste", hidden: true }, text,
      h("button", { type: "button", class: "rx-button rx-primary", onclick: use }, "Use this data"));
    const toggle = h("button", {
      type: "button", class: "rx-button", "aria-expanded": "false",
      onclick: () => {
        paste.hidden = !paste.hidden;
        toggle.setAttribute("aria-expanded", !paste.hidden);
        text.focus();
      },
    }, "Paste");
    this.status = h("div", { class: "rx-loaded" });
    this.reading = h("div");
    this.details = h("details", { class: "rx-reading", hidden: true }, h("summary", {}, "How it was read"), this.reading);
    this.node = h("section", { class: "rx-data", "aria-label": "Your own data" },
      h("div", { class: "rx-row" }, h("span", { class: "rx-heading" }, "Your own data"),
        h("button", { type: "button", class: "rx-button", onclick: () => this.picker.click() }, "Open file"), toggle),
      this.picker, paste, this.refusal, this.status, this.details);
  }

  update(state) {
    const { name, summary, active, file, error } = state;
    rebuild(this.status, [name, summary, active, file, error], () => [
      error && h("p", { class: "rx-error", role: "alert" }, `${file}: ${error}`),
      summary && h("p", { class: active ? "rx-in-use" : "" }, h("b", {}, name), `: ${summary}. `,
        h("button", { type: "button", class: "rx-link", onclick: () => this.channel.request({ type: "use", on: !active }) },
          active ? "Show the example" : "Show this data")),
    ]);
    setHidden(this.details, !file);
    if (!file) return;
    rebuild(this.reading, state, () => {
      if (error || file !== this.lastFile) this.details.open = Boolean(error);
      this.lastFile = file;
      const focused = this.reading.contains(document.activeElement) && document.activeElement.name;
      if (focused) queueMicrotask(() => [...this.reading.querySelectorAll("[name]")].find((f) => f.name === focused)?.focus());
      const unanswered = (question) => Number(question.value === null);
      return [
        ...[...state.questions].sort((a, b) => unanswered(b) - unanswered(a)).map((question) => this.ask(question)),
        state.notes.length && h("ul", {}, state.notes.map((note) => h("li", {}, note))),
        state.preview.length && h("div", { class: "rx-preview", tabindex: 0, role: "group", "aria-label": "First rows" },
          h("table", {}, h("tr", {}, state.header.map((cell) => h(cell ? "th" : "td", {}, cell))),
            state.preview.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell)))))),
      ];
    });
  }

  ask({ name, label, options, value, kind }) {
    const id = uniqueId();
    const shared = { id, name, onchange: () => this.channel.request({ type: "answer", name, value: field.value }) };
    const field = kind === "text"
      ? h("input", { ...shared, type: "text", value })
      : h("select", shared, value === null && h("option", { disabled: true, selected: true }, "choose…"),
        options.map(([option, text]) => h("option", { value: option, selected: option === value }, text)));
    return h("div", { class: `rx-row rx-choice ${value === null ? "rx-open-question" : ""}` }, h("label", { for: id }, label), field);
  }
}
