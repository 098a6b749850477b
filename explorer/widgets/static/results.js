// The right-hand side of a page: the sentence, the tabs, the charts, the tables and the notes.
import { DOWNLOAD_ICON, h, icon, rebuild, setAttributes, setHidden, setText, uniqueId } from "./dom.js";
import { ChartPanel } from "./chart.js";
import { inVoila, pageAddress } from "./places.js";
import { ChartZoom } from "./zoom.js";

const LONGEST_FIGURE = 30;
const VERDICT_ICONS = { met: "M3 8.5l3.5 3.5L13 4.5", "not met": "M4 4l8 8M12 4l-8 8", undecided: "M5.3 5.5a2.7 2.7 0 1 1 4 2.4C8.4 8.4 8 9 8 10M8 13v.1" };
// What starts afresh, with other data or the opening settings, also ends every zoom.
// An exercise's frame has no cause.
const ENDS_ZOOM = new Set(["reset", "load", "scenario", "use", "forget", null]);

// All of a table but the text of its cells, which changes far more often than the rest.
function outline({ rows, ...table }) {
  const prose = table.header.map((_, i) => i === 0 || rows.some((row) => row[i].length > LONGEST_FIGURE));
  return { ...table, prose, names: rows.map((row) => row[0]) };
}

function tablePanel(table, channel) {
  const align = (i) => (table.prose[i] ? "" : "rx-figure");
  const heading = (name, r) => h("th", { scope: "row", style: table.colors[r] && `--tint:var(--${table.colors[r]})` },
    table.colors[r] ? h("span", { class: "rx-dot" }) : null, name);
  const save = () => channel.export("table", "csv", table.key);
  return h("section", { class: `rx-panel rx-table ${table.wide ? "rx-wide" : ""}`, "data-key": table.key },
    h("div", { class: "rx-panel-head" }, h("h2", {}, table.title),
      h("button", { type: "button", class: "rx-button", title: "Download as CSV", "aria-label": `Download ${table.title} as CSV`, onclick: save }, icon(DOWNLOAD_ICON))),
    h("div", { class: "rx-scroll", tabindex: 0, role: "group", "aria-label": table.title }, h("table", {},
      table.header.some(Boolean) && h("thead", {}, h("tr", {}, table.header.map((cell, i) => h(cell ? "th" : "td", { class: align(i) }, cell)))),
      h("tbody", {}, table.names.map((name, r) => h("tr", {}, heading(name, r), table.header.slice(1).map((_, i) => h("td", { class: align(i + 1) }))))))));
}

function setLines(node, tag, lines) {
  rebuild(node, lines.length, () => lines.map(() => h(tag)));
  lines.forEach((text, i) => setText(node.children[i], text));
}

export class Results {
  constructor(page, channel) {
    this.channel = channel;
    this.charts = new Map();
    this.zooms = new Map();
    this.enlarged = null;
    this.escape = this.escape.bind(this);
    const id = uniqueId();
    this.tabs = page.tabs.map(([name, label]) =>
      h("button", { type: "button", role: "tab", "data-tab": name, "aria-controls": id, onclick: () => channel.change("tab", name) }, label));
    this.headline = h("p", { class: "rx-headline", "aria-live": "polite" }, "Computing…");
    this.verdict = h("span", { class: "rx-verdict", hidden: true });
    this.offers = h("div", { class: "rx-offers" });
    this.findings = h("ul", { class: "rx-findings" });
    this.warnings = h("div", { class: "rx-warnings" });
    this.grid = h("div", { class: "rx-grid-panels" });
    this.tables = h("div", { class: "rx-tables" });
    this.notes = h("div", { class: "rx-notes" });
    this.problem = h("p", { class: "rx-error rx-problem", role: "alert", hidden: true });
    this.body = h("div", { class: "rx-body", id, role: "tabpanel", "aria-label": "Results", tabindex: 0 },
      this.findings, this.warnings, this.grid, this.notes);
    this.grid.append(this.tables);
    this.node = h("div", { class: "rx-results" }, h("div", { class: "rx-lead" }, this.verdict, this.headline), this.offers,
      h("div", { class: "rx-tabs", role: "tablist", hidden: page.tabs.length < 2, onkeydown: (event) => this.walk(event) }, this.tabs),
      this.problem, this.body);
  }

