// A page: its header, the controls on the left and the results on the right.
import { h, setAttributes, setHidden, setText } from "./dom.js";
import { Channel } from "./channel.js";
import { ControlPanel } from "./controls.js";
import { DataPanel } from "./data.js";
import { Keeper } from "./keeper.js";
import { homeAddress, inVoila, pageAddress } from "./places.js";
import { Results } from "./results.js";
import { Sharing } from "./sharing.js";

const ADDRESS_DELAY_MS = 300;

function lostBanner() {
  const advice = inVoila()
    ? ["The connection to the server is lost. Reloading restores your settings and your data. ",
      h("button", { type: "button", class: "rx-button", onclick: () => location.reload() }, "Reload")]
    : ["The kernel does not answer. Wait for it to finish its work, or run this cell again."];
  return h("p", { class: "rx-lost", role: "alert", hidden: true }, advice);
}

function progressBar() {
  const [bar, label] = [h("progress", { "aria-label": "Progress" }), h("span")];
  const node = h("div", { class: "rx-progress", hidden: true }, label, bar);
  node.show = (fraction, activity) => {
    setHidden(node, false);
    setText(label, `${activity}…`);
    if (fraction) bar.value = fraction;
    else bar.removeAttribute("value");
  };
  return node;
}

// `moved`: the page has taken another's place, so the address holds no settings of its own.
function renderPage(model, el, keeper, moved) {
  const page = model.get("declaration");
  const [lost, progress] = [lostBanner(), progressBar()];
  let addressTimer;
  let frames = 0;

  const channel = new Channel(model, keeper, {
    progress: progress.show,
    idle: () => setHidden(progress, true),
    lost: (gone) => setHidden(lost, !gone),
    file: (message, bytes) => sharing.receive(message, bytes),
    frame(frame, buffer) {
      if (frame.page !== page.slug) return;
      controls.update(frame);
      data?.update(frame.data);
      results.update(frame, buffer);
      setAttributes(pin, { "aria-pressed": frame.pinned });
      setText(pin, frame.pinned ? "Unpin" : "Pin");
      root.dataset.frames = ++frames;
      sharing.query = frame.link;
      if (!inVoila() || (frame.cause === "open" && !moved)) return;
      // The address follows the settings, so that a reload restores them.
      clearTimeout(addressTimer);
      addressTimer = setTimeout(() => history.replaceState(null, "", pageAddress(page.slug, frame.link)), ADDRESS_DELAY_MS);
    },
  });
  const controls = new ControlPanel(page.groups, channel);
  const data = page.takes && new DataPanel(page, channel, keeper);
  const results = new Results(page, channel);
  if (data) results.node.prepend(data.notice);
  const sharing = new Sharing(page, channel, (message) => results.complain(message));

  const button = (label, title, onclick) => h("button", { type: "button", class: "rx-button", title, onclick }, label);
  const pin = button("Pin", "Keep the present curves as ghosts, to compare a what-if with",
    () => channel.request({ type: "pin", on: pin.getAttribute("aria-pressed") !== "true" }));
  const reset = button("Reset", "Return to the opening settings", () => channel.request({ type: "reset" }));
  const onward = page.onward && inVoila() &&
    h("a", { class: "rx-button", href: pageAddress(page.onward.slug), title: `Next page: ${page.onward.title}` }, "Next →");
  const back = page.back && button(`← ${page.back}`, "Back, with the same data", () => channel.request({ type: "back" }));
  const lesson = page.back
    ? h("a", { class: "rx-more", href: pageAddress(page.slug), target: "_blank" }, "This analysis has a lesson of its own ↗")
    : h("button", { type: "button", class: "rx-more", onclick: () => root.closest("[cell-index]").nextElementSibling?.scrollIntoView({ behavior: "smooth" }) },
      "The model and exercises ↓");

  const root = h("div",
    {
      class: `rx rx-app ${inVoila() ? "rx-alone" : ""} ${page.back ? "rx-moved" : ""}`,
      "data-page": page.slug,
      // JupyterLab would take these keys as notebook commands.
      "data-lm-suppress-shortcuts": "true",
      "onrx-row": (event) => data?.showRow(event.detail.row),
      ondragover: (event) => data && event.preventDefault(),
      ondrop: (event) => {
        if (!data || !event.dataTransfer.files.length) return;
        event.preventDefault();
        data.picker.read(event.dataTransfer.files[0]);
      },
    },
    h("div", { class: "rx-header" },
      h("div", { class: "rx-titles" },
        h("p", { class: "rx-crumbs" }, inVoila() ? h("a", { href: homeAddress() }, "Reliability Explorer") : "Reliability Explorer", ` / ${page.title}`),
        h("h1", {}, page.question)),
      h("div", { class: "rx-actions" }, progress, pin, reset, sharing.nodes, onward, back)),
    lost,
    h("div", { class: "rx-main" },
      h("div", { class: "rx-side", role: "group", "aria-label": "Controls" }, data?.node, data?.rows.node, controls.nodes),
      results.node),
    inVoila() && lesson);
  Object.defineProperty(root, "working", { get: () => channel.working });
  el.append(root);
  channel.open(inVoila() && !moved ? location.search : "", !moved && page.slug);
  return () => {
    clearTimeout(addressTimer);
    channel.close();
    root.remove();
  };
}

function render({ model, el }) {
  const keeper = new Keeper(model.get("declaration"));
  let close = renderPage(model, el, keeper, false);
  const replace = () => {
    close();
    close = renderPage(model, el, keeper, true);
    el.querySelector('[role="tab"]')?.focus({ preventScroll: true });
  };
  model.on("change:declaration", replace);
  return () => {
    model.off("change:declaration", replace);
    close();
  };
}

export default { render };
