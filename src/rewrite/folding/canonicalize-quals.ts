// (a AND b) OR (a AND c) OR NULL  =>  a AND (b OR c)
// In PostgreSQL: canonicalize_qual, in prepqual.c.

import { isNeverTrue, makeAnd, makeOr } from '../../query/build.js';
import { includesExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';

function operands(kind: 'and' | 'or', expr: Expr): readonly Expr[] {
  return expr.kind === kind ? expr.args : [expr];
}

function factorOut(arms: readonly Expr[]): Expr {
  if (arms.length < 2) return makeOr(arms);
  const lists = arms.map((arm) => operands('and', arm));
  const bare = arms.find((arm) => arm.kind !== 'and');
  const shortest = bare ? [bare] : lists.reduce((best, list) => (list.length < best.length ? list : best));
  const common: Expr[] = [];
  for (const term of shortest) {
    if (!includesExpr(common, term) && lists.every((list) => includesExpr(list, term))) common.push(term);
  }
  if (common.length === 0) return makeOr(arms);
  const rests = lists.map((list) => list.filter((term) => !includesExpr(common, term)));
  // An arm with nothing left is true whenever the common terms are.
  if (rests.every((rest) => rest.length > 0))
    common.push(makeOr(rests.flatMap((rest) => operands('or', makeAnd(rest)))));
  return makeAnd(common.flatMap((term) => operands('and', term)));
}

/** Takes a folded condition. A NULL counts as FALSE, or as TRUE in a CHECK constraint. */
export function canonicalizeQual(expr: Expr, isCheck = false): Expr {
  if (expr.kind !== 'and' && expr.kind !== 'or') return expr;
  const terms: Expr[] = [];
  for (const arg of expr.args) {
    const term = canonicalizeQual(arg, isCheck);
    if (term.kind !== 'const') {
      for (const operand of operands(expr.kind, term)) terms.push(operand);
      continue;
    }
    const passes = isCheck ? term.value !== false : !isNeverTrue(term);
    if (passes === (expr.kind === 'or')) return passes ? makeAnd([]) : makeOr([]);
  }
  return expr.kind === 'or' ? factorOut(terms) : makeAnd(terms);
}
