// A table of any length that draws, and asks the kernel for, only the rows in view.
import { h, rebuild, setAttributes, setText, uniqueId } from "./dom.js";

const ROW_HEIGHT = 28;
const SPARE_ROWS = 50;
// Browsers cap an element's height, so a very long table scrolls in larger steps.
const TALLEST = 6_000_000;

export class RowGrid {
  // `edit(step)` sends a change; `changed()` is called when the selection or the rows change.
  constructor(channel, edit, changed) {
    Object.assign(this, { channel, edit, changed, id: uniqueId(), columns: [], filter: {}, typed: new Map() });
    // `first` is the first row in view and `at` the selected one, as places among the filtered rows.
    Object.assign(this, { held: { start: 0, total: 0, rows: [] }, first: 0, at: -1, column: 0 });
    this.head = h("tr", { "aria-rowindex": 1 });
    this.body = h("tbody", { onclick: (event) => this.click(event) });
    this.table = h("table",
      {
        role: "grid", tabindex: 0, "aria-label": "Rows of your data",
        onkeydown: (event) => this.press(event),
        onfocus: () => this.at < 0 && this.select(this.first),
      },
      h("thead", {}, this.head), this.body);
    this.track = h("div", {}, this.table);
    this.node = h("div", { class: "rx-sheet", onscroll: () => this.scrolled() }, this.track);
    this.observer = new ResizeObserver(() => this.resized());
    this.observer.observe(this.node);
  }

  get fitting() {
    return Math.max(1, Math.floor((this.node.clientHeight - this.head.offsetHeight) / ROW_HEIGHT));
  }

  get lastFirst() {
    return Math.max(0, this.held.total - this.fitting);
  }

  get step() {
    return Math.min(ROW_HEIGHT, TALLEST / Math.max(1, this.lastFirst));
  }

  get selected() {
    return this.rowAt(this.at);
  }

  rowAt(place) {
    return this.held.rows[place - this.held.start];
  }

  setColumns(columns) {
    this.columns = columns;
    this.column = Math.min(this.column, columns.length - 1);
    const focused = [...this.head.querySelectorAll("select")].indexOf(document.activeElement);
    const roleChoice = ({ heading, role, roles }, column) => roles.length > 0 &&
      h("select", { "aria-label": `Role of ${heading}`, onchange: ({ target }) => this.edit({ do: "role", column, role: target.value }) },
        [["", "no role"], ...roles].map(([value, label]) => h("option", { value, selected: value === role }, label)));
    rebuild(this.head, [columns, this.revision], () => [
      h("th", { scope: "col" }, "Row"),
      ...columns.map((each, column) => h("th", { scope: "col", title: each.heading }, h("span", {}, each.heading), roleChoice(each, column))),
    ]);
    this.head.querySelectorAll("select")[focused]?.focus({ preventScroll: true });
    this.table.style.minWidth = `${76 + 96 * columns.length}px`;
  }

  // Ask for the rows in view again, or for those around the file's row `find`, and select that.
  load(find = 0, then = null) {
    const count = this.fitting + 2 * SPARE_ROWS;
    const asked = { start: Math.max(0, this.first - SPARE_ROWS), count, find, ...this.filter };
    if (!find && this.finding) return (this.again = true);
    Object.assign(this, { loading: true, finding: Boolean(find) });
    this.channel.rows(asked, (reply) => {
      const again = this.again;
      Object.assign(this, { held: reply, loading: false, finding: false, again: false });
      this.at = Math.min(this.at, reply.total - 1);
      if (reply.found !== null && reply.total) {
        const unseen = reply.found < this.first || reply.found >= this.first + this.fitting;
        if (unseen) this.first = reply.found - Math.floor(this.fitting / 2);
        this.at = reply.found;
      }
      this.scrollTo(this.first);
      then?.();
      if (again) this.load();
    });
  }

  resized() {
    if (this.node.clientHeight) this.scrollTo(this.first);
  }

  scrollTo(first) {
    // A message or a phone's keyboard takes room, and must not push out the cell being typed in.
    if (this.editor) first = Math.max(first, this.at - this.fitting + 1);
    this.first = Math.max(0, Math.min(first, this.lastFirst));
    this.track.style.height = `${this.node.clientHeight + this.lastFirst * this.step}px`;
    if (Math.round(this.node.scrollTop / this.step) !== this.first) this.node.scrollTop = this.first * this.step;
    this.draw();
  }

  scrolled() {
    const first = Math.min(Math.round(this.node.scrollTop / this.step), this.lastFirst);
    if (first === this.first || !this.node.clientHeight) return;
    this.finish(true);
    this.first = first;
    this.draw();
  }

  draw() {
    const count = Math.min(this.fitting, this.held.total);
    this.drawing = true;
    if (this.body.firstChild?.cells.length !== this.columns.length + 1) this.body.replaceChildren();
    while (this.body.children.length > count) this.body.lastChild.remove();
    while (this.body.children.length < count) {
      this.body.append(h("tr", {}, h("th", { scope: "row" }, h("label", {}, h("input", { type: "checkbox", tabindex: -1 }), h("span"))),
        this.columns.map(() => h("td"))));
    }
    this.table.removeAttribute("aria-activedescendant");
    [...this.body.children].forEach((line, i) => this.drawRow(line, this.first + i));
    const active = this.body.querySelector(".rx-active");
    if (this.editor && active && this.editor.parentNode !== active) {
      active.replaceChildren(this.editor);
      this.editor.focus({ preventScroll: true });
    }
    this.drawing = false;
    setAttributes(this.table, { "aria-rowcount": this.held.total + 1 });
    const missing = count > 0 && !(this.rowAt(this.first) && this.rowAt(this.first + count - 1));
    if (missing && !this.loading) this.load();
    this.changed();
  }

