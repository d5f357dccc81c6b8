// A textarea with a palette, completion and an underlined error. See parts/editor.py.
//
// Behind the textarea lies an invisible copy of its text. That copy gives it its height, carries the
// underline, and tells where the caret is on the screen.

import { callAround, offersAt } from './completion.js';
import { element } from './dom.js';

// Python counts the characters of a text, and JavaScript its UTF-16 units.
const toCharacters = (text, units) => [...text.slice(0, units)].length;
const toUnits = (text, characters) => [...text].slice(0, characters).join('').length;

/** Where, in `text`, the part ends that differs from `old`. */
function endOfChange(old, text) {
  let shared = 0;
  let start = 0;
  while (start < text.length && old[start] === text[start]) start++;
  while (shared < Math.min(old.length, text.length) - start && old.at(-1 - shared) === text.at(-1 - shared)) shared++;
  return text.length - shared;
}

class Editor {
  #offers = [];
  #start = 0;
  #active = 0;
  #browsing = false;
  #inserting = false;
  #wasTyping = true;

  constructor(model, el) {
    this.model = model;
    const list = `hw-offers-${Math.random().toString(36).slice(2)}`;
    this.area = element('textarea', {
      rows: 1, spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off', autocorrect: 'off',
      'aria-label': model.get('description'), placeholder: model.get('placeholder'),
      'aria-autocomplete': 'list', 'aria-controls': list, 'data-lm-suppress-shortcuts': 'true',
    });
    this.mirror = element('div', { class: 'hw-mirror', 'aria-hidden': 'true' });
    this.list = element('ul', { id: list, class: 'hw-offers', role: 'listbox', 'aria-label': 'Completions', hidden: '' });
    this.help = element('p', { class: 'hw-call-help' });
    const sheet = element('div', { class: 'hw-sheet' }, this.mirror, this.area);
    this.frame = element('div', { class: 'hw-frame mathjax_ignore tex2jax_ignore' }, sheet, this.list, this.help);
    el.append(this.frame, this.#palette());

    this.area.addEventListener('input', (event) => this.#onInput(event));
    this.area.addEventListener('keydown', (event) => this.#onKey(event));
    for (const name of ['keyup', 'pointerup', 'select']) this.area.addEventListener(name, () => this.#onCaret());
    this.area.addEventListener('pointerdown', () => this.#offer([]));
    this.area.addEventListener('blur', () => {
      this.#onCaret();
      this.#offer([]);
    });
    // A moment later, so that a value which is taken back at once (see connection.js) never moves the caret.
    model.on('change:value', () => setTimeout(() => this.#showValue()));
    model.on('change:fault', () => this.#paint());
    this.#showValue();
  }

  /** The model's text, with the line ends that a textarea gives it. */
  get #modelText() {
    return this.model.get('value').replace(/\r\n?/g, '\n');
  }

  #palette() {
    const keys = this.model.get('palette').map(({ label, before, after, name }) => {
      const key = element('button', { type: 'button', class: 'hw-button', title: name, 'aria-label': name });
      key.innerHTML = label;
      key.addEventListener('mousedown', (event) => event.preventDefault()); // The editor keeps the focus.
      key.addEventListener('click', () => {
        // A pair of brackets goes around the selection, and a sign after it.
        const { selectionStart, selectionEnd, value } = this.area;
        const start = after ? selectionStart : selectionEnd;
        this.#insert(start, selectionEnd, before, value.slice(start, selectionEnd), after);
      });
      return key;
    });
    return element('div', { class: 'hw-palette', role: 'toolbar', 'aria-label': 'Insert a symbol' }, ...keys);
  }

  /** Replaces a range. The caret goes between `before` and `after` if nothing is there, or else behind all. */
  #insert(start, end, before, inner, after) {
    this.#inserting = true;
    this.area.focus();
    this.area.setSelectionRange(start, end);
    // Unlike setRangeText, this keeps the browser's own undo, which serves while the kernel is away.
    if (!document.execCommand('insertText', false, before + inner + after)) {
      this.area.setRangeText(before + inner + after, start, end, 'end');
      this.area.dispatchEvent(new Event('input', { bubbles: true }));
    }
    this.#inserting = false;
    if (!inner) this.area.setSelectionRange(start + before.length, start + before.length);
    this.#onCaret();
  }

  #onInput({ inputType, data }) {
    const typing = !this.#inserting && (data?.length <= 2 || /^deleteContent|^insert(LineBreak|Composition)/.test(inputType));
    if (!(typing && this.#wasTyping)) this.model.set('step', this.model.get('step') + 1);
    this.#wasTyping = typing;
    this.model.set('value', this.area.value);
    this.#onCaret();
    const { start, offers } = offersAt(this.area.value, this.area.selectionEnd, this.model.get('words'));
    this.#start = start;
    this.#offer(this.#inserting ? [] : offers);
  }

  #onCaret() {
    const { value, selectionStart, selectionEnd } = this.area;
    if (value !== this.#modelText) return; // The kernel's new text is about to be shown.
    this.model.set('selection', [selectionStart, selectionEnd].map((units) => toCharacters(value, units)));
    this.model.save_changes();
    const call = callAround(value, selectionEnd, this.model.get('words'));
    this.help.textContent = call?.help ?? '';
  }

  #onKey(event) {
    if (event.key === 'Enter') event.stopPropagation(); // Or JupyterLab cancels the line break.
    if (!this.#offers.length || event.isComposing || event.shiftKey || event.ctrlKey || event.metaKey) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      this.#activate((this.#active + step + this.#offers.length) % this.#offers.length);
      this.#browsing = true;
    } else if (event.key === 'Tab' || (event.key === 'Enter' && this.#browsing)) {
      this.#accept(this.#offers[this.#active]);
    } else {
      if (/^(Escape|Arrow|Home|End|Page)/.test(event.key)) this.#offer([]);
      if (event.key !== 'Escape') return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  #accept({ before, after }) {
    const { value, selectionEnd } = this.area;
    const hasBracket = after && value[selectionEnd] === '(';
    // The signs of the adjoint and the transpose are raised already.
    const start = this.#start - (/^[†ᵀ]$/.test(before) && value[this.#start - 1] === '^' ? 1 : 0);
    this.#insert(start, selectionEnd, hasBracket ? before.slice(0, -1) : before, '', hasBracket ? '' : after);
  }

  #offer(offers) {
    [this.#offers, this.#browsing] = [offers, false];
    this.list.hidden = !offers.length;
    this.list.replaceChildren(...offers.map((offer, index) => {
      const parts = [element('code', {}, offer.word), element('span', {}, offer.help)];
      const item = element('li', { role: 'option', id: `${this.list.id}-${index}` }, ...parts);
      item.addEventListener('mousedown', (event) => event.preventDefault());
      item.addEventListener('click', () => this.#accept(offer));
      return item;
    }));
    this.area.removeAttribute('aria-activedescendant');
    if (offers.length) this.#placeList();
    this.#paint();
  }

  #placeList() {
    const word = element('span', {}, this.area.value.slice(this.#start, this.area.selectionEnd) || ' ');
    this.mirror.replaceChildren(this.area.value.slice(0, this.#start), word, this.area.value.slice(this.area.selectionEnd), '\n');
    const [frame, place] = [this.frame, word].map((part) => part.getBoundingClientRect());
    this.list.style.left = '0';
    this.list.style.left = `${Math.max(0, Math.min(place.left - frame.left - 10, frame.width - this.list.offsetWidth))}px`;
    this.list.style.top = `${Math.min(place.bottom - frame.top + 6, frame.height)}px`;
    this.#activate(0);
  }

  #activate(active) {
    this.#active = active;
    [...this.list.children].forEach((item, index) => item.setAttribute('aria-selected', index === active));
    const item = this.list.children[active];
    this.area.setAttribute('aria-activedescendant', item.id);
    this.list.scrollTop = item.offsetTop + item.offsetHeight + 4 - this.list.clientHeight;
  }

  #showValue() {
    const [old, text, selection] = [this.area.value, this.#modelText, this.model.get('selection')];
    if (old === text && this.mirror.hasChildNodes()) return;
    this.area.value = text;
    const focused = document.activeElement === this.area;
    const caret = selection ? toUnits(text, selection[1]) : focused ? endOfChange(old, text) : text.length;
    this.area.setSelectionRange(caret, caret);
    this.help.textContent = '';
    this.#offer([]);
  }

  /** Copies the text to the mirror, with the place of an error marked if that is about this very text. */
  #paint() {
    const [text, fault] = [this.area.value, this.model.get('fault')];
    const faulty = fault?.text === text;
    this.area.setAttribute('aria-invalid', faulty);
    if (!faulty) {
      this.mirror.replaceChildren(text, '\n');
      return;
    }
    const [start, end] = fault.span.map((characters) => toUnits(text, characters));
    this.mirror.replaceChildren(text.slice(0, start), element('u', {}, text.slice(start, end)), text.slice(end), '\n');
  }
}

export default {
  render({ model, el }) {
    new Editor(model, el);
  },
};
