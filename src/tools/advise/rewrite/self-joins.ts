// PostgreSQL removes a table that is joined to itself on a unique key, but only if the two stand in one list of the
// joinlist. At join_collapse_limit = 1 that means that they must be joined directly.

import type { JoinOrder } from '../../../search/join-order.js';
import { isReference, type Reference, type BoundRelationFacts } from './bound.js';
import type { JoinGroup } from './join-group.js';
import { relidsOfOrder } from './orders.js';

/** The sets of columns that inner joins make equal. */
function equalColumns({ filters, leftJoins }: JoinGroup): Reference[][] {
  let sets = leftJoins.flatMap(({ right }) => equalColumns(right));
  for (const { expr } of filters) {
    if (expr.kind !== 'operator' || expr.name !== '=' || expr.left === null) continue;
    const pair = [expr.left, expr.right].filter(isReference);
    const touches = (set: readonly Reference[]): boolean =>
      set.some((a) => pair.some((b) => a.rel === b.rel && a.names[1] === b.names[1]));
    sets = [...sets.filter((set) => !touches(set)), [...pair, ...sets.filter(touches).flat()]];
  }
  return sets;
}

/** Puts each table that the planner left out of `order` as a self join next to the twin that stayed. */
export function withSelfJoins(
  order: JoinOrder,
  group: JoinGroup,
  facts: ReadonlyMap<number, BoundRelationFacts>,
): JoinOrder {
  const planned = relidsOfOrder(order);
  const keyOf = ({ rel, names }: Reference): object | undefined => facts.get(rel)?.keyColumns.get(names[1]);
  const twins = new Map<number, number>();
  for (const set of equalColumns(group)) {
    for (const gone of set.filter((column) => !planned.has(column.rel) && keyOf(column))) {
      const twin = set.find((column) => planned.has(column.rel) && keyOf(column) === keyOf(gone));
      if (twin) twins.set(gone.rel, twin.rel);
    }
  }
  const extended = (part: JoinOrder): JoinOrder =>
    typeof part === 'number'
      ? [...twins].reduce<JoinOrder>((joined, [gone, twin]) => (twin === part ? [joined, gone] : joined), part)
      : [extended(part[0]), extended(part[1])];
  return extended(order);
}
