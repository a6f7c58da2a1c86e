import type { JoinBuilder } from '../paths/join-builder.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';

/** A join tree without its methods: a relation id, or the outer and the inner side of a join. */
export type JoinOrder = number | readonly [outer: JoinOrder, inner: JoinOrder];

function isJoin({ kind }: Path): boolean {
  return kind === 'nested-loop' || kind === 'merge-join' || kind === 'hash-join';
}

/** The first join or scan at or below a path; null if it reads no relation of its own level. */
export function joinOrScanIn(path: Path): Path | null {
  if (isJoin(path) || path.rel.scan !== null) return path;
  return path.input && joinOrScanIn(path.input);
}

/** Null if some join has been left out, as one that is known to be empty is. A partitionwise join has its first part's. */
export function joinOrderOf(node: Path): JoinOrder | null {
  if (node.rel.scan !== null) return node.rel.scan.relation.top.id;
  if (node.kind === 'append' || node.kind === 'merge-append') {
    const first = node.detail.members.at(0);
    return first?.rel.isChild ? joinOrderOf(first) : null;
  }
  if (!isJoin(node)) return node.input && joinOrderOf(node.input);
  const outer = joinOrderOf(node.input as Path);
  const inner = joinOrderOf(node.inner as Path);
  return outer === null || inner === null ? null : [outer, inner];
}

export function relationsOf(order: JoinOrder): number[] {
  return typeof order === 'number' ? [order] : order.flatMap(relationsOf);
}

/** Joins in a given order, by whatever methods are cheapest for it. */
export function joinInOrder(builder: JoinBuilder, order: JoinOrder): Rel {
  if (typeof order === 'number') return builder.level.scan(order).rel;
  const rel = builder.joinOnce(joinInOrder(builder, order[0]), joinInOrder(builder, order[1]));
  if (rel === null) throw new Error('a join order that a search found is illegal');
  return rel;
}
