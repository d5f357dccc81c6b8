// What a panel or an explorer does in the browser, apart from its controls. See parts/bridge.py.

import { addressWritten, followAddress, isServed, keepTyped, linkTo, openAddress, withFields } from './address.js';
import { copyText, reportCopy } from './clipboard.js';
import { Connection } from './connection.js';
import { element } from './dom.js';

const MOST_CHARACTERS = 2_000_000; // A much longer text makes a message on which the server hangs up.
const TEXT_BOX = 'textarea, input[type=text]';
const OFFLINE = 'Waiting for the connection. What you enter is kept, and the page carries on when it is back.';
const SAVED = 'This is a saved copy, which cannot compute. Run its notebook to use the controls.';
const TOO_LONG = 'That text is too long to paste. Save it as a file, and upload that.';
const NOT_STORED = 'This browser cannot store so large a matrix, so a reload will not bring it back.';

/** The field of a link that a text box edits, by the class that `mark_field` gave its widget. */
const fieldOf = (box) => box.closest('[class*="hw-field-"]')?.className.match(/hw-field-(\S+)/)[1];

/** A page that nbconvert made holds the state of its widgets, and has no kernel to wait for. */
const isSaved = () => !isServed() && Boolean(document.querySelector('script[type$="widget-state+json"]'));

class Bridge {
  /** The text boxes whose content the kernel may not have yet. */
  #typedIn = new Set();
  #deferredClicks = 0;

  constructor(model, el, signal) {
    Object.assign(this, { model, el, signal, connection: new Connection(model, signal) });
    this.banner = element('p', { class: 'hw-banner', role: 'status' });
    this.linkButton = element('button', { type: 'button', class: 'hw-button hw-link' });
    el.append(this.banner, this.linkButton);
    this.#showLink();
    this.#say();
    model.on('change:query', () => this.#showLink());
    model.on('change:notice', () => this.#say());
    model.on('msg:custom', (message, buffers) => this.#onMessage(message, buffers ?? []));
    for (const name of ['offline', 'online']) this.connection.addEventListener(name, () => this.#showConnection());
    this.connection.addEventListener('recover', () => this.#recover());
    this.connection.addEventListener('settled', () => this.#forgetTyped());
    this.#listen(['input', 'change', 'click', 'keydown', 'keyup', 'pointerdown', 'pointerup'], this.#onAction);
    this.#listen(['click'], this.#onClick);
    this.#listen(['keydown', 'beforeinput'], this.#onUndoKey);
    this.#listen(['beforeinput'], this.#refuseLongText);
    if (isServed()) openAddress(model);
  }

  get root() {
    return this.el.closest('.hw');
  }

  /** Listens on the window, since the kernel keeps replacing the HTML within the panel. */
  #listen(names, handler) {
    const listener = (event) => this.root && event.target.closest?.('.hw') === this.root && handler.call(this, event);
    for (const name of names) addEventListener(name, listener, { capture: true, signal: this.signal });
  }

  #say(text = this.model.get('notice')) {
    this.banner.textContent = this.connection.offline ? OFFLINE : text;
  }

  #showConnection() {
    this.root?.toggleAttribute('data-hw-offline', this.connection.offline);
    this.#say();
  }

  #showLink() {
    const query = this.model.get('query');
    this.linkButton.hidden = query === null || !isServed();
    this.linkButton.disabled = !query;
    this.linkButton.textContent = this.linkButton.dataset.label = query ? 'Copy link' : 'Too large for a link';
  }

  #onMessage({ address, reveal }, buffers) {
    if (address) followAddress(address, buffers, () => this.#say(NOT_STORED));
    if (reveal) setTimeout(() => this.root?.scrollIntoView(), 300); // Once the cells above have their height.
  }

  #recover() {
    if (isServed()) openAddress(this.model);
    this.model.send({ resend: {} });
    this.root?.dispatchEvent(new Event('hw-recover', { bubbles: true }));
  }

  #onAction({ type, target }) {
    if (isSaved()) return type === 'click' && this.#say(SAVED);
    if (type === 'input' && target.matches(TEXT_BOX) && fieldOf(target)) {
      this.#typedIn.add(target);
      this.#keepTyped();
    }
    if (type === 'input') this.#say();
    this.connection.watch();
    if (type.endsWith('down')) return;
    // By then the control has handled the event.
    setTimeout(() => {
      if (isServed()) this.model.send({ used: {} });
      this.connection.acted();
    });
  }