  drawRow(line, place) {
    const row = this.rowAt(place);
    const [heading, ...cells] = line.cells;
    const [box, number] = heading.firstChild.children;
    const state = row?.excluded ? "rx-excluded" : row?.skipped ? "rx-skipped" : "";
    setAttributes(line, { class: state, "aria-rowindex": place + 2, "aria-selected": place === this.at, "data-row": row?.number ?? "" });
    setAttributes(heading, { title: row?.skipped ? "Not read as data" : "Untick to exclude this row" });
    setAttributes(box, { "aria-label": `Use row ${row?.number ?? ""}` });
    box.checked = !row?.excluded;
    setText(number, String(row?.number ?? "…"));
    cells.forEach((cell, column) => {
      const was = row?.was[column];
      const active = place === this.at && column === this.column;
      const faulty = row && this.fault?.[0] === row.number && [column, -1].includes(this.fault[1]);
      const classes = [active && "rx-active", faulty && "rx-faulty", was !== undefined && "rx-mended"];
      const text = (place === this.at ? this.typed.get(column) : null) ?? row?.cells[column] ?? "";
      setAttributes(cell, { id: `${this.id}-${place}-${column}`, class: classes.filter(Boolean).join(" "), title: was ? `Was ${was}` : text });
      if (active) setAttributes(this.table, { "aria-activedescendant": cell.id });
      if (!active || cell !== this.editor?.parentNode) setText(cell, text);
    });
  }

  select(place, column = this.column) {
    this.at = Math.max(0, Math.min(place, this.held.total - 1));
    this.column = Math.max(0, Math.min(column, this.columns.length - 1));
    this.scrollTo(Math.min(this.at, Math.max(this.first, this.at - this.fitting + 1)));
    const [cell, room] = [this.body.querySelector(".rx-active"), this.node.clientWidth];
    if (!cell) return;
    const leftmost = cell.offsetLeft - cell.parentNode.firstChild.offsetWidth;
    this.node.scrollLeft = Math.min(leftmost, Math.max(this.node.scrollLeft, cell.offsetLeft + cell.offsetWidth - room));
  }

  click({ target }) {
    const cell = target.closest("td, th");
    if (!cell || target === this.editor) return;
    this.select(this.first + cell.parentNode.sectionRowIndex, cell.cellIndex ? cell.cellIndex - 1 : this.column);
    if (target.type === "checkbox") this.toggle();
    if (cell.cellIndex) this.begin();
    else this.table.focus({ preventScroll: true });
  }

  toggle() {
    const row = this.selected;
    if (!row) return;
    this.edit({ do: row.excluded ? "include" : "exclude", row: row.number });
    row.excluded = !row.excluded;
    this.draw();
  }

  begin(typed = null) {
    this.select(this.at);
    const [row, cell] = [this.selected, this.body.querySelector(".rx-active")];
    if (!row || !cell || this.editor) return;
    const label = `Row ${row.number}, ${this.columns[this.column].heading}`;
    this.editor = h("input", { type: "text", "aria-label": label, value: this.typed.get(this.column) ?? row.cells[this.column], spellcheck: "false", autocapitalize: "off", onblur: () => this.drawing || this.finish(true) });
    this.editing = { row, column: this.column, before: this.editor.value };
    cell.replaceChildren(this.editor);
    this.editor.focus({ preventScroll: true });
    if (typed === null) this.editor.select();
    else this.editor.value = typed;
  }

  // While Tab moves along a row (`more`), its cells wait, so that a half-typed row is not refused.
  finish(save, more = false) {
    const { editor, editing } = this;
    if (!editor) return;
    this.editor = null;
    if (document.activeElement === editor) this.table.focus({ preventScroll: true });
    editor.remove();
    if (save && editor.value !== editing.before) this.typed.set(editing.column, editor.value);
    if (!more && this.typed.size) this.mend(editing.row);
    this.draw();
  }

  mend({ number }) {
    const cells = [...this.typed];
    const row = this.held.rows.find((each) => each.number === number);
    if (row) cells.forEach(([column, text]) => (row.cells[column] = text));
    this.typed.clear();
    this.edit({ do: "mend", row: number, cells });
  }

  press(event) {
    const { key, target } = event;
    const command = event.ctrlKey || event.metaKey;
    if (event.isComposing || (target !== this.table && target !== this.editor)) return;
    const down = { ArrowDown: 1, ArrowUp: -1, PageDown: this.fitting, PageUp: -this.fitting }[key];
    if (this.editor) {
      const column = this.column + (event.shiftKey ? -1 : 1);
      if (!down && !["Enter", "Escape", "Tab"].includes(key)) return;
      const more = key === "Tab" && column in this.columns;
      this.finish(key !== "Escape", more);
      if (down) this.select(this.at + down);
      if (more) {
        this.select(this.at, column);
        this.begin();
      }
    } else if (down) this.select(this.at + down);
    else if (key === "ArrowLeft" || key === "ArrowRight") this.select(this.at, this.column + (key === "ArrowLeft" ? -1 : 1));
    else if (key === "Home" || key === "End") this.select(key === "Home" ? 0 : Infinity);
    else if (key === "Enter" || key === "F2") this.begin();
    else if (key === " ") this.toggle();
    else if (key === "Delete" || key === "Backspace") this.begin("");
    else if (key.length === 1 && !command && !event.altKey) this.begin(key);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
