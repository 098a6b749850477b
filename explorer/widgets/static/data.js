// The panel for the user's own data: open a file or paste, see how it was read, correct that.
import { h, rebuild, setHidden, setText, uniqueId } from "./dom.js";
import { RowsPanel, countOf } from "./rows.js";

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
  constructor(page, channel, keeper) {
    Object.assign(this, { channel, keeper, state: {} });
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
    this.notice = h("p", { class: "rx-not-its-own", hidden: true });
    this.rows = new RowsPanel(channel, (open, focused) => {
      this.node.closest(".rx-app").classList.toggle("rx-editing", open);
      this.showActions();
      if (focused) this.edit.focus();
    });
    this.edit = h("button", { type: "button", class: "rx-button", onclick: () => this.rows.open() }, "Edit rows");
    this.flagged = h("span", { style: "display: contents" });
    const open = h("button", { type: "button", class: "rx-button", onclick: () => this.picker.click() }, "Open file");
    const forget = () => {
      text.value = "";
      open.focus();
      keeper.forget();
      channel.request({ type: "forget" });
    };
    this.actions = h("div", { class: "rx-row rx-data-actions", hidden: true }, this.flagged, this.edit,
      h("button", { type: "button", class: "rx-link", title: "Your data is kept in this browser tab only, until you close it", onclick: forget }, "Forget my data"));
    const unkept = h("p", { class: "rx-error", role: "alert", hidden: true });
    keeper.report = (trouble) => {
      setText(unkept, trouble);
      setHidden(unkept, !trouble);
      this.showActions();
    };
    this.reading = h("div");
    this.details = h("details", { class: "rx-reading", hidden: true }, h("summary", {}, "How it was read"), this.reading);
    this.node = h("section", { class: "rx-data", "aria-label": "Your own data" },
      h("div", { class: "rx-row rx-data-head" }, h("span", { class: "rx-heading" }, "Your own data"), open, toggle),
      this.picker, paste, this.refusal, unkept, this.status, this.actions, this.details);
    this.showActions();
  }

  // A point on a plot names a row of the data in use, which a refused file is not.
  showRow(row) {
    const { active, error, sameFile } = this.state;
    if (active && (!error || sameFile)) this.rows.open(row);
  }

  showActions() {
    const { summary, file, table, flagged = [] } = this.state;
    setHidden(this.actions, !summary && !file && !this.keeper.holdsData);
    setHidden(this.edit, !table || this.rows.isOpen);
    rebuild(this.flagged, flagged, () => flagged.map((row) =>
      h("button", { type: "button", class: "rx-button rx-primary", onclick: () => this.rows.open(row) }, `Check row ${row}`)));
  }

  showNotice({ name, active, file, error, sameFile }) {
    const app = this.node.closest(".rx-app");
    app.classList.toggle("rx-refused", Boolean(error));
    setHidden(this.notice, !error);
    const shown = !active ? "the example" : sameFile ? "its last version that could be read" : name;
    rebuild(this.notice, [shown, file, Boolean(error), sameFile], () => error && [
      h("span", {}, h("b", {}, `These results are not from ${file}${sameFile ? " as it now stands" : ""}.`), ` They are from ${shown}.`),
      h("button", { type: "button", class: "rx-button", onclick: () => this.channel.request({ type: "discard" }) },
        sameFile ? "Go back to that version" : "Close the refused file"),
    ]);
  }

  update(state) {
    const { name, summary, active, file, error, declined, changes: [excluded, mended] = [] } = state;
    this.state = state;
    this.node.closest(".rx-app").style.setProperty("--row-columns", state.table?.columns.length ?? 0);
    this.rows.update(state);
    this.showActions();
    this.showNotice(state);
    const changed = [excluded && `${countOf(excluded, "row")} excluded. `, mended && `${countOf(mended, "row")} mended or added. `].filter(Boolean);
    rebuild(this.status, [name, summary, active, file, error, declined, changed], () => [
      declined && h("p", { class: "rx-error" }, `This page shows its example, since it cannot use your data. ${declined}`),
      error && h("p", { class: "rx-error", role: "alert" }, `${file}: ${error}`),
      summary && h("p", { class: active ? "rx-in-use" : "" }, h("b", {}, name), `: ${summary}. `, changed,
        h("button", { type: "button", class: "rx-link", onclick: () => this.channel.request({ type: "use", on: !active }) },
          active ? "Show the example" : "Show this data")),
    ]);
    const { questions, notes, preview, header, table } = state;
    setHidden(this.details, !file || !(questions.length || notes.length || preview.length));
    rebuild(this.reading, [file, error, questions, notes, preview, header], () => {
      if (!file) return [];
      // A faulty row is mended in the table, which needs the room.
      const asking = !table?.fault || questions.some(({ value }) => value === null);
      if (error || file !== this.lastFile) this.details.open = Boolean(error) && asking;
      else if (this.rows.isOpen && this.lastError) this.details.open = false;
      Object.assign(this, { lastFile: file, lastError: error });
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
