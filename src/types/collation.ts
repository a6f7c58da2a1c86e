import { memoize } from './memo.js';
import type { Collation, ValueEnv } from './model.js';
import { compareCodePoints, isAscii } from './text.js';

export type TextComparator = (a: string, b: string) => number;

const ASCII_ONLY = new Set(['C', 'POSIX', 'ucs_basic']);
const BUILTIN_UNICODE = new Set(['pg_c_utf8', 'pg_unicode_fast']);

function resolve(collation: Collation, env: ValueEnv): string {
  if (collation === null || collation === 'default') return env.collation;
  return env.ownCollations?.get(collation)?.like ?? collation;
}

export function isDeterministic(collation: Collation, env: ValueEnv): boolean {
  return collation === null || (env.ownCollations?.get(collation)?.deterministic ?? true);
}

/** Whether PostgreSQL knows that the collation sorts by bytes. It does not know that of libc's `C.UTF-8`. */
export function isCOrder(collation: Collation, env: ValueEnv): boolean {
  const name = resolve(collation, env);
  return ASCII_ONLY.has(name) || BUILTIN_UNICODE.has(name);
}

/** Whether only ASCII letters have an upper and a lower case. */
export function hasAsciiCaseOnly(collation: Collation, env: ValueEnv): boolean {
  return ASCII_ONLY.has(resolve(collation, env));
}

export function collationProvider(collation: Collation, env: ValueEnv): 'builtin' | 'icu' | 'libc' {
  const name = resolve(collation, env);
  return BUILTIN_UNICODE.has(name) ? 'builtin' : name.endsWith('-x-icu') || name === 'unicode' ? 'icu' : 'libc';
}

/** Languages that order ASCII as Unicode's root collation does. For their ASCII text, Intl need not be started. */
const UNTAILORED = /^(?:en|und|unicode|de|fr|it|nl|pt|es|ru|id)(?:-[a-z]{2})?$/i;

function intlComparator(locale: string): TextComparator {
  let collator: Intl.Collator | undefined;
  // Intl takes the strength only as an option, and knows no locale `und`.
  const level = /-ks-level(\d)/.exec(locale)?.[1];
  const options = { sensitivity: level === '1' ? 'base' : level === '2' ? 'accent' : 'variant' } as const;
  const start = (): Intl.Collator => {
    try {
      // English is the root order, and keeps the machine's own locale from standing in for an unknown one.
      return new Intl.Collator([locale.replace(/^und\b/, 'en'), 'en'], options);
    } catch {
      return new Intl.Collator('en', options);
    }
  };
  return (a, b) => (collator ??= start()).compare(a, b);
}

/** Gives each ASCII character its place in `order`, counted from 1; 0 means ignored. Case makes no difference. */
function primaryWeights(order: string): Uint8Array {
  const weights = new Uint8Array(128);
  [...order].forEach((char, i) => (weights[char.charCodeAt(0)] = weights[char.toUpperCase().charCodeAt(0)] = i + 1));
  return weights;
}

const ALPHANUMERIC = '$0123456789abcdefghijklmnopqrstuvwxyz';
const GLIBC_WEIGHTS = primaryWeights(ALPHANUMERIC);
const ICU_WEIGHTS = primaryWeights(`\t\n\v\f\r _-,;:!?.'"()[]{}@*/\\&#%\`^+<=>|~${ALPHANUMERIC}`);

/** By the characters that have a weight; if those tie, lower case first at the first difference. */
function compareAscii(a: string, b: string, weights: Uint8Array): number {
  let caseOrder = 0;
  for (let i = 0, j = 0; ; i++, j++) {
    while (i < a.length && weights[a.charCodeAt(i)] === 0) i++;
    while (j < b.length && weights[b.charCodeAt(j)] === 0) j++;
    if (i >= a.length || j >= b.length) return Number(i < a.length) - Number(j < b.length) || caseOrder;
    const x = a.charCodeAt(i);
    const y = b.charCodeAt(j);
    if (weights[x] !== weights[y]) return weights[x] - weights[y];
    caseOrder ||= y - x;
  }
}

const GLIBC_IGNORED = /[^\p{L}\p{N}\p{M}\p{Sc}]/gu;

/** glibc's last resort: where the ignored characters stand. They sort below letters and digits. */
function comparePunctuation(a: string, b: string): number {
  const pattern = (text: string): string => text.replace(/[\p{L}\p{N}\p{M}\p{Sc}]/gu, '\uffff');
  return compareCodePoints(pattern(a), pattern(b));
}

const comparatorNamed = memoize((name: string): TextComparator => {
  if (ASCII_ONLY.has(name) || BUILTIN_UNICODE.has(name) || /^C\.utf-?8$/i.test(name)) return compareCodePoints;
  const isIcu = name.endsWith('-x-icu') || name === 'unicode';
  const locale = name.replace(/-x-icu$|[.@].*/, '').replace('_', '-');
  const general = intlComparator(locale);
  const untailored = UNTAILORED.test(locale);
  // Equal only if the bytes are: these collations are deterministic.
  return (a, b) => {
    if (a === b) return 0;
    const simple = untailored && isAscii(a) && isAscii(b);
    if (isIcu) return (simple ? compareAscii(a, b, ICU_WEIGHTS) : general(a, b)) || compareCodePoints(a, b);
    const order = simple
      ? compareAscii(a, b, GLIBC_WEIGHTS)
      : general(a.replace(GLIBC_IGNORED, ''), b.replace(GLIBC_IGNORED, ''));
    return order || comparePunctuation(a, b) || compareCodePoints(a, b);
  };
});

const tieKeepingComparator = memoize((name: string) => intlComparator(name.replace(/-x-icu$/, '')));

export function textComparator(collation: Collation, env: ValueEnv): TextComparator {
  return (isDeterministic(collation, env) ? comparatorNamed : tieKeepingComparator)(resolve(collation, env));
}
