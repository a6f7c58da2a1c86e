// With id NOT NULL:
//   COALESCE(id, 0)             =>  id
//   id IS DISTINCT FROM 3       =>  id <> 3
//   count(id)                   =>  count(*)

import { makeBoolean, makeNullTest } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { TypeSystem } from '../../types/type-system.js';
import { isNeverNull, type NotNullColumns } from '../proofs/not-null.js';
import { negate } from './negate.js';

/** A simpler form of a node whose operands are folded, or null. The result may fold further. */
export function simplifiedByNotNull(node: Expr, isNotNull: NotNullColumns, types: TypeSystem): Expr | null {
  const neverNull = (expr: Expr): boolean => isNeverNull(expr, isNotNull);
  const [first] = node.args;
  switch (node.kind) {
    case 'null-test':
      return !node.rowWise && neverNull(first) ? makeBoolean(node.negated) : null;
    case 'boolean-test':
      if (!neverNull(first)) return null;
      if (node.expected === 'unknown') return makeBoolean(node.negated);
      return (node.expected === 'true') !== node.negated ? first : negate(first);
    case 'distinct': {
      const other = node.args.find((arg) => arg.kind !== 'const' || arg.value !== null) as Expr;
      if (node.args.some((arg) => arg.kind === 'const' && arg.value === null)) return makeNullTest(other, true);
      return node.args.every(neverNull) ? negate({ ...node, kind: 'op' }) : null;
    }
    case 'aggregate': {
      const countAll = node.fn.name === 'count' && node.fn.support !== null && types.routine('count', []);
      const isPlain = !node.star && node.distinct.length === 0 && node.orderBy.length === 0;
      if (!countAll || !isPlain || !neverNull(first)) return null;
      return { ...node, fn: countAll, star: true, argumentCount: 0, args: node.args.slice(1), inputCollation: null };
    }
    default:
      return null;
  }
}
