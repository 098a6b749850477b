// The questions before a report: its title, its author and the sections of its appendix.
import { h } from "./dom.js";

// The author is kept in this browser; a page's title and sections, only in this tab.
// A browser may refuse to store anything, and then they last as long as the page.
const reportAnswers = new Map();

function recallAnswer(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(key)) ?? reportAnswers.get(key);
  } catch {
    return reportAnswers.get(key);
  }
}

function keepAnswer(storage, key, value) {
  reportAnswers.set(key, value);
  try {
    window[storage].setItem(key, JSON.stringify(value));
  } catch {
    // It is in the map.
  }
}

export function reportForm(page, outline, close, download) {
  const [authorKey, pageKey] = ["rx-report-author", `rx-report-${page.slug}`];
  const { title: lastTitle, ticks = {} } = recallAnswer("sessionStorage", pageKey) ?? {};
  const field = (value, placeholder) =>
    h("input", { type: "text", class: "rx-text", style: "font:inherit;margin-bottom:10px", maxlength: outline.longest, value, placeholder });
  const title = field(lastTitle, outline.title);
  const author = field(recallAnswer("localStorage", authorKey), "Left out if empty");
  // Only the ticks that the user changed are kept, so that the rest follow the settings.
  const boxes = page.tabs.map(([tab]) =>
    h("input", { type: "checkbox", value: tab, checked: ticks[tab] ?? outline.sections.includes(tab), onchange: (event) => (ticks[tab] = event.target.checked) }));

  const onsubmit = (event) => {
    event.preventDefault();
    keepAnswer("localStorage", authorKey, author.value);
    keepAnswer("sessionStorage", pageKey, { title: title.value, ticks });
    close();
    download({ title: title.value, author: author.value, sections: boxes.filter((box) => box.checked).map((box) => box.value) });
  };
  return h("form", { onsubmit },
    h("p", {}, "The answer, the plot, the parameters and the warnings always come first."),
    h("label", {}, "Title", title),
    h("label", {}, "Author", author),
    h("fieldset", { style: "display:flex;flex-wrap:wrap;gap:2px 18px;margin:0;padding:0;border:0" },
      h("legend", { style: "padding:0;font:inherit" }, "Sections that follow"),
      page.tabs.map(([, name], i) => h("label", { class: "rx-row rx-toggle", style: "margin:0" }, boxes[i], name))),
    h("div", { class: "rx-row", style: "justify-content:flex-end" },
      h("button", { type: "button", class: "rx-button", onclick: close }, "Cancel"),
      h("button", { type: "submit", class: "rx-button rx-primary" }, "Download")));
}
