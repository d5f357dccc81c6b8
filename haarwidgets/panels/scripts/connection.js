// Notices when messages to or from the kernel may be lost, and repairs the controls afterwards.
//
// Each action of the user is followed by a numbered ping. The kernel answers in order, so the answer to
// the last ping means that it has seen everything. An idle page sends nothing, and can still be culled.

const TICK_MS = 500;
const TICKS_UNTIL_OFFLINE = 5;
const TICKS_BETWEEN_RECONNECTS = 8;
const PINGS_UNTIL_STUCK = 4;
const LONGEST_RESTORE_MS = 10_000;
const USER_STATE = ['value', 'index', 'selected_index', 'selection'];

// ipywidgets holds back a control's updates until the last one is answered, and waits for ever if that
// one is lost. It has no public way to see or end the wait. These functions are all that use its insides.
const isWaiting = (control) => control._pending_msgs > 0;
const isHoldingBack = (control) => Boolean(control._msg_buffer);
const isSetByKernel = (control) => Boolean(control._state_lock);
const isRestoring = (manager) => Boolean(manager?._kernelRestoreInProgress);
function stopWaiting(control) {
  Object.assign(control, { _pending_msgs: 0, _msg_buffer: null });
  control._expectedEchoMsgIds?.clear();
}

/** A widget's model and those within it, short of any panel within it, which looks after itself. */
function* modelsWithin(model) {
  yield model;
  for (const child of model.get('children') ?? []) {
    if (!child.get('_dom_classes')?.includes('hw-panel')) yield* modelsWithin(child);
  }
}

/** Emits "offline", "online", "recover" (send again what may be lost) and "settled" (nothing is under way). */
export class Connection extends EventTarget {
  offline = false;
  #bridge; #owner; #timer;
  #view = Math.random();
  #sent = 0; #answered = 0; #silentTicks = 0; #fruitlessPings = 0;
  #damaged = false;
  #connectedAt = 0;
  #watched = new WeakSet();
  /** For each control, what the user entered and the kernel may not have. */
  #unconfirmed = new Map();

  constructor(bridge, signal) {
    super();
    this.#bridge = bridge;
    bridge.widget_manager?.get_model(bridge.get('owner')).then((owner) => { this.#owner = owner; });
    bridge.on('msg:custom', ({ pong }) => pong?.view === this.#view && this.#onPong(pong.number));
    const kernel = this.#kernel;
    const onStatus = (_, status) => {
      this.#connectedAt = Date.now();
      if (status !== 'connected') this.#goOffline();
      else if (this.offline) this.#ping();
    };
    kernel?.connectionStatusChanged?.connect(onStatus);
    signal.addEventListener('abort', () => {
      kernel?.connectionStatusChanged?.disconnect(onStatus);
      clearInterval(this.#timer);
    });
  }

  /** Whether a click would reach the kernel ahead of something that was entered before it. */
  get isBehind() {
    return this.#controls.some(isHoldingBack);
  }

  /** Call this before the controls handle an action of the user. */
  watch() {
    for (const control of this.#controls) {
      if (!this.#watched.has(control)) control.on('change', this.#onChange);
      this.#watched.add(control);
    }
  }

  /** Call this after they have handled it. */
  acted() {
    this.#fruitlessPings = 0;
    this.check();
  }

  /** Make sure that the kernel has all that was sent so far. */
  check() {
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
    this.#ping();
  }

  /** Resolves once the kernel has handled all actions so far, and its replies are here. */
  settled() {
    this.check();
    return new Promise((resolve) => this.addEventListener('settled', resolve, { once: true }));
  }

  get #kernel() {
    return this.#bridge.widget_manager?.kernel;
  }

  get #controls() {
    return this.#owner ? [...modelsWithin(this.#owner)] : [];
  }

  #emit(name) {
    this.dispatchEvent(new Event(name));
  }

  #onChange = (control) => {
    const keys = USER_STATE.filter((key) => key in control.attributes);
    if (!keys.some((key) => control.hasChanged(key))) return;
    if (!isSetByKernel(control)) {
      this.#unconfirmed.delete(control); // The map then keeps the order in which the controls were used.
      this.#unconfirmed.set(control, Object.fromEntries(keys.map((key) => [key, control.get(key)])));
    } else if (this.offline && this.#unconfirmed.has(control)) {
      // On reconnecting, ipywidgets sets every control to the kernel's value, over whatever was typed since.
      const entered = this.#unconfirmed.get(control);
      queueMicrotask(() => control.set_state(entered));
    }
  };

  #ping() {
    // Pings would pile up in the queue of a socket that is known to be closed.
    if ((this.#kernel?.connectionStatus ?? 'connected') !== 'connected') return;
    this.#bridge.send({ ping: { view: this.#view, number: ++this.#sent } });
  }

  #tick() {
    if (++this.#silentTicks < TICKS_UNTIL_OFFLINE) return;
    if (!this.#damaged) this.#goOffline();
    if (this.#silentTicks % TICKS_BETWEEN_RECONNECTS === 0) this.#reconnect();
    else if (this.#silentTicks % 2) this.#ping();
  }

  /** Jupyter does not notice a socket that has gone silent, and gives up on a closed one after a while. */
  #reconnect() {
    const kernel = this.#kernel;
    if (!kernel?.reconnect || kernel.isDisposed || this.#owner?.comm_live === false) return;
    if (kernel.connectionStatus === 'connected' && kernel.status === 'busy' && !document.body.dataset.voila) return;
    if (Date.now() - (kernel.hwReconnected ?? 0) < TICKS_UNTIL_OFFLINE * TICK_MS) return; // Another panel did.
    kernel.hwReconnected = Date.now();
    kernel.reconnect().catch(() => {});
  }

  #goOffline() {
    this.offline = this.#damaged = true;
    this.#timer ??= setInterval(() => this.#tick(), TICK_MS);
    this.#emit('offline');
  }

  #onPong(number) {
    if (number !== this.#answered + 1) this.#damaged = true;
    [this.#answered, this.#silentTicks] = [number, 0];
    if (!this.#damaged) {
      for (const control of this.#unconfirmed.keys()) if (!isWaiting(control)) this.#unconfirmed.delete(control);
    }
    if (number !== this.#sent) return;
    const waiting = this.#controls.some(isWaiting);
    const restoring = isRestoring(this.#bridge.widget_manager) && Date.now() - this.#connectedAt < LONGEST_RESTORE_MS;
    if (restoring) setTimeout(() => this.#ping(), TICK_MS / 5); // Its old values must arrive before the repair.
    else if (this.#damaged || (waiting && ++this.#fruitlessPings >= PINGS_UNTIL_STUCK)) this.#recover();
    else if (waiting) this.#ping();
    else this.#settle();
  }

  #recover() {
    this.#damaged = false;
    this.#fruitlessPings = 0;
    this.#controls.forEach(stopWaiting);
    for (const [control, state] of this.#unconfirmed) if (control.comm) control.sync('patch', control, { attrs: state });
    this.#unconfirmed.clear();
    this.#emit('recover');
    this.#ping();
  }

  #settle() {
    clearInterval(this.#timer);
    this.#timer = undefined;
    if (this.offline) {
      this.offline = false;
      this.#emit('online');
    }
    this.#emit('settled');
  }
}
