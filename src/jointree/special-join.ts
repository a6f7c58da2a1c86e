// In PostgreSQL: make_outerjoininfo, in initsplan.c.
import type { Expr } from '../query/expr.js';
import { isVolatile } from '../query/properties.js';
import type { JoinNode, JoinType } from '../query/query.js';
import { someNode } from '../query/traverse.js';
import { nonNullableRels } from '../rewrite/proofs/strictness.js';
import { invalidSql } from '../support/errors.js';
import { Relids } from '../support/relids.js';
import { canHash, canMerge } from '../types/equality.js';
import type { Operator } from '../types/model.js';
import { isBinaryOp } from './clause-factory.js';
import { inheritedConstraints } from './earlier-graph.js';
import type { JoinGraph } from './join-graph.js';
import type { JoinScope } from './join-scopes.js';

/**
 * An outer, semi or anti join, and what it demands of the join order. The minimum sides are what must be present when
 * the join is formed; all else on its syntactic sides may be joined later, by these identities (P is strict for B):
 *
 *   1. (A left B) inner C on A,C  =  (A inner C) left B
 *   2. (A left B) left C on A,C   =  (A left C) left B
 *   3. (A left B) left C on P(B,C)  =  A left (B left C on P(B,C))
 *
 * @exact
 */
export interface SpecialJoinInfo {
  readonly type: Exclude<JoinType, 'right'>;
  /** Its relation id, or 0 if no column above can tell that it happened. */
  readonly id: number;
  readonly syntacticLeft: Relids;
  readonly syntacticRight: Relids;
  readonly minLeft: Relids;
  readonly minRight: Relids;
  /** Whether its condition fails when some relation on the left is all NULL. */
  readonly leftStrict: boolean;
  /** The joins below, in its left and right input, that it may swap with by identity 3. */
  readonly commutesBelowLeft: Relids;
  readonly commutesBelowRight: Relids;
  /** The joins above that list it as such. */
  commutesAboveLeft: Relids;
  commutesAboveRight: Relids;
  /** Set if a semi join may be done as an inner join to the distinct values of its right side. */
  readonly uniqueKeys: SemiJoinKeys | null;
}

export interface SemiJoinKeys {
  readonly exprs: readonly Expr[];
  /** Each has its key on the right. */
  readonly operators: readonly Operator[];
  readonly canSort: boolean;
  canHash: boolean;
}

/** A join of two inputs with nothing special about it, for code that takes any join. */
export function plainJoin(left: Relids, right: Relids): SpecialJoinInfo {
  return {
    type: 'inner',
    id: 0,
    syntacticLeft: left,
    syntacticRight: right,
    minLeft: left,
    minRight: right,
    leftStrict: false,
    commutesBelowLeft: Relids.EMPTY,
    commutesBelowRight: Relids.EMPTY,
    commutesAboveLeft: Relids.EMPTY,
    commutesAboveRight: Relids.EMPTY,
    uniqueKeys: null,
  };
}

/** Describes the join at `scope` and adds it to the graph, which must hold all special joins below it. */
export function addSpecialJoin(graph: JoinGraph, scope: JoinScope, quals: readonly Expr[]): SpecialJoinInfo {
  const node = scope.node as JoinNode;
  const nullable = node.type === 'full' ? scope.relids : scope.right;
  const lock = graph.query.locks.find(({ rel }) => nullable.has(rel));
  if (lock)
    throw invalidSql(`FOR ${lock.strength.toUpperCase()} cannot be applied to the nullable side of an outer join`);
  // Filled in rather than spread, so that all joins keep one shape.
  const join = Object.assign(
    plainJoin(scope.left, scope.right),
    { type: node.type, id: node.id },
    node.type === 'full' ? null : (inheritedConstraints(graph, scope) ?? orderingConstraints(graph, scope, quals)),
    { uniqueKeys: node.type === 'semi' ? semiJoinKeys(graph, scope.right, quals) : null },
  );
  for (const lower of graph.specialJoins) {
    if (join.commutesBelowLeft.has(lower.id)) lower.commutesAboveLeft = lower.commutesAboveLeft.with(join.id);
    if (join.commutesBelowRight.has(lower.id)) lower.commutesAboveRight = lower.commutesAboveRight.with(join.id);
  }
  graph.specialJoins.push(join);
  return join;
}

export type Constraints = Pick<
  SpecialJoinInfo,
  'minLeft' | 'minRight' | 'leftStrict' | 'commutesBelowLeft' | 'commutesBelowRight'
>;

/** What an upper join's condition says, as far as reordering goes. */
interface Condition {
  readonly type: JoinType;
  readonly quals: readonly Expr[];
  readonly mentioned: Relids;
  readonly strictFor: Relids;
}

/** `fixed`: the lower join must be formed first. `commutes`: identity 3 applies. `free`: identity 1 or 2 does. */
type Relationship = 'fixed' | 'commutes' | 'free';

