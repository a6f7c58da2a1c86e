import { likeMatcher } from '../../support/like.js';
import { compileRegex } from '../../support/regex.js';
import { hasAsciiCaseOnly } from '../collation.js';
import type { Datum, Routine } from '../model.js';
import type { Call } from './call.js';
import { lowerCase } from './strings.js';

type Matcher = (text: string) => boolean | undefined;

function compile(pattern: string, isLike: boolean, ignoreCase: boolean, call: Call): Matcher {
  if (!isLike) {
    const regex = compileRegex(pattern, { ignoreCase, asciiOnly: hasAsciiCaseOnly(call.collation, call.env) });
    return (text) => regex?.test(text);
  }
  // A last, lone backslash is an error, but only if the match gets that far.
  if (pattern.replaceAll('\\\\', '').endsWith('\\')) return () => undefined;
  if (!ignoreCase) return likeMatcher(pattern);
  const matches = likeMatcher(lowerCase(pattern, call));
  return (text) => matches(lowerCase(text, call));
}

/** The LIKE and regular-expression operators. A run of calls with one pattern compiles it once. */
export function patternTest(fn: Routine, call: Call): ((args: readonly Datum[]) => boolean | undefined) | undefined {
  const name = fn.operatorName ?? (fn.name === 'like' ? '~~' : fn.name === 'regexp_like' ? '~' : '');
  const [subject] = fn.argumentTypes;
  const match = /^(!?)(~~?)(\*?)$/.exec(name);
  if (!match || fn.argumentTypes.length !== 2 || (subject.category !== 'S' && subject.name !== 'bytea'))
    return undefined;
  const negated = match[1] === '!';
  const ignoreCase = match[3] === '*' || subject.name === 'citext';
  let last: { pattern: Datum; matches: Matcher } | undefined;
  return ([text, pattern]) => {
    if (last?.pattern !== pattern)
      last = { pattern, matches: compile(pattern as string, match[2] === '~~', ignoreCase, call) };
    const found = last.matches(text as string);
    return found === undefined ? undefined : found !== negated;
  };
}
