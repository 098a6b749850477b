// Taking results away: links, scripts, scenario files, reports and downloads.
import { h, menu } from "./dom.js";
import { filePicker } from "./data.js";
import { pageAddress } from "./places.js";
import { reportForm } from "./report_form.js";

function saveFile(name, media, bytes) {
  const href = URL.createObjectURL(new Blob([bytes], { type: media ?? "text/plain" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export class Sharing {
  constructor(page, channel, complain) {
    Object.assign(this, { page, channel, complain });
    this.dialog = h("dialog", { class: "rx-dialog" });
    const open = (name, bytes) => channel.upload("scenario", name, bytes);
    const picker = filePicker("Scenario file", ".json", page.maxScenarioBytes, open, complain);
    const link = () => this.offer("Link to these settings", pageAddress(page.slug, this.query),
      "A link holds the settings but never your data. To keep both, save a scenario.");
    this.nodes = [
      menu("Share", "Share ▾", [
        ["Copy link", link],
        ["Copy as Python", () => channel.export("script", "py")],
        ["Report as HTML", () => this.askAboutReport("html", "Report as HTML")],
        ["Report as PDF", () => this.askAboutReport("pdf", "Report as PDF")],
        ["Workbook for Excel", () => this.askAboutReport("xlsx", "Workbook for Excel")],
        ["Save scenario", () => channel.export("scenario", "json")],
        ["Open scenario…", () => picker.click()],
      ]),
      picker,
      this.dialog,
    ];
  }

  receive({ what, name, media, error }, bytes) {
    if (error) this.complain(error);
    else if (what === "outline") this.showReportForm(JSON.parse(new TextDecoder().decode(bytes)));
    else if (what !== "script") saveFile(name, media, bytes);
    else {
      const save = h("button", { type: "button", class: "rx-button", onclick: () => saveFile(name, media, bytes) }, "Save as file");
      this.offer("This page as Python", new TextDecoder().decode(bytes), "It prints the numbers of the open tab.", save);
    }
  }

  // The kernel knows which sections suit the present settings.
  askAboutReport(kind, heading) {
    this.wanted = { kind, heading };
    this.channel.export("outline", "json");
  }

  showReportForm(outline) {
    const { kind, heading } = this.wanted;
    const close = () => this.dialog.close();
    const form = reportForm(this.page, outline, close, (choices) => this.channel.export("report", kind, choices));
    this.dialog.setAttribute("aria-label", heading);
    this.dialog.replaceChildren(h("h2", {}, heading), form);
    if (!this.dialog.open) this.dialog.showModal();
  }

  // The text is shown too, since a page served over plain HTTP has no clipboard to write to.
  offer(title, text, hint, extra) {
    const field = h("textarea", { class: "rx-text", readonly: true, "aria-label": title, rows: Math.min(text.split("\n").length + 3, 20) }, text);
    const status = h("span", { role: "status" }, "Press Ctrl+C to copy.");
    const close = h("button", { type: "button", class: "rx-button rx-primary", onclick: () => this.dialog.close() }, "Close");
    this.dialog.setAttribute("aria-label", title);
    this.dialog.replaceChildren(h("h2", {}, title), h("p", {}, hint), field, h("div", { class: "rx-row" }, status, extra, close));
    this.dialog.showModal();
    field.select();
    field.scrollTop = 0;
    navigator.clipboard?.writeText(text).then(() => (status.textContent = "Copied."), () => {});
  }
}
