// PostgreSQL removes a table that is joined to itself on a unique key, but only if the two stand in one list of the
// joinlist. At join_collapse_limit = 1 that means that they must be joined directly.

import type { JoinOrder } from '../../search/join-order.js';
import type { Expression, SimpleSelect } from '../../sql/syntax.js';
import { isReference, type Leaf, type Reference, splitAnd } from './bound.js';
import { relidsOfOrder } from './orders.js';
import { forEachSyntax } from './walk.js';

/** The sets of columns that WHERE and inner joins make equal. */
function equalColumns(select: SimpleSelect): Reference[][] {
  const conditions: Expression[] = [];
  forEachSyntax(select, (node) => {
    if (node.kind === 'select') conditions.push(...splitAnd(node.where));
    if (node.kind === 'join' && node.type === 'inner') conditions.push(...splitAnd(node.on));
  });
  let sets: Reference[][] = [];
  for (const condition of conditions) {
    if (condition.kind !== 'operator' || condition.name !== '=' || condition.left === null) continue;
    const pair = [condition.left, condition.right].filter(isReference);
    const touches = (set: readonly Reference[]): boolean =>
      set.some((a) => pair.some((b) => a.rel === b.rel && a.names[1] === b.names[1]));
    sets = [...sets.filter((set) => !touches(set)), [...pair, ...sets.filter(touches).flat()]];
  }
  return sets;
}

/** Puts each table that the planner left out of `order` as a self join next to the twin that stayed. */
export function withSelfJoins(order: JoinOrder, select: SimpleSelect, leaves: readonly Leaf[]): JoinOrder {
  const planned = relidsOfOrder(order);
  if (leaves.every(({ rel }) => planned.has(rel))) return order;
  const tables = new Map(leaves.flatMap((leaf) => (leaf.kind === 'table' ? [[leaf.rel, leaf.name] as const] : [])));
  const twins = new Map<number, number>();
  for (const set of equalColumns(select)) {
    for (const gone of set.filter(({ rel }) => tables.has(rel) && !planned.has(rel))) {
      const twin = set.find(
        ({ rel, names }) => planned.has(rel) && tables.get(rel) === tables.get(gone.rel) && names[1] === gone.names[1],
      );
      if (twin) twins.set(gone.rel, twin.rel);
    }
  }
  const extended = (part: JoinOrder): JoinOrder =>
    typeof part === 'number'
      ? [...twins].reduce<JoinOrder>((joined, [gone, twin]) => (twin === part ? [joined, gone] : joined), part)
      : [extended(part[0]), extended(part[1])];
  return extended(order);
}
