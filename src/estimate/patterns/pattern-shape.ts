// In PostgreSQL: pattern_fixed_prefix, in like_support.c.
import type { Statement } from '../../query/statement.js';
import { likeMatcher } from '../../support/like.js';
import type { TextMatcher } from '../../support/like.js';
import { compileRegex } from '../../support/regex.js';
import type { FixedPrefix } from '../../support/regex.js';
import { Types } from '../../types/builtin.js';
import { hasAsciiCaseOnly } from '../../types/collation.js';
import type { Collation, Operator, PgType, Routine } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import { envOf } from '../statistics/comparisons.js';
import { likeShare, regexShare } from './pattern-guess.js';

export type PatternKind = 'like' | 'ilike' | 'regex' | 'iregex' | 'prefix';

export interface Pattern {
  /** Null if matches can start with anything. */
  readonly prefix: FixedPrefix | null;
  readonly matches: TextMatcher;
  /** A guess, from the pattern's text alone, at the share of strings with the prefix that match. */
  shareAfterPrefix(): number;
}

/** The functions that PostgreSQL's planner knows to be pattern matches, by support function, with their operators. */
const MATCHERS: ReadonlyMap<string | null, readonly [PatternKind, string]> = new Map([
  ['textlike_support', ['like', '~~']],
  ['texticlike_support', ['ilike', '~~*']],
  ['textregexeq_support', ['regex', '~']],
  ['texticregexeq_support', ['iregex', '~*']],
  ['text_starts_with_support', ['prefix', '^@']],
]);

export function patternKindOf(fn: Routine): PatternKind | null {
  return MATCHERS.get(fn.support)?.[0] ?? null;
}

/** The operator that does what a call such as `starts_with(a, b)` does. */
export function patternOperatorOf(fn: Routine, types: TypeSystem): Operator | null {
  const name = MATCHERS.get(fn.support)?.[1];
  return name === undefined ? null : types.operator(name, fn.argumentTypes[0], fn.argumentTypes[1]);
}

/** The type of a prefix that is compared with a matched value of `type`; null if that type has no patterns. */
export function prefixTypeFor(type: PgType): PgType | null {
  if (type === Types.text || type === Types.name) return Types.text;
  return type === Types.bpchar || type === Types.bytea ? type : null;
}

/** Null, with a warning, for a regular expression that cannot be matched in linear time. */
export function readPattern(
  statement: Statement,
  kind: PatternKind,
  text: string,
  type: PgType,
  collation: Collation,
): Pattern | null {
  if (kind === 'prefix') {
    return { prefix: { text, exact: false }, matches: (value) => value.startsWith(text), shareAfterPrefix: () => 1 };
  }
  const asciiOnly = hasAsciiCaseOnly(collation, envOf(statement));
  if (kind === 'like' || kind === 'ilike') return readLike(text, kind === 'ilike', asciiOnly, type === Types.bytea);
  const regex = compileRegex(text, { ignoreCase: kind === 'iregex', asciiOnly });
  if (regex === null) {
    statement.warn(
      'a regular expression is malformed, too large or uses back references, so its row estimate is a default',
    );
    return null;
  }
  const prefix = regex.fixedPrefix();
  return {
    prefix,
    matches: (value) => regex.test(value),
    shareAfterPrefix: () => regexShare(text, prefix?.text ?? ''),
  };
}

function readLike(text: string, ignoreCase: boolean, asciiOnly: boolean, isBinary: boolean): Pattern {
  const hasCase = asciiOnly ? /[a-z]/i : /[a-z]|\P{ASCII}/iu;
  let fixed = '';
  let end = 0;
  for (; end < text.length && text[end] !== '%' && text[end] !== '_'; end++) {
    if (text[end] === '\\' && ++end === text.length) break;
    if (ignoreCase && hasCase.test(text[end])) break;
    fixed += text[end];
  }
  const exact = end === text.length;
  const lower = asciiOnly ? asciiLowerCase : (value: string): string => value.toLowerCase();
  const matches = likeMatcher(ignoreCase ? lower(text) : text);
  return {
    prefix: exact || fixed !== '' ? { text: fixed, exact } : null,
    matches: ignoreCase ? (value) => matches(lower(value)) : matches,
    shareAfterPrefix: () => likeShare(text.slice(end), isBinary),
  };
}

function asciiLowerCase(text: string): string {
  return /\P{ASCII}/u.test(text) ? text.replace(/[A-Z]+/g, (run) => run.toLowerCase()) : text.toLowerCase();
}
