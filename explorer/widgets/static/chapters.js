// Folded chapters that the kernel fills, section by section, when they are first opened.
import { h } from "./dom.js";
import { homeAddress, inVoila } from "./places.js";

function render({ model, el }) {
  const chapters = model.get("titles").map((title, index) => {
    const status = h("p", { role: "status" }, "Recomputing. This takes up to half a minute…");
    const node = h("details", {}, h("summary", {}, h("h2", {}, title)), status);
    node.addEventListener("toggle", () => model.send({ index }), { once: true });
    return { node, status };
  });
  const receive = ({ index, heading, html, end }) => {
    const { status } = chapters[index];
    if (!status.isConnected) return;
    if (end === "") return status.remove();
    if (end) return (status.textContent = end);
    const section = h("section", {}, h("h3", {}, heading));
    // The report renderer made this, and escaped its text.
    section.insertAdjacentHTML("beforeend", html);
    status.before(section);
  };
  model.on("msg:custom", receive);
  el.append(h("div", { class: "rx rx-chapters" }, chapters.map(({ node }) => node),
    inVoila() && h("p", {}, h("a", { class: "rx-button", href: homeAddress() }, "← All the pages"))));
  return () => model.off("msg:custom", receive);
}

export default { render };
