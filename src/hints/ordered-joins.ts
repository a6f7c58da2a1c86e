import type { Hint, JoinGroup, RelationName } from '../query/hints.js';
import { Relids } from '../support/relids.js';

export interface OrderedJoin {
  readonly rels: Relids;
  readonly outer: Relids;
  readonly inner: Relids;
  /** Else the two may change places. */
  readonly hasSides: boolean;
}

/** The joins that an order asks for, each after those below it. `ids` are those of the hint's relations. */
export function orderedJoins({ order }: Hint<'order'>, ids: readonly number[]): OrderedJoin[] {
  const joins: OrderedJoin[] = [];
  let next = 0;
  const visit = (member: RelationName | JoinGroup): Relids => {
    if ('alias' in member) return Relids.of(ids[next++]);
    // Only an outermost group without sides says which of its members meet first.
    const steps = member.hasSides || member === order;
    let outer = Relids.EMPTY;
    for (const [i, each] of member.members.entries()) {
      const inner = visit(each);
      if (!outer.isEmpty && !inner.isEmpty && (steps || i === member.members.length - 1)) {
        const rels = outer.union(inner);
        joins.push({ rels, outer, inner, hasSides: member.hasSides });
      }
      outer = outer.union(inner);
    }
    return outer;
  };
  visit(order);
  return joins;
}
