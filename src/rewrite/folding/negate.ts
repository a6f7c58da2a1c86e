// NOT (a < 1 OR b IS NULL)  =>  a >= 1 AND b IS NOT NULL
// In PostgreSQL: negate_clause, in prepqual.c.

import { makeAnd, makeBoolean, makeNot, makeOr } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';

/** The negation of a condition, without a NOT where the condition has a negated form of its own. */
export function negate(expr: Expr): Expr {
  switch (expr.kind) {
    case 'const':
      return makeBoolean(expr.value === null ? null : !expr.value);
    case 'op':
      return expr.op.negator ? { ...expr, op: expr.op.negator } : makeNot(expr);
    case 'array-op': {
      const { negator } = expr.op;
      return negator
        ? { ...expr, op: negator, quantifier: expr.quantifier === 'any' ? 'all' : 'any', hashed: false }
        : makeNot(expr);
    }
    case 'and':
      return makeOr(expr.args.map(negate));
    case 'or':
      return makeAnd(expr.args.map(negate));
    case 'not':
      return expr.args[0];
    case 'null-test':
      // A row with some NULL fields is neither NULL nor NOT NULL.
      return expr.rowWise ? makeNot(expr) : { ...expr, negated: !expr.negated };
    case 'boolean-test':
      return { ...expr, negated: !expr.negated };
    default:
      return makeNot(expr);
  }
}
