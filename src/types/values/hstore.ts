import { compareCodePoints, utf8Length } from '../text.js';
import { badInput } from './errors.js';

/** Its keys stand in the stored order: shorter first, then by bytes. */
export type Hstore = ReadonlyMap<string, string | null>;

const ITEM = String.raw`(?:"((?:[^"\\]|\\.)*)"|((?:[^\s",=\\]|\\.)+))`;
const PAIR = new RegExp(String.raw`\s*${ITEM}\s*=>\s*${ITEM}\s*(?:,|$)`, 'gsy');

/** Of equal keys, the first wins. */
export function parseHstore(text: string): Hstore {
  const matches = [...text.matchAll(PAIR)];
  if (text.slice(matches.reduce((length, [pair]) => length + pair.length, 0)).trim()) throw badInput('hstore', text);
  const unescape = (item: string): string => item.replace(/\\(.)/gs, '$1');
  const pairs = matches.map(([, quotedKey, key, quotedValue, value]): [string, string | null] => [
    unescape(quotedKey ?? key),
    value?.toUpperCase() === 'NULL' ? null : unescape(quotedValue ?? value),
  ]);
  return new Map(pairs.reverse().sort(([a], [b]) => utf8Length(a) - utf8Length(b) || compareCodePoints(a, b)));
}

export function formatHstore(hstore: Hstore): string {
  const quote = (item: string | null): string => (item === null ? 'NULL' : `"${item.replace(/["\\]/g, '\\$&')}"`);
  return [...hstore].map(([key, value]) => `${quote(key)}=>${quote(value)}`).join(', ');
}
