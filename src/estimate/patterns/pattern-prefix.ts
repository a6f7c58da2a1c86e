// In PostgreSQL: match_pattern_prefix, in like_support.c.
import type { IndexKey } from '../../jointree/index-info.js';
import { makeComparison, makeConst } from '../../query/build.js';
import type { CallExpr, Expr, OpExpr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { Types } from '../../types/builtin.js';
import { isCOrder, isDeterministic } from '../../types/collation.js';
import type { Operator } from '../../types/model.js';
import { envOf } from '../statistics/comparisons.js';
import { greaterString } from './greater-string.js';
import { patternKindOf, prefixTypeFor, readPattern } from './pattern-shape.js';

/**
 * Conditions on an index key that every match of a pattern satisfies; null if there are none. The key must be the first
 * operand of `expr`.
 *
 *     name LIKE 'abc%'    name >= 'abc' AND name < 'abd'
 */
export function patternIndexConditions(statement: Statement, expr: OpExpr | CallExpr, key: IndexKey): Expr[] | null {
  const kind = patternKindOf(expr.kind === 'op' ? expr.op.fn : expr.fn);
  const [subject, pattern] = expr.args;
  if (kind === null || pattern.kind !== 'const' || pattern.value === null) return null;
  const type = prefixTypeFor(subject.type);
  const prefix = type && readPattern(statement, kind, String(pattern.value), type, expr.inputCollation)?.prefix;
  if (!type || !prefix) return null;

  const indexed = (name: string): Operator | null => {
    const op = statement.catalog.types.operator(name, subject.type, type);
    return op?.memberships.some(({ family }) => family === key.opclass.family) ? op : null;
  };
  const condition = (op: Operator, text: string): Expr =>
    makeComparison(op, subject, makeConst(type, text), key.collation);

  if (prefix.exact) {
    const equal = indexed('=');
    return equal && key.collation === expr.inputCollation ? [condition(equal, prefix.text)] : null;
  }
  if (!isDeterministic(expr.inputCollation, envOf(statement))) return null;
  const startsWith = indexed('^@');
  if (startsWith) return [condition(startsWith, prefix.text)];

  // Only in byte order do the strings with one prefix form a range.
  const sortsByBytes = type === Types.bytea || isCOrder(key.collation, envOf(statement));
  const atLeast = indexed('~>=~') ?? (sortsByBytes ? indexed('>=') : null);
  if (atLeast === null) return null;
  const less = indexed('~<~') ?? indexed('<');
  const limit = less && greaterString(statement, prefix.text, less, key.collation);
  return less === null || limit === null
    ? [condition(atLeast, prefix.text)]
    : [condition(atLeast, prefix.text), condition(less, limit)];
}
