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
    // A large file takes a moment to store. Until then, the browser asks before it leaves.
    const ask = (event) => this.offered.size && event.preventDefault();
    addEventListener("beforeunload", ask);
    this.queue = this.queue.then(work).catch(() => this.report(trouble)).finally(() => removeEventListener("beforeunload", ask));
    return this.queue;
  }

  get holdsData() {
    try {
      return this.enabled && keptNames(this.prefix).length > 0;
    } catch {
      return false;
    }
  }

  // Store an upload while the kernel reads it, and give its ticket. The receipt is kept only if
  // the kernel then names that ticket.
  offer(bytes) {
    const ticket = randomWords(2).join("-");
    if (this.enabled) this.offered.set(ticket, deposit(bytes).catch(() => null));
    return ticket;
  }

  // What the page `slug` should open with: the record and the files' bytes, or nothing.
  recall(slug) {
    return this.next(async () => {
      if (!this.holdsData) return null;
      const { files, receipts, pages, outdated } = keptUnder(this.name);
      if (outdated) throw new Error("The page was left before a newer file was stored.");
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
      // A notebook that is open in two tabs: the file belongs to the other one.
      if (files.some(({ ticket }) => !old.receipts[ticket] && !this.offered.has(ticket))) return;
      try {
        if (fresh) sessionStorage.setItem(this.name, JSON.stringify({ ...old, outdated: true }));
        for (const { ticket } of files) {
          const receipt = old.receipts[ticket] ?? (await this.offered.get(ticket));
          if (!receipt) throw new Error("The file could not be stored.");
          receipts[ticket] = receipt;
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
      await this.release(tickets.slice(0, tickets.findLastIndex((ticket) => receipts[ticket]) + 1), receipts);
      await destroy(Object.keys(old.receipts).filter((ticket) => !receipts[ticket]).map((ticket) => old.receipts[ticket]));
      this.report("");
    }, "This browser could not keep your data, so a reload will lose it. Save a scenario to keep it.");
  }

  async release(tickets, inUse = {}) {
    const unused = tickets.filter((ticket) => !inUse[ticket]).map((ticket) => this.offered.get(ticket));
    tickets.forEach((ticket) => this.offered.delete(ticket));
    await destroy((await Promise.all(unused)).filter(Boolean));
  }

  forget() {
    const offered = [...this.offered.keys()];
    return this.next(async () => {
      const receipts = receiptsUnder(this.prefix);
      keptNames(this.prefix).forEach((name) => sessionStorage.removeItem(name));
      await destroy(receipts);
      await this.release(offered);
      this.report("");
    }, "");
  }
}
