// The table of the user's rows, with its tools. It takes the controls' place, so the answer stays in view.
import { DOWNLOAD_ICON, h, icon, rebuild, setAttributes, setHidden, setText } from "./dom.js";
import { RowGrid } from "./grid.js";

const FILTER_DELAY_MS = 200;
const GRID_KEYS = "Arrows move, Enter edits, Space excludes, Ctrl+Z undoes.";

export const countOf = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export class RowsPanel {
  // `toggled(open)` is called when the panel opens or closes.
  constructor(channel, toggled) {
    Object.assign(this, { channel, toggled, state: {} });
    const edit = (step) => channel.request({ type: "edit", ...step });
    const tool = (label, onclick, more = {}) => h("button", { type: "button", class: "rx-button", onclick, ...more }, label);
    this.grid = new RowGrid(channel, edit, () => this.showTools());
    this.search = h("input", {
      type: "search", "aria-label": "Filter the rows", placeholder: "Filter: text, =F or >500",
      oninput: () => {
        clearTimeout(this.pause);
        this.pause = setTimeout(() => this.filter(), FILTER_DELAY_MS);
      },
    });
    this.within = h("select", { "aria-label": "Column to filter by", onchange: () => this.filter() });
    this.toggle = tool("Exclude", () => this.grid.toggle());
    const undo = () => this.state.steps && edit({ do: "undo" });
    this.undo = tool("Undo", undo);
    const add = () => {
      this.adding = true;
      edit({ do: "add" });
    };
    const inBulk = (label, step) => tool(label, () => edit({ ...this.grid.filter, ...step }));
    this.bulk = h("div", { class: "rx-row", hidden: true },
      inBulk("Exclude these", { do: "exclude" }), inBulk("Exclude the others", { do: "exclude", others: true }), inBulk("Include these", { do: "include" }));
    this.count = h("span", { role: "status" });
    const save = "Download the corrected data as CSV";
    this.node = h("section",
      {
        class: "rx-rows", "aria-label": "Your rows", hidden: true,
        onkeydown: (event) => {
          if (event.target.matches("input:not([type=checkbox])")) return;
          if (event.key === "Escape") this.close();
          if (event.key !== "z" || !(event.ctrlKey || event.metaKey)) return;
          event.preventDefault();
          undo();
        },
      },
      h("div", { class: "rx-row rx-tools" }, this.toggle, tool("Add row", add), this.undo,
        tool(icon(DOWNLOAD_ICON), () => channel.export("data", "csv"), { title: save, "aria-label": save }),
        tool("Done", () => this.close(), { class: "rx-button rx-primary", title: "Back to the settings" })),
      h("div", { class: "rx-row rx-choice rx-filter" }, this.search, this.within), this.bulk,
      this.grid.node,
      h("p", { class: "rx-rows-foot" }, this.count, h("span", { class: "rx-keys" }, ` Click a cell to mend it. ${GRID_KEYS}`)));
  }

  get isOpen() {
    return !this.node.hidden;
  }

  // Show the table, at this row and column of the file if one is given.
  open(row = 0, { column = -1, focus = true, then = null } = {}) {
    if (!this.state.table) return;
    this.unasked = !focus && (this.unasked || !this.isOpen);
    setHidden(this.node, false);
    this.toggled(true);
    if (row) this.clearFilter();
    this.grid.load(row, () => {
      if (column >= 0) this.grid.select(this.grid.at, column);
      if (focus) this.grid.table.focus({ preventScroll: true });
      then?.();
    });
  }

  close() {
    const focused = this.node.contains(document.activeElement);
    setHidden(this.node, true);
    this.toggled(false, focused);
  }

  clearFilter() {
    this.search.value = "";
    this.grid.filter = {};
  }

  filter() {
    const [text, column] = [this.search.value.trim(), this.within.value];
    Object.assign(this.grid, { filter: text ? { text, column: column ? Number(column) : null } : {}, first: 0, at: -1 });
    this.grid.load();
  }

  showTools() {
    const { selected, filter, held } = this.grid;
    setText(this.toggle, `${selected?.excluded ? "Include" : "Exclude"} row ${selected?.number ?? ""}`.trim());
    setAttributes(this.toggle, { "aria-disabled": !selected });
    setHidden(this.bulk, !filter.text);
    const all = countOf(this.state.table?.rows ?? 0, "row");
    setText(this.count, filter.text ? `${held.total.toLocaleString("en")} of ${all} shown. A filter alone excludes nothing.` : `${all}.`);
  }

  update(state) {
    const before = this.state;
    this.state = state;
    if (state.revision === before.revision) return;
    const { table, ticket, error, questions, steps } = state;
    const [adding, another] = [this.adding, ticket !== before.ticket];
    this.adding = false;
    if (this.isOpen && (!table || (another && this.unasked && !error))) this.close();
    if (!table) {
      this.grid.held = { start: 0, total: 0, rows: [] };
      this.clearFilter();
      return [this.grid.body, this.grid.head, this.within].forEach((node) => rebuild(node, [state.revision], () => []));
    }
    if (another) {
      this.clearFilter();
      Object.assign(this.grid, { first: 0, at: -1 });
    }
    Object.assign(this.grid, { fault: table.fault, revision: state.revision });
    this.grid.setColumns(table.columns);
    const headings = table.columns.map(({ heading }) => heading);
    rebuild(this.within, headings, () => [h("option", { value: "" }, "any column"), ...headings.map((text, value) => h("option", { value }, text))]);
    setAttributes(this.undo, { "aria-disabled": !steps });
    const moved = another || String(table.fault) !== String(before.table?.fault);
    const asking = questions.some(({ value }) => value === null);
    if (adding) this.open(table.last, { column: 0, then: () => this.grid.begin() });
    else if (table.fault && moved && !this.grid.editor && (this.isOpen || !asking)) this.open(table.fault[0], { column: table.fault[1], focus: false });
    else if (this.isOpen) this.grid.load();
  }
}
