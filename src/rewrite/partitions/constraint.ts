// In PostgreSQL: get_qual_from_partbound, in partbounds.c.
import type { Table } from '../../catalog/model.js';
import { conjuncts, makeAnd, makeColumn, makeComparison, makeConst, makeNullTest, makeOr } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { substitute } from '../../query/traverse.js';
import { BtreeStrategy } from '../../types/model.js';
import { negate } from '../folding/negate.js';
import { partitionLayout } from './layout.js';
import type { Bound, BoundPart, KeyColumn, PartitionLayout } from './layout.js';

function compared({ expr, opclass, collation }: KeyColumn, strategy: number, { type, value }: BoundPart): Expr {
  const op = opclass.family.member(opclass.inputType, opclass.inputType, strategy);
  if (!op) throw new Error(`operator class ${opclass.name} lacks strategy ${strategy}`);
  return makeComparison(op, expr, makeConst(type, value), collation);
}

/** That the key, from column `first` on, lies on the inner side of a lower or upper bound. */
function withinBound(keys: readonly KeyColumn[], bound: Bound, isLower: boolean, first: number): Expr {
  const { less, lessOrEqual, equal, greaterOrEqual, greater } = BtreeStrategy;
  const arms: Expr[] = [];
  for (let i = first; i < keys.length && bound[i].infinity === 0; i++) {
    const includesEqual = i + 1 === keys.length ? isLower : bound[i + 1].infinity === (isLower ? -1 : 1);
    const strategy = isLower ? (includesEqual ? greaterOrEqual : greater) : includesEqual ? lessOrEqual : less;
    const ties = keys.slice(first, i).map((key, k) => compared(key, equal, bound[first + k]));
    arms.push(makeAnd([...ties, compared(keys[i], strategy, bound[i])]));
  }
  return arms.length === 0 ? makeAnd([]) : makeOr(arms);
}

function withinRange({ keys, bounds, compare }: PartitionLayout, slot: number): Expr[] {
  const [from, to] = [bounds[slot - 1], bounds[slot]];
  let shared = 0;
  while (shared < keys.length - 1 && compare(from, to.slice(0, shared + 1)) === 0) shared++;
  return [
    ...keys.slice(0, shared).map((key, i) => compared(key, BtreeStrategy.equal, from[i])),
    ...conjuncts(withinBound(keys, from, true, shared)),
    ...conjuncts(withinBound(keys, to, false, shared)),
  ];
}

/** That a row belongs to one of the partitions that pass `isWanted`. */
function belongsToAny(layout: PartitionLayout, isWanted: (partition: Table) => boolean): Expr {
  const { keys, owners, bounds, nullPartition } = layout;
  const slots = owners.flatMap((owner, slot) => (owner && isWanted(owner) ? slot : []));
  const matches = slots.map((slot) =>
    layout.strategy === 'list'
      ? compared(keys[0], BtreeStrategy.equal, bounds[slot][0])
      : makeAnd(withinRange(layout, slot)),
  );
  if (nullPartition && isWanted(nullPartition)) return makeOr([makeNullTest(keys[0].expr, false), ...matches]);
  return makeAnd([...keys.map(({ expr }) => makeNullTest(expr, true)), ...conjuncts(makeOr(matches))]);
}

/** What the bounds of a partition and of its ancestors say about its rows. Hash bounds prove nothing, and are left out. */
export function partitionConstraint(statement: Statement, table: Table, rel: number): Expr[] {
  const constraints: Expr[] = [];
  for (let level = table; level.parent?.partitionBy; level = level.parent) {
    const { parent } = level;
    const layout = partitionLayout(statement, parent, rel);
    if (layout.strategy === 'hash' || (level === layout.defaultPartition && layout.partitions.length === 1)) continue;
    const partition = level;
    const holds =
      level === layout.defaultPartition
        ? negate(belongsToAny(layout, () => true))
        : belongsToAny(layout, (other) => other === partition);
    const ownColumn = (node: Expr): Expr | undefined => {
      const own = node.kind === 'column' && table.column(parent.columns[node.column - 1].name);
      return own ? makeColumn(rel, own.number, node) : undefined;
    };
    constraints.unshift(...conjuncts(substitute(holds, ownColumn)));
  }
  return constraints;
}
