// In PostgreSQL: make_greater_string, in like_support.c.
import type { Statement } from '../../query/statement.js';
import { Types } from '../../types/builtin.js';
import { isCOrder } from '../../types/collation.js';
import type { Collation, Operator } from '../../types/model.js';
import { envOf, operatorTest } from '../statistics/comparisons.js';

/** The last code points that take one, two, three and four bytes in UTF-8. */
const LAST_OF_LENGTH = [0x7f, 0x7ff, 0xffff, 0x10ffff];
const SURROGATES = { first: 0xd800, last: 0xdfff };

/**
 * A string that sorts after all those that start with `prefix`, or null. Under a linguistic collation that holds only
 * roughly, which is good enough for an estimate but not for an index condition.
 */
export function greaterString(
  statement: Statement,
  prefix: string,
  less: Operator,
  collation: Collation,
): string | null {
  const precedes = operatorTest(statement, less, collation, less.right, less.right);
  const isBinary = less.right === Types.bytea;
  const isLinguistic = !isBinary && !isCOrder(collation, envOf(statement));
  const lastLetter = (): string => ['Z', 'z', 'y', '9'].reduce((best, char) => (precedes(best, char) ? char : best));
  const toExceed = isLinguistic ? prefix + lastLetter() : prefix;

  const chars = Array.from(prefix);
  const next = isBinary ? nextByte : nextCodePoint;
  for (let last = chars.pop(); last !== undefined; last = chars.pop()) {
    const stem = chars.join('');
    for (let code = next(last.codePointAt(0) ?? 0); code !== null; code = next(code)) {
      const candidate = stem + String.fromCodePoint(code);
      if (precedes(toExceed, candidate)) return candidate;
    }
  }
  return null;
}

function nextByte(byte: number): number | null {
  return byte < 255 ? byte + 1 : null;
}

/** Raises the last byte of the UTF-8 form that has room, and leaves the bytes after it at their greatest. */
function nextCodePoint(code: number): number | null {
  if (LAST_OF_LENGTH.includes(code)) return null;
  let step = 1;
  while (code > 0x7f && Math.floor(code / step) % 64 === 63) step *= 64;
  const next = code + step;
  if (next >= SURROGATES.first && next <= SURROGATES.last) return SURROGATES.last + 1;
  return Math.min(next, LAST_OF_LENGTH[3]);
}
