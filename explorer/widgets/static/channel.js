// The line to the kernel. One request is in flight at a time, so a drag never builds a backlog.

const SLOW_MS = 300;
const PING_MS = 3000;
const LOST_MS = 12000;
// Below Jupyter's 10 MB limit on a message, past which it drops the connection in silence.
const CHUNK_BYTES = 4 << 20;

export class Channel {
  constructor(model, keeper, listener) {
    this.model = model;
    this.keeper = keeper;
    this.listener = listener;
    this.prefix = Math.random().toString(36).slice(2, 8);
    this.count = 0;
    this.awaited = null;
    this.blocked = false;
    this.offline = false;
    this.queued = {};
    this.unanswered = {};
    this.exports = new Set();
    this.heard = performance.now();
    this.receive = this.receive.bind(this);
    model.on("msg:custom", this.receive);
    this.watchdog = setInterval(() => this.check(), PING_MS);
  }

  close() {
    this.closed = true;
    this.model.off("msg:custom", this.receive);
    clearInterval(this.watchdog);
    clearTimeout(this.timer);
  }

  get working() {
    return this.awaited !== null || this.exports.size > 0;
  }

  // Whether the user has set this control since the settings that the last frame shows.
  isAhead(name) {
    return name in this.queued || name in this.unanswered;
  }

  change(name, value, dragging = false) {
    this.queued[name] = value;
    this.dragging = dragging;
    if (!this.blocked) this.flush();
  }

  flush() {
    const values = this.queued;
    if (!Object.keys(values).length) return;
    this.queued = {};
    Object.assign(this.unanswered, values);
    this.request({ type: "change", values, dragging: this.dragging });
  }

  // The first request, with whatever the tab has kept. Nothing else goes before it.
  async open(query, slug) {
    this.waiting = [];
    const recalled = slug && (await this.keeper.recall(slug));
    const later = this.waiting;
    this.waiting = null;
    if (this.closed) return;
    if (recalled) this.postChunks(recalled.bytes);
    this.request({ type: "open", query, ...(recalled && { kept: recalled.kept }) });
    later.forEach((ask) => ask());
  }

  // Ask for something that ends in a frame.
  request(message) {
    if (this.waiting) return this.waiting.push(() => this.request(message));
    if (message.type !== "change") this.flush();
    this.awaited = this.post(message);
    this.blocked = true;
    clearTimeout(this.timer);
    // Slow work shows progress, and a newer setting may then go ahead and cancel it.
    this.timer = setTimeout(() => {
      this.blocked = false;
      this.listener.progress(null, "Computing");
      this.flush();
    }, SLOW_MS);
  }

  export(what, kind, key, more) {
    this.flush();
    this.exports.add(this.post({ type: "export", what, kind, key, ...more }));
    this.listener.progress(null, "Preparing");
  }

  upload(type, name, bytes) {
    if (this.waiting) return this.waiting.push(() => this.upload(type, name, bytes));
    this.postChunks(bytes);
    this.request({ type, name, ticket: this.keeper.offer(bytes) });
  }

  // Ask for some rows of the user's table. Only the newest request is answered.
  rows(asked, take) {
    this.rowsAwaited = { id: this.post({ type: "rows", ...asked }), take };
  }

  postChunks(bytes) {
    for (let at = 0; at < bytes.byteLength; at += CHUNK_BYTES) {
      this.post({ type: "chunk", at }, [bytes.slice(at, at + CHUNK_BYTES)]);
    }
  }

  post(message, buffers) {
    const id = `${this.prefix}-${++this.count}`;
    if (!this.working) this.heard = performance.now();
    try {
      this.model.send({ ...message, id }, undefined, buffers);
    } catch {
      this.listener.lost(true);
    }
    return id;
  }

  check() {
    // An idle page sends nothing, so that servers can tell a forgotten tab from one in use.
    const kernel = this.model.widget_manager?.kernel;
    const wasOffline = this.offline;
    this.offline = Boolean(kernel) && kernel.connectionStatus !== "connected";
    if (kernel?.status === "dead") return this.listener.lost(true);
    if (wasOffline) this.listener.lost(this.offline);
    if (!this.working || this.offline) return;
    if (performance.now() - this.heard > LOST_MS) this.listener.lost(true);
    this.post({ type: "ping" });
  }

  receive(message, buffers) {
    this.heard = performance.now();
    this.listener.lost(false);
    if (message.type === "progress" && this.working) {
      this.listener.progress(message.fraction, message.activity);
    } else if (message.type === "file" && this.exports.delete(message.id)) {
      this.listener.file(message, buffers[0]);
    } else if (message.type === "keep") {
      this.keeper.keep(message);
    } else if (message.type === "rows" && message.id === this.rowsAwaited?.id) {
      this.rowsAwaited.take(message);
    } else if (message.type === "frame") {
      // A frame that we did not ask for may have cancelled the one that we did.
      if (message.id === this.awaited || !message.id?.startsWith(this.prefix)) {
        clearTimeout(this.timer);
        Object.assign(this, { awaited: null, blocked: false, unanswered: {} });
        this.flush();
      }
      this.listener.frame(message, buffers[0]);
    }
    if (!this.working) this.listener.idle();
  }
}