function orderingConstraints(graph: JoinGraph, scope: JoinScope, quals: readonly Expr[]): Constraints {
  const mentioned = quals.reduce((all, qual) => all.union(graph.placeholders.relidsOf(qual)), Relids.EMPTY);
  const condition = { type: (scope.node as JoinNode).type, quals, mentioned, strictFor: nonNullableRels(quals) };

  function constrain(input: Relids, start: Relids, relate: typeof relateOnLeft): { min: Relids; commutes: Relids } {
    let min = start;
    let commutes = Relids.EMPTY;
    for (const lower of graph.specialJoins) {
      if (!input.overlaps(lower.syntacticRight)) continue;
      const isAwaited = relate === relateOnRight && graph.awaitedJoins.has(lower.id);
      const relationship = lower.type === 'full' || isAwaited ? 'fixed' : relate(condition, lower);
      if (relationship === 'fixed') {
        min = min.union(lower.syntacticLeft).union(lower.syntacticRight);
        if (lower.id !== 0) min = min.with(lower.id);
      } else if (relationship === 'commutes') {
        min = min.without(lower.id);
        commutes = commutes.with(lower.id);
      }
    }
    return { min, commutes };
  }

  const left = constrain(scope.left, mentioned.intersect(scope.left), relateOnLeft);
  const right = constrain(scope.right, mentioned.union(scope.innerJoined).intersect(scope.right), relateOnRight);
  // A placeholder from the nullable side must be computed before this join can null it.
  for (const { expr, computedAt } of graph.placeholders.all) {
    if (expr.rels.isSubsetOf(scope.right)) right.min = right.min.union(computedAt);
  }
  const minLeft = left.min.isEmpty ? scope.left : left.min;
  const minRight = right.min.isEmpty ? scope.right : right.min;
  return {
    minLeft,
    minRight,
    leftStrict: condition.strictFor.overlaps(scope.left),
    commutesBelowLeft: left.commutes.minus(minLeft),
    commutesBelowRight: right.commutes.minus(minRight),
  };
}

function relateOnLeft(upper: Condition, lower: SpecialJoinInfo): Relationship {
  const rejectsNulls = upper.strictFor.overlaps(lower.minRight);
  const mayMove = upper.type === 'left' && rejectsNulls && !usesPlaceholderAbove(upper, lower);
  if (upper.mentioned.overlaps(lower.syntacticRight) && !mayMove) return 'fixed';
  const bothLeft = upper.type === 'left' && lower.type === 'left';
  return bothLeft && rejectsNulls && !upper.mentioned.overlaps(lower.syntacticLeft) ? 'commutes' : 'free';
}

function relateOnRight(upper: Condition, lower: SpecialJoinInfo): Relationship {
  const commutes =
    upper.type === 'left' &&
    lower.type === 'left' &&
    lower.leftStrict &&
    upper.mentioned.overlaps(lower.minLeft) &&
    !upper.mentioned.overlaps(lower.syntacticRight) &&
    !usesPlaceholderAbove(upper, lower);
  return commutes ? 'commutes' : 'fixed';
}

function usesPlaceholderAbove({ quals }: Condition, lower: SpecialJoinInfo): boolean {
  return (
    lower.id !== 0 && quals.some((qual) => someNode(qual, (e) => e.kind === 'placeholder' && e.rels.has(lower.id)))
  );
}

/** The right side's values that a semi join compares, provided that it compares them for equality only. */
function semiJoinKeys(graph: JoinGraph, right: Relids, quals: readonly Expr[]): SemiJoinKeys | null {
  const { catalog, settings } = graph.statement;
  const exprs: Expr[] = [];
  const operators: Operator[] = [];
  let sortable = true;
  let hashable = settings.enable_hashagg;
  for (const qual of quals) {
    const relids = graph.placeholders.relidsOf(qual);
    if (!relids.overlaps(right) || relids.isSubsetOf(right)) {
      if (isVolatile(qual)) return null;
      continue;
    }
    if (!isBinaryOp(qual)) return null;
    const sides = qual.args.map((arg) => graph.placeholders.relidsOf(arg));
    const keySide = [1, 0].find(
      (i) => !sides[i].isEmpty && sides[i].isSubsetOf(right) && !sides[1 - i].overlaps(right),
    );
    const op = keySide === 1 ? qual.op : qual.op.commutator;
    if (keySide === undefined || op === null || isVolatile(qual.args[keySide])) return null;
    sortable &&= canMerge(op, qual.args[0].type, catalog.types) && op.equalityFamilies.length > 0;
    hashable &&= canHash(op, qual.args[0].type, catalog.types);
    exprs.push(qual.args[keySide]);
    operators.push(op);
  }
  return exprs.length > 0 && (sortable || hashable) ? { exprs, operators, canSort: sortable, canHash: hashable } : null;
}
