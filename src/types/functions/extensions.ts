import { hasAsciiCaseOnly } from '../collation.js';
import type { ArrayValue } from '../values/array.js';
import type { Hstore } from '../values/hstore.js';
import type { Call, FunctionTable } from './call.js';

/** The default of `pg_trgm.similarity_threshold`. */
const SIMILARITY_THRESHOLD = 0.3;

function trigrams(text: string, { env }: Call): Set<string> {
  const wordPattern = hasAsciiCaseOnly('default', env) ? /[a-z\d]+/g : /[\p{L}\p{N}]+/gu;
  const words = (text.toLowerCase().match(wordPattern) ?? []).map((word) => [...`  ${word} `]);
  return new Set(words.flatMap((word) => word.slice(2).map((_, i) => word.slice(i, i + 3).join(''))));
}

function similarity(a: string, b: string, call: Call): number {
  const [left, right] = [trigrams(a, call), trigrams(b, call)];
  const shared = [...left].filter((trigram) => right.has(trigram)).length;
  return shared && Math.fround(shared / (left.size + right.size - shared));
}

function containsPairs(outer: Hstore, inner: Hstore): boolean {
  return [...inner].every(([key, value]) => outer.get(key) === value);
}

function isAncestor(ancestor: string, path: string): boolean {
  return ancestor === '' || path === ancestor || path.startsWith(`${ancestor}.`);
}

/** The operators of hstore, ltree and pg_trgm whose selectivity is found by trying them on sampled values. */
export const EXTENSIONS: FunctionTable = {
  '->(hstore,text)': (hstore: Hstore, key: string) => hstore.get(key) ?? null,
  '?(hstore,text)': (hstore: Hstore, key: string) => hstore.has(key),
  '?|(hstore,_text)': (hstore: Hstore, keys: ArrayValue) => keys.elements.some((key) => hstore.has(key as string)),
  '?&(hstore,_text)': (hstore: Hstore, keys: ArrayValue) =>
    keys.elements.every((key) => key === null || hstore.has(key as string)),
  '@>(hstore,hstore)': containsPairs,
  '<@(hstore,hstore)': (a: Hstore, b: Hstore) => containsPairs(b, a),
  '@>(ltree,ltree)': isAncestor,
  '<@(ltree,ltree)': (a: string, b: string) => isAncestor(b, a),
  'nlevel(ltree)': (path: string) => (path === '' ? 0 : path.split('.').length),
  'similarity(text,text)': similarity,
  '%(text,text)': (a: string, b: string, call: Call) => similarity(a, b, call) >= SIMILARITY_THRESHOLD,
};
