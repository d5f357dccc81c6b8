// A button that sends one file to the kernel. See parts/upload.py.

import { element } from './dom.js';

const megabytes = (bytes) => `${Math.ceil(bytes / 1e5) / 10} MB`;

export default {
  render({ model, el }) {
    const removal = new AbortController();
    const button = element('button', { type: 'button', class: 'hw-button', title: model.get('hint') });
    const input = element('input', { type: 'file', hidden: '' });
    const refusal = element('p', { class: 'hw-error', role: 'alert', hidden: '' });
    el.append(button, input, refusal);
    let unconfirmed = null;

    const send = () => unconfirmed && model.send({ name: unconfirmed.name }, undefined, [unconfirmed.content]);
    const show = () => {
      button.textContent = unconfirmed || model.get('reading') ? 'Reading…' : model.get('description');
    };
    const refuse = (text) => Object.assign(refusal, { textContent: text, hidden: !text });

    button.addEventListener('click', () => input.click());
    input.addEventListener('change', async () => {
      const [file] = input.files;
      const most = model.get('most_bytes');
      if (!file) return;
      input.value = ''; // Lets the same file be chosen again.
      if (file.size > most) {
        refuse(`${file.name} has ${megabytes(file.size)}, and the limit is ${megabytes(most)}. `
          + 'Save it compressed (.npz or .mat), or read it in Python with hw.read_matrix.');
        return;
      }
      try {
        unconfirmed = { name: file.name, content: await file.arrayBuffer() };
      } catch {
        refuse(`The browser cannot read ${file.name}.`);
      }
      send();
      show();
    });
    model.on('msg:custom', () => {
      unconfirmed = null;
      show();
    });
    model.on('change:reading', show);
    addEventListener('hw-recover', ({ target }) => target === el.closest('.hw') && send(), { signal: removal.signal });
    addEventListener('input', () => refuse(''), { capture: true, signal: removal.signal });
    show();
    return () => removal.abort();
  },
};