  walk(event) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step) return;
    const tab = this.tabs.at((this.tabs.indexOf(event.target) + step) % this.tabs.length);
    tab.focus();
    tab.click();
  }

  complain(message) {
    setText(this.problem, message);
    setHidden(this.problem, !message);
  }

  // Let one chart fill the results, or with null, none.
  enlarge(panel) {
    const before = this.enlarged;
    const focused = before?.node.contains(document.activeElement);
    if (panel) this.scrolled = [this.body.scrollTop, this.grid.scrollLeft];
    this.enlarged = panel;
    before?.setLarge(false);
    panel?.setLarge(true);
    this.node.classList.toggle("rx-enlarged", Boolean(panel));
    // Escape must work from a slider too, and be seen before it closes a menu.
    document[panel ? "addEventListener" : "removeEventListener"]("keydown", this.escape, true);
    if (panel) return panel.svg.focus({ preventScroll: true });
    [this.body.scrollTop, this.grid.scrollLeft] = this.scrolled;
    if (focused) before.sizeButton.focus({ preventScroll: true });
  }

  escape(event) {
    if (event.key === "Escape" && !document.querySelector(".rx-menu[open], .rx dialog[open]")) this.enlarge(null);
  }

  showVerdict(verdict) {
    setHidden(this.verdict, !verdict);
    if (!verdict) return;
    const { question, outcome, reason } = verdict;
    setAttributes(this.verdict, { "data-outcome": outcome, title: `${question} ${reason}` });
    rebuild(this.verdict, outcome, () => [icon(VERDICT_ICONS[outcome]), `Requirement ${outcome}`]);
  }

  update({ tab, view, errors, cause }, buffer) {
    if (ENDS_ZOOM.has(cause)) this.zooms.clear();
    for (const button of this.tabs) {
      const open = button.dataset.tab === tab;
      setAttributes(button, { "aria-selected": open, tabindex: open ? 0 : -1 });
      // On a phone the tabs scroll, and a link or an exercise may open one that is out of sight.
      if (open && tab !== this.tab) button.parentNode.scrollLeft = button.offsetLeft - this.tabs[0].offsetLeft - 60;
    }
    this.tab = tab;
    const stale = view || !this.shown ? "" : "The results below are from the last settings that worked.";
    this.complain([errors[""], stale].filter(Boolean).join(" "));
    this.node.classList.toggle("rx-stale", !view);
    if (!view) return this.shown || setText(this.headline, "These settings give no result.");
    this.shown = true;
    setText(this.headline, view.headline);
    this.showVerdict(view.verdict);
    rebuild(this.offers, view.offers, () => view.offers.map(([text, label, slug], index) =>
      h("p", {}, h("span", {}, text), h("button", { type: "button", class: "rx-button rx-primary", "data-offer": slug, onclick: () => this.channel.request({ type: "offer", index }) }, `${label} →`))));
    setLines(this.findings, "li", view.findings);
    setLines(this.warnings, "p", view.warnings);
    const outlines = view.tables.map(outline);
    rebuild(this.tables, outlines, () => outlines.map((table) => tablePanel(table, this.channel)));
    const cells = this.tables.querySelectorAll("tbody td");
    view.tables.flatMap((table) => table.rows.flatMap((row) => row.slice(1))).forEach((text, i) => setText(cells[i], text));
    rebuild(this.notes, [view.notes, view.links], () => [
      view.links.length && h("p", { class: "rx-links" }, view.links.map(([label, slug, query]) =>
        h("a", { class: "rx-button", href: pageAddress(slug, query), target: !inVoila() && "_blank" }, `${label} →`))),
      view.notes.length && h("p", {}, view.notes.join(" ")),
    ]);
    this.placeCharts(view, buffer);
  }

  placeCharts({ charts, tables, findings, warnings }, buffer) {
    // The copy aligns the bytes, which may start anywhere in the message.
    const numbers = new Float32Array(buffer ? buffer.buffer.slice(buffer.byteOffset, buffer.byteOffset + buffer.byteLength) : 0);
    for (const [key, panel] of this.charts) {
      if (!charts.some((chart) => chart.key === key)) {
        if (panel === this.enlarged) this.enlarge(null);
        panel.remove();
        this.charts.delete(key);
      }
    }
    const items = [...charts, ...tables];
    const columns = items.filter((item) => !item.wide).length > 4 && !items.some((item) => item.wide || item.tall) ? 3 : 2;
    const rows = [findings, warnings].filter((lines) => lines.length).map(() => "max-content");
    let free = 0;
    items.forEach((item, i) => {
      if (item.wide || !free) {
        rows.push(item.shapes ? "minmax(var(--least-chart), 1fr)" : "max-content");
        free = columns;
      }
      if (item.tall) rows[rows.length - 1] = "minmax(var(--tall-chart), 1.5fr)";
      const last = i + 1 === items.length || items[i + 1].wide;
      item.span = last || item.wide ? free : 1;
      free -= item.span;
    });
    setAttributes(this.body, { style: `--columns:${columns};--rows:${rows.join(" ")}` });
    charts.forEach((chart, i) => {
      const toggle = () => this.enlarge(this.enlarged ? null : panel);
      if (!this.charts.has(chart.key)) this.charts.set(chart.key, new ChartPanel(chart.key, this.channel, toggle));
      const name = `${this.tab} ${chart.key}`;
      if (!this.zooms.has(name)) this.zooms.set(name, new ChartZoom());
      const panel = this.charts.get(chart.key);
      if (this.grid.children[i] !== panel.node) this.grid.insertBefore(panel.node, this.grid.children[i]);
      setAttributes(panel.node, { style: `--span:${chart.span}` });
      panel.update(chart, numbers, this.zooms.get(name));
    });
    tables.forEach((table, i) => setAttributes(this.tables.children[i], { style: `--span:${table.span}` }));
  }
}
