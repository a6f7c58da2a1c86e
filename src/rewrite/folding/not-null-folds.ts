// With id NOT NULL:
//   COALESCE(id, 0)             =>  id
//   id IS DISTINCT FROM 3       =>  id <> 3
//   count(id)                   =>  count(*)

import { makeBoolean, makeNot, makeNullTest } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { TypeSystem } from '../../types/type-system.js';
import { isNeverNull, type NotNullColumns } from '../proofs/not-null.js';
import { negate } from './negate.js';

/** Takes a node whose operands are folded. */
export function simplifiedByNotNull(
  node: Expr,
  isNotNull: NotNullColumns,
  types: TypeSystem,
  fold: (expr: Expr) => Expr,
): Expr {
  const neverNull = (expr: Expr): boolean => isNeverNull(expr, isNotNull);
  const [first] = node.args;
  switch (node.kind) {
    case 'null-test':
      return !node.rowWise && neverNull(first) ? makeBoolean(node.negated) : node;
    case 'boolean-test':
      if (!neverNull(first)) return node;
      if (node.expected === 'unknown') return makeBoolean(node.negated);
      return (node.expected === 'true') !== node.negated ? first : makeNot(first);
    case 'distinct': {
      const other = node.args.find((arg) => arg.kind !== 'const' || arg.value !== null) as Expr;
      if (node.args.some((arg) => arg.kind === 'const' && arg.value === null)) return fold(makeNullTest(other, true));
      return node.args.every(neverNull) ? fold(negate({ ...node, kind: 'op' })) : node;
    }
    case 'aggregate': {
      const countAll = node.fn.name === 'count' && node.fn.support !== null && types.routine('count', []);
      const isPlain = !node.star && node.distinct.length === 0 && node.orderBy.length === 0;
      if (!countAll || !isPlain || !neverNull(first)) return node;
      return { ...node, fn: countAll, star: true, argumentCount: 0, args: node.args.slice(1), inputCollation: null };
    }
    default:
      return node;
  }
}
