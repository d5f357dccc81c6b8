// Keeps values that are too long for an address in the browser's database, by their digest.

const MOST_BYTES = 200_000_000;

function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Runs `work(values, uses)` in one transaction. `uses` has the size and the last use of each value. */
async function inTransaction(work) {
  const opening = indexedDB.open('haarwidgets', 1);
  opening.onupgradeneeded = () => {
    opening.result.createObjectStore('values');
    opening.result.createObjectStore('uses', { keyPath: 'digest' });
  };
  const database = await result(opening);
  const transaction = database.transaction(['values', 'uses'], 'readwrite');
  const committed = new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
  });
  const working = work(transaction.objectStore('values'), transaction.objectStore('uses'));
  return (await Promise.all([working, committed]).finally(() => database.close()))[0];
}

/** The bytes that are stored under `digest`, or undefined. */
export function loadValue(digest) {
  return inTransaction(async (values, uses) => {
    const bytes = await result(values.get(digest));
    if (bytes) uses.put({ digest, size: bytes.length, time: Date.now() });
    return bytes;
  });
}

/** Stores bytes, and drops the values that have been unused for longest if there are too many. */
export function storeValue(digest, bytes) {
  return inTransaction(async (values, uses) => {
    values.put(bytes, digest);
    uses.put({ digest, size: bytes.length, time: Date.now() });
    let total = 0;
    for (const use of (await result(uses.getAll())).sort((a, b) => b.time - a.time)) {
      total += use.size;
      if (total > MOST_BYTES) [values, uses].forEach((store) => store.delete(use.digest));
    }
  });
}
