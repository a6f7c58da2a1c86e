// In PostgreSQL: deconstruct_jointree, in initsplan.c.
import type { JoinTree } from '../query/query.js';

/**
 * The join problems of a query. The search orders the items of one list freely; a nested list is solved on its own
 * first and then counts as one item. An item is a relation id or a list.
 */
export type Joinlist = readonly (number | Joinlist)[];

export interface CollapseLimits {
  readonly join_collapse_limit: number;
  readonly from_collapse_limit: number;
}

/** A place where a limit kept two join problems apart. */
export interface CollapseCut {
  readonly setting: keyof CollapseLimits;
  /** The least value of the setting that would have merged them. */
  readonly needed: number;
  /** The relations that must now be joined among themselves first, a list for each such group. */
  readonly groups: readonly (readonly number[])[];
}

function relationsIn(joinlist: Joinlist): number[] {
  return joinlist.flatMap((item) => (typeof item === 'number' ? item : relationsIn(item)));
}

/** Flattens a join tree as far as the collapse limits allow. */
export function buildJoinlist(tree: JoinTree, limits: CollapseLimits): { joinlist: Joinlist; cuts: CollapseCut[] } {
  const cuts: CollapseCut[] = [];
  return { joinlist: flatten(tree, limits, cuts), cuts };
}

function flatten(node: JoinTree, limits: CollapseLimits, cuts: CollapseCut[]): Joinlist {
  if (node.kind === 'relation') return [node.id];
  if (node.kind === 'list') return flattenList(node.items, limits, cuts);
  const sides = [flatten(node.left, limits, cuts), flatten(node.right, limits, cuts)];
  // Nothing may be reordered across a full join, whatever the limit.
  if (node.type === 'full') return [sides];
  const needed = sides[0].length + sides[1].length;
  if (needed <= limits.join_collapse_limit) return [...sides[0], ...sides[1]];
  const groups = sides.filter((side) => side.length > 1).map(relationsIn);
  if (groups.length > 0) cuts.push({ setting: 'join_collapse_limit', needed, groups });
  return sides.map((side) => (side.length === 1 ? side[0] : side));
}

function flattenList(items: readonly JoinTree[], limits: CollapseLimits, cuts: CollapseCut[]): Joinlist {
  const joinlist: (number | Joinlist)[] = [];
  items.forEach((item, i) => {
    const part = flatten(item, limits, cuts);
    const needed = joinlist.length + part.length + (items.length - 1 - i);
    if (part.length <= 1 || needed <= limits.from_collapse_limit) {
      joinlist.push(...part);
      return;
    }
    joinlist.push(part);
    if (items.length > 1) cuts.push({ setting: 'from_collapse_limit', needed, groups: [relationsIn(part)] });
  });
  return joinlist;
}
