// In PostgreSQL: prepare_sort_from_pathkeys, in createplan.c.
import { disabledCount } from '../cost/costing.js';
import type { Cost } from '../cost/model.js';
import { sortCost } from '../cost/sort.js';
import type { EquivalenceMember, PathKey } from '../jointree/equivalence-class.js';
import type { GroupKey } from '../paths/path-details.js';
import type { Ordering } from '../paths/path.js';
import { isComputableFrom, sameValue } from '../paths/row-values.js';
import type { Expr } from '../query/expr.js';
import { stripRelabel } from '../query/traverse.js';
import type { Relids } from '../support/relids.js';
import { BtreeStrategy, type Operator } from '../types/model.js';
import type { PlanBuilder } from './builder.js';
import { type DraftNode, passing, withFields, withTargets } from './draft.js';
import type { SortColumn } from './nodes.js';

export interface SortColumns {
  readonly keys: readonly SortColumn[];
  /** The targets, followed by any sort expressions that they lacked. */
  readonly targets: readonly Expr[];
}

/** Finds each pathkey in a row. `relids` are the relations that the row comes from; none for a row above the joins. */
export function findSortColumns(
  builder: PlanBuilder,
  given: readonly Expr[],
  ordering: Ordering,
  relids: Relids,
): SortColumns {
  const targets = [...given];
  const keys = ordering.map((key) => {
    const members = key.values
      .membersFor(relids)
      .filter(
        (member) =>
          !member.isConstant && (relids.isEmpty || member.relids.isSubsetOf(relids) || isSetColumn(builder, member)),
      );
    const exprs = builder.localize(members.map(({ expr }) => expr));
    const indexIn = (target: Expr): number =>
      exprs.findIndex((expr) => sameValue(stripRelabel(expr), stripRelabel(target)));
    const position = targets.findIndex((target) => indexIn(target) >= 0);
    if (position >= 0) return sortColumn(key, members[indexIn(targets[position])], position);
    const computable = exprs.findIndex((expr) => isComputableFrom(expr, targets));
    if (computable < 0) throw new Error('a sort key cannot be computed from its input');
    return sortColumn(key, members[computable], targets.push(exprs[computable]) - 1);
  });
  return { keys, targets: targets.length > given.length ? targets : given };
}

function isSetColumn({ level }: PlanBuilder, { parent }: EquivalenceMember): boolean {
  return level.query.setOperation !== null && parent === null;
}

function sortColumn(
  { family, descending, nullsFirst, values }: PathKey,
  { type }: EquivalenceMember,
  position: number,
): SortColumn {
  const ordering = family.member(type, type, descending ? BtreeStrategy.greater : BtreeStrategy.less) as Operator;
  return { position, ordering, collation: values.collation, nullsFirst };
}

export function positionOf(input: DraftNode, expr: Expr): number {
  const position = input.targets.findIndex((target) => sameValue(target, expr));
  if (position < 0) throw new Error('a grouping key is missing from its input');
  return position;
}

export function sortColumnFor(
  input: DraftNode,
  { expr, ordering, nullsFirst }: Pick<GroupKey, 'expr' | 'ordering' | 'nullsFirst'>,
): SortColumn {
  return { position: positionOf(input, expr), ordering: ordering as Operator, collation: expr.collation, nullsFirst };
}

/** A Sort that no path stood for, as under a merge join. */
export function plainSort(
  { level }: PlanBuilder,
  input: DraftNode,
  keys: readonly SortColumn[],
  limit = -1,
): DraftNode {
  const { rows, width } = input;
  const estimates = {
    ...sortCost(level, input, limit),
    rows,
    width,
    disabled: input.disabled + disabledCount(level, level.settings.enable_sort),
  };
  return withFields(passing(estimates, input), { kind: 'sort', keys, presorted: 0 });
}

/** The input made ready for sorting, and its sort columns. */
export function prepareSort(
  builder: PlanBuilder,
  node: DraftNode,
  ordering: Ordering,
  relids: Relids,
): { input: DraftNode; keys: readonly SortColumn[] } {
  const { keys, targets } = findSortColumns(builder, node.targets, ordering, relids);
  return { input: targets === node.targets ? node : withTargets(node, targets), keys };
}

export function incrementalSort(
  input: DraftNode,
  keys: readonly SortColumn[],
  presorted: number,
  { startup, total }: Cost,
): DraftNode {
  const { rows, width, disabled } = input;
  return withFields(passing({ startup, total, rows, width, disabled }, input), {
    kind: 'incremental-sort',
    keys,
    presorted,
  });
}
