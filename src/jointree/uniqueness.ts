// In PostgreSQL: innerrel_is_unique, in analyzejoins.c.
import type { Expr, OpExpr } from '../query/expr.js';
import { stripRelabel } from '../query/traverse.js';
import { canBeDistinct, isDistinctFor } from '../rewrite/proofs/distinctness.js';
import { emptyList } from '../support/plain-loops.js';
import type { Relids } from '../support/relids.js';
import type { Operator } from '../types/model.js';
import { type BaseRelation, matchesKey } from './base-relation.js';
import type { Clause } from './clause.js';
import type { IndexInfo, IndexKey } from './index-info.js';

/** An expression of a relation that is tested for equality with a value from elsewhere. */
export interface PinnedValue {
  readonly expr: Expr;
  readonly op: Operator;
}

interface PinnedByClause extends PinnedValue {
  readonly clause: Clause;
}

/** Which operand of a join clause comes from `inner`, if the other comes from `outer`. */
export function innerOperand(clause: Clause, outer: Relids, inner: Relids): 0 | 1 | -1 {
  if (clause.leftRelids.isSubsetOf(outer) && clause.rightRelids.isSubsetOf(inner)) return 1;
  return clause.leftRelids.isSubsetOf(inner) && clause.rightRelids.isSubsetOf(outer) ? 0 : -1;
}

function provesUniqueness({ index, predicate }: IndexInfo): boolean {
  return index.unique && predicate.length === 0;
}

export function mayBeUnique(relation: BaseRelation): boolean {
  if (relation.parent !== null) return false;
  return relation.entry.kind === 'subquery'
    ? canBeDistinct(relation.entry.query)
    : relation.indexes.some(provesUniqueness);
}

function pinnedBy(clause: Clause, operand: number): PinnedByClause {
  const { args, op } = clause.expr as OpExpr;
  return { expr: args[operand], op, clause };
}

/** The values of `relation` that the mergeable ones of `clauses` equate with values of `outer`. */
export function valuesPinnedByJoin(
  relation: BaseRelation,
  outer: Relids,
  clauses: readonly Clause[],
): PinnedByClause[] {
  const pinned: PinnedByClause[] = [];
  for (const clause of clauses) {
    const operand =
      clause.canJoin && clause.mergeFamilies.length > 0 ? innerOperand(clause, outer, relation.relids) : -1;
    if (operand >= 0) pinned.push(pinnedBy(clause, operand));
  }
  return pinned;
}

function valuesPinnedByConstants(relation: BaseRelation): PinnedByClause[] {
  return relation.restrictions
    .filter((clause) => clause.mergeFamilies.length > 0 && (clause.leftRelids.isEmpty || clause.rightRelids.isEmpty))
    .map((clause) => pinnedBy(clause, clause.leftRelids.isEmpty ? 1 : 0));
}

function pins({ expr, op }: PinnedValue, key: IndexKey): boolean {
  return matchesKey(expr, key) && op.equalityFamilies.includes(key.opclass.family);
}

/**
 * Looks for a unique index whose every key is pinned, by `pinned` or by the relation's own comparisons with constants.
 * Returns those comparisons that it took, or null if there is no such index.
 */
export function uniqueIndexProof(relation: BaseRelation, pinned: readonly PinnedValue[]): Clause[] | null {
  let constants: PinnedByClause[] | undefined;
  for (const index of relation.indexes) {
    if (!provesUniqueness(index)) continue;
    const used: Clause[] = [];
    const isCovered = index.keys.every((key) => {
      if (pinned.some((value) => pins(value, key))) return true;
      const constant = (constants ??= valuesPinnedByConstants(relation)).find((value) => pins(value, key));
      if (constant) used.push(constant.clause);
      return constant !== undefined;
    });
    if (isCovered) return used;
  }
  return null;
}

/** Whether at most one row of the relation has any given combination of the pinned values. */
export function isUniqueFor(relation: BaseRelation, pinned: readonly PinnedValue[]): boolean {
  if (relation.entry.kind !== 'subquery') return uniqueIndexProof(relation, pinned) !== null;
  const columns = pinned.flatMap(({ expr, op }) => {
    const bare = stripRelabel(expr);
    return bare.kind === 'column' && bare.rel === relation.id ? [{ column: bare.column, op }] : [];
  });
  return isDistinctFor(relation.entry.query, columns);
}

/** Answers, for the join search, whether each outer row matches at most one row of a relation. */
export class JoinUniqueness {
  private readonly isPossible: boolean;
  /** More relations only pin more values, so a proof holds for every larger outer side too. */
  private provenFor: readonly Relids[] = emptyList();

  constructor(private readonly relation: BaseRelation) {
    this.isPossible = mayBeUnique(relation);
  }

  isProvenFor(outer: Relids): boolean {
    for (const proven of this.provenFor) if (proven.isSubsetOf(outer)) return true;
    return false;
  }

  prove(outer: Relids, clauses: readonly Clause[]): boolean {
    const { relation } = this;
    if (!this.isPossible || !isUniqueFor(relation, valuesPinnedByJoin(relation, outer, clauses))) return false;
    this.provenFor = [outer, ...this.provenFor.filter((proven) => !outer.isSubsetOf(proven))];
    return true;
  }
}
