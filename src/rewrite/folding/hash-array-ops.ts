// x = ANY ('{1,2,3,4,5,6,7,8,9}')  =>  the same, looked up in a hash table instead of compared one by one
// In PostgreSQL: convert_saop_to_hashed_saop, in clauses.c.

import type { ArrayOpExpr, Expr, OpExpr } from '../../query/expr.js';
import { mapArgs, someNode } from '../../query/traverse.js';
import { canHash } from '../../types/equality.js';
import type { TypeSystem } from '../../types/type-system.js';
import { arrayElements } from '../../types/values.js';

const LEAST_HASHED_ELEMENTS = 9;

export function isHashable({ op, args }: OpExpr, types: TypeSystem): boolean {
  return args.length === 2 && canHash(op, args[0].type, types);
}

function isWorthHashing({ op, quantifier, args: [left, array] }: ArrayOpExpr, types: TypeSystem): boolean {
  if (array.kind !== 'const' || array.value === null) return false;
  const equality = quantifier === 'any' ? op : op.negator;
  // The table is filled and probed with one hash function, so both operands must have the same type.
  if (!equality || equality.left !== equality.right) return false;
  const hasHashFunction =
    equality.right.kind !== 'pseudo' && equality.memberships.some(({ family }) => family.method === 'hash');
  if (!hasHashFunction && !canHash(equality, left.type, types)) return false;
  return arrayElements(array.value).length >= LEAST_HASHED_ELEMENTS;
}

export function hashArrayOps(expr: Expr, types: TypeSystem): Expr {
  if (!someNode(expr, isArrayOp)) return expr;
  const visit = (original: Expr): Expr => {
    const node = mapArgs(original, visit);
    return node.kind === 'array-op' && !node.hashed && isWorthHashing(node, types) ? { ...node, hashed: true } : node;
  };
  return visit(expr);
}

function isArrayOp({ kind }: Expr): boolean {
  return kind === 'array-op';
}
