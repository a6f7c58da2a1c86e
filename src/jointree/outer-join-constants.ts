// a LEFT JOIN b ON a.x = b.y WHERE a.x = 42   becomes   a LEFT JOIN (b WHERE b.y = 42) ON true WHERE a.x = 42
// In PostgreSQL: reconsider_outer_join_clauses, in equivclass.c.
import { makeBoolean, makeComparison } from '../query/build.js';
import { sameExpr } from '../query/equal.js';
import type { Expr, OpExpr } from '../query/expr.js';
import { withoutNulling } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import type { PgType } from '../types/model.js';
import type { OuterJoinEquality } from './clause-placement.js';
import type { EquivalenceClass } from './equivalence-class.js';
import type { JoinGraph } from './join-graph.js';

const OPERAND_ORDER = ['left', 'right', 'both'];

/** Carries constants across the equalities of outer joins, and attaches those equalities that are still needed. */
export function carryConstantsAcrossOuterJoins(graph: JoinGraph, equalities: readonly OuterJoinEquality[]): void {
  if (equalities.length === 0) return;
  let pending = OPERAND_ORDER.flatMap((side) => equalities.filter((e) => e.preservedOperand === side));
  // One constant can open the way for the next, down a chain of outer joins.
  for (let before = Infinity; pending.length < before;) {
    before = pending.length;
    pending = pending.filter((equality) => {
      if (!carry(graph, equality)) return true;
      // Something must still connect the two sides, or the search would put off joining them. A clause with several
      // versions stays as it is, since all of them must say the same.
      const { clause } = equality;
      const { dropsImpliedOuterJoinConditions, keepsConditionsOfCommutingJoins } = graph.statement.profile;
      const isDropped =
        dropsImpliedOuterJoinConditions && (clause.version === 'only' || !keepsConditionsOfCommutingJoins);
      const link = isDropped ? graph.clauses.replace(clause, makeBoolean(true)) : clause;
      link.isImplied = true;
      graph.attach(link);
      return false;
    });
  }
  for (const { clause } of pending) graph.attach(clause);
}

function carry(graph: JoinGraph, { clause, join, preservedOperand }: OuterJoinEquality): boolean {
  const { op, args, inputCollation } = clause.expr as OpExpr;
  const types = [op.left as PgType, op.right];
  const isSource = (expr: Expr): boolean => {
    if (preservedOperand !== 'both') return sameExpr(expr, args[preservedOperand === 'left' ? 0 : 1]);
    // A full join's merged column, `COALESCE(a.x, b.y)`, pins both inputs.
    const merged = expr.kind === 'coalesce' ? expr.args.map((arg) => withoutNulling(arg, Relids.of(join.id))) : [];
    return merged.length === 2 && sameExpr(merged[0], args[0]) && sameExpr(merged[1], args[1]);
  };
  const source = graph.equivalences.all
    .filter((c) => c.hasConstant && c.collation === inputCollation && c.families === clause.mergeFamilies)
    .flatMap((values) => values.members)
    .find((member) => isSource(member.expr));
  if (!source) return false;

  const pin = (operand: number, side: Relids): boolean =>
    pinToConstants(graph, source.owner, args[operand], types[operand], side);
  if (preservedOperand !== 'both') return pin(preservedOperand === 'left' ? 1 : 0, join.syntacticRight);
  const pinned = [pin(0, join.syntacticLeft), pin(1, join.syntacticRight)].every(Boolean);
  if (pinned) graph.equivalences.removeMember(source);
  return pinned;
}

function pinToConstants(graph: JoinGraph, values: EquivalenceClass, expr: Expr, type: PgType, side: Relids): boolean {
  const domain = graph.syntax.domains.find(({ relids }) => relids.isSubsetOf(side));
  const { securityLevel } = values;
  let pinned = false;
  for (const constant of values.members.filter((member) => member.isConstant)) {
    const op = values.equalityFor(type, constant.type);
    const clause =
      op && graph.clauses.make(makeComparison(op, expr, constant.expr, values.collation), { securityLevel });
    if (!domain || !clause || clause.mergeFamilies.length === 0 || clause.mayLeak) continue;
    graph.equivalences.absorb(clause, domain);
    pinned = true;
  }
  return pinned;
}
