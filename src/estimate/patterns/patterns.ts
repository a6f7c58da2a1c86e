// In PostgreSQL: patternsel, in like_support.c.
import { makeConst } from '../../query/build.js';
import type { Const } from '../../query/expr.js';
import type { PgType } from '../../types/model.js';
import { DEFAULT_PATTERN } from '../defaults.js';
import type { Restriction } from '../restriction.js';
import { equalitySelectivity } from '../scalars/equality.js';
import { histogramShare } from '../scalars/inequality.js';
import { sampledSelectivity } from '../statistics/samples.js';
import { greaterString } from './greater-string.js';
import { prefixTypeFor, readPattern } from './pattern-shape.js';
import type { PatternKind } from './pattern-shape.js';

/** The share of rows that match a pattern, even if the restriction's operator is a negated one; null if unknown. */
export function patternSelectivity(restriction: Restriction, constant: Const, kind: PatternKind): number | null {
  const { statement, operand, collation } = restriction;
  const type = prefixTypeFor(operand.type);
  const pattern = type && readPattern(statement, kind, String(constant.value), type, collation);
  if (type === null || pattern === null) return null;
  const { prefix } = pattern;
  if (prefix?.exact) return exactShare(restriction, prefix.text, type);
  const guess = (): number => (prefix ? prefixShare(restriction, prefix.text, type) : 1) * pattern.shareAfterPrefix();
  return sampledSelectivity(restriction, (sample) => pattern.matches(sample as string), guess);
}

function exactShare(restriction: Restriction, text: string, type: PgType): number {
  const op = restriction.statement.catalog.types.operator('=', restriction.operand.type, type);
  return op === null ? DEFAULT_PATTERN : equalitySelectivity({ ...restriction, op, other: makeConst(type, text) });
}

/** The share of the histogram from the prefix up to the next greater string, but no less than that of one value. */
function prefixShare(restriction: Restriction, prefix: string, type: PgType): number {
  const { statement, operand, collation } = restriction;
  const [atLeast, less] = ['>=', '<'].map((name) => statement.catalog.types.operator(name, operand.type, type));
  if (atLeast === null || less === null) return DEFAULT_PATTERN;
  const from = histogramShare(statement, operand, {
    op: atLeast,
    collation,
    isGreater: true,
    orEqual: true,
    value: prefix,
    type,
  });
  if (from === null) return DEFAULT_PATTERN;
  const value = greaterString(statement, prefix, less, collation);
  const upTo =
    value === null
      ? null
      : histogramShare(statement, operand, { op: less, collation, isGreater: false, orEqual: false, value, type });
  return Math.max(upTo === null ? from : upTo + from - 1, exactShare(restriction, prefix, type));
}
