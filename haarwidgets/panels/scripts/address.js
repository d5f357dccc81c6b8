// The browser's half of panels/address.py: tells the kernel the page's address, and keeps it up to date.

import { loadValue, storeValue } from './store.js';

const PIECE_BYTES = 2_000_000; // Jupyter's server closes the socket on a message of 10 MiB.
const TYPED = `haarwidgets typed ${location.pathname}`;

/** Each widget loads its own copy of this file, so what concerns the whole page is kept on the window. */
const page = (globalThis[Symbol.for('haarwidgets page')] ??= {
  opener: null,
  /** The last message of the kernel about the address. */
  wanted: null,
  writing: Promise.resolve(),
  /** By panel and field, the texts that the kernel may not have yet. */
  typed: {},
});

const fieldsOf = (query) => query.replace(/^\?/, '').split('&').filter(Boolean);
const nameOf = (field) => [...new URLSearchParams(field).keys()][0];

/** Only a page that Voila serves opens links. In a notebook the address belongs to Jupyter. */
export const isServed = () => Boolean(document.body.dataset.voila);

/** The link for a query. It is built from the path alone, so it never holds the server's token. */
export function linkTo(query) {
  // Under JupyterHub it leads to the server of whoever opens it.
  return `${location.origin}${location.pathname.replace(/\/user\/[^/]+\//, '/hub/user-redirect/')}?${query}`;
}

/** A query with some fields replaced. Its last field, the format, stays last. */
export function withFields(query, texts) {
  const fields = fieldsOf(query).filter((field) => !Object.hasOwn(texts, nameOf(field)));
  fields.splice(-1, 0, ...Object.entries(texts).map((pair) => pair.map(encodeURIComponent).join('=')));
  return fields.join('&');
}

/** Keeps what is typed in one panel for a reload that comes before the kernel has it. */
export function keepTyped(panel, texts) {
  page.typed[panel] = texts;
  saveTyped();
}

/** Resolves once the address holds all that the kernel has sent. */
export const addressWritten = () => page.writing;

function saveTyped() {
  try {
    sessionStorage.setItem(TYPED, JSON.stringify({ search: location.search, typed: page.typed }));
  } catch { /* The storage is full or switched off. The address follows a moment later all the same. */ }
}

function typedBeforeReload() {
  try {
    const { search, typed } = JSON.parse(sessionStorage.getItem(TYPED));
    return search === location.search ? typed : {};
  } catch {
    return {};
  }
}

/** Sends the address to the kernel, with the stored values that it names. One widget does so for the page. */
export async function openAddress(bridge) {
  page.opener ??= { bridge, search: location.search, typed: typedBeforeReload() };
  if (page.opener.bridge !== bridge || page.wanted) return;
  const fields = fieldsOf(page.opener.search).filter((field) => nameOf(field) !== 'token');
  for (const [name, digest] of new URLSearchParams(fields.join('&'))) {
    const bytes = name.startsWith('@') && (await loadValue(digest).catch(() => null));
    if (!bytes) continue;
    for (let start = 0; start < bytes.length; start += PIECE_BYTES) {
      bridge.send({ piece: { digest, start } }, undefined, [bytes.slice(start, start + PIECE_BYTES).buffer]);
    }
  }
  bridge.send({ open: { query: fields.join('&'), typed: page.opener.typed } });
}

/** Stores the values that came with a message about the address, and then writes the address. */
export function followAddress(message, buffers, complain) {
  page.wanted = message;
  const store = async () => {
    for (const [index, { buffer, byteOffset, byteLength }] of buffers.entries()) {
      await storeValue(message.digests[index], new Uint8Array(buffer.slice(byteOffset, byteOffset + byteLength)));
    }
  };
  page.writing = page.writing.then(store).catch(complain).then(() => message === page.wanted && writeAddress());
}

function writeAddress() {
  if (!page.wanted) return;
  const { query, foreign } = page.wanted;
  const kept = fieldsOf(location.search).filter((field) => ['token', ...foreign].includes(nameOf(field)));
  const address = new URL(`?${[...kept, query].join('&')}${location.hash}`, location.href).href;
  if (address === location.href) return;
  try {
    history.replaceState(history.state, '', address);
  } catch { /* Browsers allow only so many changes in ten seconds. */ }
  if (address !== location.href) {
    clearTimeout(page.retry);
    page.retry = setTimeout(writeAddress, 1000);
  }
  saveTyped();
}

// Back to an earlier heading of the same page brings back an address that is out of date.
addEventListener('popstate', writeAddress);
