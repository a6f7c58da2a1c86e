import { type JoinOrder, relationsOf } from '../../../search/join-order.js';
import { Relids } from '../../../support/relids.js';

export function relidsOfOrder(order: JoinOrder): Relids {
  return Relids.from(relationsOf(order));
}

/** The order with each relation replaced, or left out where `change` gives nothing. */
export function mapOrder(order: JoinOrder, change: (rel: number) => number | undefined): JoinOrder | null {
  if (typeof order === 'number') return change(order) ?? null;
  const [outer, inner] = [mapOrder(order[0], change), mapOrder(order[1], change)];
  return outer === null || inner === null ? (outer ?? inner) : [outer, inner];
}

/** The relations, from those of the first joins to those of the last. */
export function inJoiningOrder(order: JoinOrder): number[] {
  const parts = [order];
  for (const part of parts) if (typeof part !== 'number') parts.push(...part);
  return parts.filter((part) => typeof part === 'number').reverse();
}

export interface Position {
  /** Whether they are joined among themselves before any of them meets another relation. */
  readonly isTogether: boolean;
  /** What they are joined to next. */
  readonly partners: Relids;
  /** How many joins come after that. */
  readonly depth: number;
}

/** Where some relations stand in an order; null if none of them is in it. */
export function positionIn(order: JoinOrder, rels: Relids): Position | null {
  if (!relidsOfOrder(order).overlaps(rels)) return null;
  let [part, partners, depth] = [order, Relids.EMPTY, 0];
  for (; typeof part !== 'number'; depth++) {
    const sides = part.map(relidsOfOrder);
    if (sides.every((side) => side.overlaps(rels))) break;
    const side: number = sides[0].overlaps(rels) ? 0 : 1;
    [part, partners] = [part[side], sides[1 - side]];
  }
  return { isTogether: relidsOfOrder(part).isSubsetOf(rels), partners, depth };
}
