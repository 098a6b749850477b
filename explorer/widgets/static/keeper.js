// Keeps the user's data in this browser tab, to give it to the next kernel.
import { homeAddress, inVoila } from "./places.js";
import { deposit, destroy, randomWords, tidyVault, withdraw } from "./vault.js";

const KEPT = "explorer-data ";
const [TAB_NAME, TAB_IN_USE] = ["explorer-tab", "explorer-tab-in-use"];
const ROLL_CALL_MS = 400;
const RENEW_MS = 600_000;

const keptNames = (prefix) => Object.keys(sessionStorage).filter((name) => name.startsWith(prefix));
const keptUnder = (name) => JSON.parse(sessionStorage.getItem(name)) ?? { files: [], receipts: {}, pages: {} };
const receiptsUnder = (prefix) => keptNames(prefix).flatMap((name) => Object.values(keptUnder(name).receipts));

// A duplicated tab starts with a copy of sessionStorage. If the first tab answers, drop the copy.
async function claimTab() {
  const line = new BroadcastChannel(TAB_NAME);
  const name = () => sessionStorage.getItem(TAB_NAME);
  if (sessionStorage.getItem(TAB_IN_USE) && keptNames(KEPT).length) {
    const copied = await new Promise((resolve) => {
      line.onmessage = ({ data }) => data.here === name() && resolve(true);
      line.postMessage({ who: name() });
      setTimeout(resolve, ROLL_CALL_MS, false);
    });
    if (copied) keptNames(KEPT).forEach((each) => sessionStorage.removeItem(each));
  }
  sessionStorage.setItem(TAB_NAME, randomWords(3).join("-"));
  line.onmessage = ({ data }) => data.who === name() && line.postMessage({ here: data.who });
  sessionStorage.setItem(TAB_IN_USE, "yes");
  addEventListener("pageshow", () => sessionStorage.setItem(TAB_IN_USE, "yes"));
  addEventListener("pagehide", () => sessionStorage.removeItem(TAB_IN_USE));
  const tidy = () => tidyVault(receiptsUnder(KEPT)).catch(() => {});
  tidy();
  setInterval(tidy, RENEW_MS);
}

export class Keeper {
  // `place` names the app's cell. It is null if the data came from Python, and nothing is kept.
  constructor({ place, takes }) {
    // Each widget loads its own copy of this script, so what they share is on the window.
    const tab = (window.explorerTab ??= { claimed: claimTab().catch(() => {}), places: [] });
    if (!tab.places.includes(place)) tab.places.push(place);
    const order = tab.places.indexOf(place);
    // In Voila the pages share their data. In a notebook each app has its own.
    const owner = !inVoila() ? place : order ? `${location.pathname} ${order}` : "pages";
    this.prefix = `${KEPT}${inVoila() ? homeAddress() : ""} ${owner} / `;
    this.name = this.prefix + takes;
    this.enabled = Boolean(place && takes);
    this.queue = tab.claimed;
    this.offered = new Map();
    this.known = false;
    this.report = () => {};
  }

  // One thing at a time, in order. Storage may be switched off or full.
  next(work, trouble) {
    this.queue = this.queue.then(work).catch(() => this.report(trouble));
    return this.queue;
  }

  get holdsData() {
    try {
      return this.enabled && keptNames(this.prefix).length > 0;
    } catch {
      return false;
    }
  }

  // Hold an upload until the kernel says whether it is in use. Gives its ticket.
  offer(bytes) {
    const ticket = randomWords(2).join("-");
    if (this.enabled) this.offered.set(ticket, bytes);
    return ticket;
  }

  // What the page `slug` should open with: the record and the files' bytes, or nothing.
  recall(slug) {
    return this.next(async () => {
      if (!this.holdsData) return null;
      const { files, receipts, pages } = keptUnder(this.name);
      const contents = await Promise.all(Object.values(receipts).map(withdraw));
      const sizes = Object.keys(receipts).map((ticket, i) => [ticket, contents[i].byteLength]);
      return { kept: { files, sizes, here: pages[slug] }, bytes: await new Blob(contents).arrayBuffer() };
    }, "The browser no longer has your data. Open the file again.");
  }

  keep({ page, files, here }) {
    if (!this.enabled) return;
    this.next(async () => {
      const old = keptUnder(this.name);
      // A kernel that never got the files is no reason to give them up.
      if (!files.length && old.files.length && !this.known) return;
      this.known = files.length > 0;
      const receipts = {};
      const fresh = files.some(({ ticket }) => !old.receipts[ticket]);
      try {
        for (const { ticket } of files) {
          // A notebook that is open in two tabs: the file belongs to the other one.
          if (!old.receipts[ticket] && !this.offered.has(ticket)) return;
          receipts[ticket] ??= old.receipts[ticket] ?? (await deposit(this.offered.get(ticket)));
        }
        // A new file is shown on every page, even on one that was left at its example.
        if (fresh) Object.values(old.pages).forEach((each) => (each.example = false));
        const pages = { ...old.pages, [page]: here };
        if (files.length || Object.values(pages).some(({ values }) => Object.keys(values).length)) {
          sessionStorage.setItem(this.name, JSON.stringify({ files, receipts, pages }));
        } else sessionStorage.removeItem(this.name);
      } catch (error) {
        // An older version must not come back in this one's place.
        sessionStorage.removeItem(this.name);
        await destroy(Object.values({ ...old.receipts, ...receipts }));
        throw error;
      }
      // Uploads are answered in order, so those before the one in use were passed over.
      const tickets = [...this.offered.keys()];
      tickets.slice(0, tickets.findLastIndex((ticket) => receipts[ticket]) + 1).forEach((ticket) => this.offered.delete(ticket));
      await destroy(Object.keys(old.receipts).filter((ticket) => !receipts[ticket]).map((ticket) => old.receipts[ticket]));
      this.report("");
    }, "This browser could not keep your data, so a reload will lose it. Save a scenario to keep it.");
  }

  forget() {
    this.offered.clear();
    return this.next(async () => {
      const receipts = receiptsUnder(this.prefix);
      keptNames(this.prefix).forEach((name) => sessionStorage.removeItem(name));
      await destroy(receipts);
      this.report("");
    }, "");
  }
}
