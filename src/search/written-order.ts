import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import type { JoinTree } from '../query/query.js';
import type { JoinCache } from './join-cache.js';
import { noJoinOrder } from './search.js';

/** Joins the items as the query's own join tree does, which no rule of order can forbid. */
export function joinAsWritten(builder: JoinBuilder, joins: JoinCache): Rel {
  const itemStartingAt = new Map(builder.items.map((item) => [item.baseRelids.next(-1), item]));
  const visit = (tree: JoinTree): Rel[] => {
    if (tree.kind === 'relation') return [itemStartingAt.get(tree.id) ?? []].flat();
    const parts = (tree.kind === 'list' ? tree.items : [tree.left, tree.right]).flatMap(visit);
    // A part that reads a relation from further out has to wait for it.
    const waiting: Rel[] = [];
    for (let part of parts) {
      for (let i = 0; i < waiting.length; i++) {
        const joined = joins.joinOnce(waiting[i], part);
        if (joined === null) continue;
        part = joined;
        waiting.splice(i, 1);
        i = -1;
      }
      waiting.push(part);
    }
    return waiting;
  };
  const [all, ...rest] = visit(builder.level.query.from);
  if (rest.length > 0) throw noJoinOrder('greedy');
  return all;
}
