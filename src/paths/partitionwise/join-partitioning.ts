// Whether a join keeps rows within their partitions, and by which expressions its result is then divided
// (PostgreSQL's build_joinrel_partition_info).

import type { Clause, JoinKey } from '../../jointree/clause.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { innerOperand } from '../../jointree/uniqueness.js';
import { includesExpr } from '../../query/equal.js';
import type { Expr, OpExpr } from '../../query/expr.js';
import { stripRelabel, withoutNulling } from '../../query/traverse.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import type { Rel } from '../rel.js';
import type { Partitioning, DividingKey } from './partitioning.js';

/** Null unless both sides are divided by the same kind of key, and the join equates those keys. */
export function partitioningOfJoin(
  level: PlannerLevel,
  joined: Relids,
  left: Rel,
  right: Rel,
  { type }: SpecialJoinInfo,
  clauses: readonly Clause[],
): Partitioning | null {
  const [a, b] = [left.partitioning, right.partitioning];
  if (!a?.isJoinable || !b?.isJoinable || !haveSameScheme(a, b)) return null;

  const isOuter = type !== 'inner' && type !== 'semi';
  const keys = clauses.flatMap((clause) => {
    const operand = clause.canJoin ? innerOperand(clause, left.relids, right.relids) : -1;
    return operand < 0 || (isOuter && clause.filtersAt(joined)) ? [] : (clause.asKey(operand === 1) ?? []);
  });
  const areEquated = (x: DividingKey, y: DividingKey): boolean => {
    const written = keys.find((key) => equates(level, key, x, y));
    return written ? (written.clause.expr as OpExpr).inputCollation === x.collation : areKnownEqual(level, x, y);
  };
  if (!a.keys.every((key, i) => areEquated(key, b.keys[i]))) return null;
  if (!level.profile.joinsLateralPartitions && !(left.lateral.isEmpty && right.lateral.isEmpty))
    level.statement.warn(
      `PostgreSQL ${level.profile.version} may not join partitionwise where one side reads the other`,
    );
  return { ...a, keys: a.keys.map((key, i) => keyOfJoin(key, b.keys[i], type)), parts: undefined };
}

function haveSameScheme(a: Partitioning, b: Partitioning): boolean {
  const isAlike = ({ opclass, collation }: DividingKey, other: DividingKey): boolean =>
    opclass.family === other.opclass.family &&
    opclass.inputType === other.opclass.inputType &&
    collation === other.collation;
  return a.strategy === b.strategy && a.keys.length === b.keys.length && a.keys.every((k, i) => isAlike(k, b.keys[i]));
}

function equates(level: PlannerLevel, { clause, outer, inner }: JoinKey, x: DividingKey, y: DividingKey): boolean {
  const { op } = clause.expr as OpExpr;
  const { family } = x.opclass;
  const isEquality =
    family.method === 'hash'
      ? clause.canHash && op.memberships.some((member) => member.family === family)
      : clause.mergeFamilies.includes(family);
  // A strict operator matches no NULL, so it does not matter in which part an outer join has put one.
  const isKey = (operand: Expr, { exprs, nullableExprs }: DividingKey): boolean =>
    op.fn.strict
      ? includesExpr([...exprs, ...nullableExprs], stripRelabel(withoutNulling(operand, level.outerJoins)))
      : includesExpr(exprs, stripRelabel(operand));
  return isEquality && isKey(outer, x) && isKey(inner, y);
}

/** Keys that equal one constant, or a third value on each side, are joined by no clause of their own. */
function areKnownEqual(level: PlannerLevel, x: DividingKey, y: DividingKey): boolean {
  if (!level.profile.joinsPartitionsByAnyEquality) return false;
  return x.exprs.some((a) => a.collation === x.collation && y.exprs.some((b) => level.knownEqual(a, b)));
}

function keyOfJoin(left: DividingKey, right: DividingKey, type: SpecialJoinInfo['type']): DividingKey {
  const [lefts, rights] = [left, right].map(({ exprs, nullableExprs }) => [...exprs, ...nullableExprs]);
  switch (type) {
    case 'inner':
      return {
        ...left,
        exprs: [...left.exprs, ...right.exprs],
        nullableExprs: [...left.nullableExprs, ...right.nullableExprs],
      };
    case 'left':
      return { ...left, nullableExprs: [...left.nullableExprs, ...rights] };
    case 'full': {
      // What FULL JOIN ... USING makes of its column.
      const merged = lefts.flatMap((a) =>
        rights.map((b): Expr => {
          const typmod = a.typmod === b.typmod ? a.typmod : -1;
          return { kind: 'coalesce', type: a.type, typmod, collation: a.collation, args: [a, b] };
        }),
      );
      return { ...left, exprs: [], nullableExprs: [...lefts, ...rights, ...merged] };
    }
    default:
      return left;
  }
}
