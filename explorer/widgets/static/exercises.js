// "Predict, then try": a click sets the page's controls, and the answer stays folded.
import { h } from "./dom.js";

function render({ model, el }) {
  const { slug, prompts } = model.get("declaration");
  const answers = prompts.map(() => h("p", { class: "rx-answer", "aria-live": "polite" }, "Computing…"));
  const show = ({ index, answer }) => (answers[index].textContent = answer);
  const attempt = (index) => {
    model.send({ type: "try", index });
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    document.querySelector(`.rx-app[data-page="${slug}"]`)?.scrollIntoView({ behavior: calm ? "auto" : "smooth" });
  };
  const item = (prompt, index) => h("li", {}, h("p", {}, prompt),
    h("button", { type: "button", class: "rx-button rx-primary", "aria-label": `Try exercise ${index + 1}`, onclick: () => attempt(index) }, "Try it"),
    h("details", { ontoggle: (event) => event.target.open && model.send({ type: "answer", index }) },
      h("summary", {}, "Answer"), answers[index]));
  model.on("msg:custom", show);
  el.append(h("section", { class: "rx rx-exercises" }, h("h2", {}, "Predict, then try"), h("ol", {}, prompts.map(item))));
  return () => model.off("msg:custom", show);
}

export default { render };
