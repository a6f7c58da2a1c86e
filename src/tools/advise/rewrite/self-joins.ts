// PostgreSQL removes a table that is joined to itself on a unique key, but only if the two stand in one list of the
// joinlist. At join_collapse_limit = 1 that means that they must be joined directly.

import type { JoinOrder } from '../../../search/join-order.js';
import type { BoundRelationFacts, Reference } from './bound.js';
import { equalColumns } from './equal-columns.js';
import type { GroupCondition, JoinGroup } from './join-group.js';
import { relidsOfOrder } from './orders.js';

function filtersWithin({ filters, leftJoins }: JoinGroup): GroupCondition[] {
  return [...leftJoins.flatMap(({ right }) => filtersWithin(right)), ...filters];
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
  for (const set of equalColumns(filtersWithin(group))) {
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
