// What the editor can offer at its caret. `words` is the table of parts/vocabulary.py.

const MOST_OFFERS = 8;
const WORD_BEFORE = /\\[A-Za-z]*$|(?<![\p{L}_\\])\p{L}[\p{L}\d_]*$/u;
const NAME = /(?<![\p{L}_\\])\p{L}[\p{L}\d_]*/gu;

/** The names in a text that are no words of the language, each with its definition as help if it has one. */
function namesIn(text, words) {
  const known = new Set(words.map(({ word }) => word));
  const code = text.replace(/#.*/g, '');
  const statements = code.split(/[;\n]/).map((statement) => statement.trim());
  return [...new Set(code.match(NAME))].filter((name) => !known.has(name)).map((name) => ({
    word: name,
    before: name,
    after: '',
    kind: 'name',
    help: statements.find((statement) => statement.match(/^(.*?)\s*[=~:]/)?.[1] === name) ?? 'A name in this text',
  }));
}

/** The words that could complete what precedes `caret`, best first, and where the part to replace starts. */
export function offersAt(text, caret, words) {
  const line = text.slice(0, caret).split('\n').at(-1).slice(-200);
  const typed = line.match(WORD_BEFORE)?.[0] ?? '';
  const before = line.slice(0, line.length - typed.length);
  const start = caret - typed.length;
  if (line.includes('#') || /^[\p{L}\d]/u.test(text.slice(caret, caret + 1))) return { start, offers: [] };
  let pool = [];
  if (typed.startsWith('\\')) pool = words.filter(({ kind }) => kind === 'sign');
  else if (/([~∼]|\\sim)\s*$/.test(before)) pool = words.filter(({ kind }) => kind === 'measure');
  else if (/(^|;)[\p{L}\d_,\s]+:\s*$/u.test(before)) pool = words.filter(({ kind }) => kind === 'kind');
  else if (typed.length > 1) {
    const names = namesIn(`${text.slice(0, start)} ${text.slice(caret)}`, words);
    pool = [...names, ...words.filter(({ kind }) => kind === 'function' || kind === 'name')];
  }
  const rank = ({ word }) => (word === typed ? 0 : word.startsWith(typed) ? 1 : 2);
  const offers = pool.filter(({ word }) => word.toLowerCase().startsWith(typed.toLowerCase()));
  offers.sort((first, second) => rank(first) - rank(second));
  // A name that is complete needs nothing, and Tab then leaves the editor as usual.
  if (offers[0]?.before === typed) return { start, offers: [] };
  return { start, offers: typed ? offers.slice(0, MOST_OFFERS) : offers };
}

/** The function or measure whose brackets enclose `caret`. */
export function callAround(text, caret, words) {
  let depth = 0;
  for (let place = caret - 1; place >= Math.max(0, caret - 2000); place--) {
    if (text[place] === ')') depth++;
    if (text[place] !== '(' || depth-- > 0) continue;
    depth = 0;
    const name = text.slice(Math.max(0, place - 40), place).match(WORD_BEFORE)?.[0];
    const call = words.find(({ word, after }) => word === name && after);
    if (call) return call;
  }
  return null;
}