  get #typed() {
    const boxes = [...this.#typedIn].filter((box) => box.checkVisibility?.() ?? box.isConnected);
    return Object.fromEntries(boxes.map((box) => [fieldOf(box), box.value]));
  }

  #keepTyped() {
    if (isServed() && this.model.get('tab')) keepTyped(this.model.get('tab'), this.#typed);
  }

  async #forgetTyped() {
    await addressWritten();
    // The box that has the focus may send its text only when it is left, as the box of a size does.
    for (const box of this.#typedIn) if (box !== document.activeElement) this.#typedIn.delete(box);
    this.#keepTyped();
  }

  async #onClick(event) {
    const button = event.target.closest('button');
    if (button === this.linkButton) {
      this.#copyLink();
    } else if (button?.matches('[data-hw-copy]')) {
      const text = button.previousElementSibling.textContent;
      reportCopy(button, text, await copyText(text));
    } else if (button?.matches('[data-hw-action]')) {
      this.#act(button.dataset.hwAction, button.value);
    } else if (button?.matches('.widget-button') && event.isTrusted && !this.connection.offline) {
      if (!this.#deferredClicks && !this.connection.isBehind) return;
      event.stopPropagation();
      this.#clickInTurn(button);
    }
  }

  /** Hands a click in the HTML to the kernel, after all that was typed before, and shows the text that it changes. */
  async #act(action, text) {
    if (isSaved()) return;
    await this.connection.settled();
    this.model.send({ action, text });
    this.model.send({ used: {} });
    this.connection.check();
    this.root?.querySelector('.hw-editor')?.scrollIntoView({ block: 'nearest', behavior: 'smooth' });
    // An exercise is there to be answered. On a phone, the keyboard would cover its question.
    if (matchMedia('(pointer: fine)').matches) this.root?.querySelector('.hw-field-answer textarea')?.focus({ preventScroll: true });
  }

  /** Clicks a button once the kernel has all that was typed before. */
  async #clickInTurn(button) {
    this.#deferredClicks++;
    await this.connection.settled();
    this.#deferredClicks--;
    button.click();
  }

  /** Copies at once, as some browsers insist, and again if the kernel then reports another state. */
  async #copyLink() {
    let link = linkTo(withFields(this.model.get('query'), this.#typed));
    let copied = await copyText(link);
    const offline = new Promise((resolve) => this.connection.addEventListener('offline', resolve, { once: true }));
    if (!this.connection.offline) await Promise.race([this.connection.settled(), offline]);
    const query = this.model.get('query');
    if (!query) return;
    if (!this.connection.offline && linkTo(query) !== link) copied = await copyText((link = linkTo(query)));
    reportCopy(this.linkButton, link, copied);
  }

  /** In a panel with a history, that takes the place of the text boxes' own, unless the kernel is away. */
  #onUndoKey(event) {
    const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key?.toLowerCase();
    const redo = event.inputType === 'historyRedo' || (key === 'y' && event.ctrlKey) || (key === 'z' && event.shiftKey);
    if (!(redo || key === 'z' || event.inputType === 'historyUndo') || this.connection.offline) return;
    const button = this.root.matches('.hw-panel') && this.root.querySelector(redo ? '.hw-redo' : '.hw-undo');
    if (!button) return;
    event.preventDefault();
    event.stopPropagation();
    event.target.dispatchEvent(new Event('change', { bubbles: true })); // Has a size's box send its text.
    this.#clickInTurn(button);
  }

  #refuseLongText(event) {
    const box = event.target;
    if (!box.matches(TEXT_BOX) || !event.data) return;
    if (box.value.length - (box.selectionEnd - box.selectionStart) + event.data.length <= MOST_CHARACTERS) return;
    event.preventDefault();
    this.#say(TOO_LONG);
  }
}

export default {
  render({ model, el }) {
    const removal = new AbortController();
    new Bridge(model, el, removal.signal);
    return () => removal.abort();
  },
};
