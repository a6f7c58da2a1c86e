// PostgreSQL's exhaustive search: all joins of two items, then of three, and so on, each built from smaller ones.
// In PostgreSQL: join_search_one_level, in joinrels.c.
import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { RelidsMap } from '../support/relids-map.js';
import { describeRel, noJoinOrder } from './search.js';
import type { Trace } from './search.js';

/** A trace lists the relations of a level only if there are at most this many. */
const MAX_LISTED = 12;

export function searchDp(builder: JoinBuilder, trace: Trace): Rel {
  const { items } = builder;
  const memo = new RelidsMap<Rel>();
  const levels: (readonly Rel[])[] = [[], items];
  const masks: (readonly number[])[] = [[]];
  for (let size = 2; size <= items.length; size++) {
    masks.push(masksOf(levels[size - 1]));
    const built: Rel[] = [];
    forEachPair(builder, levels, masks, size, built, (a, b) => {
      const known = memo.size;
      const rel = builder.join(a, b, memo);
      if (rel !== null && memo.size > known) built.push(rel);
    });
    for (const rel of built) builder.finish(rel);
    levels.push(built);
    trace?.(describeLevel(builder, size, built), { kind: 'level', size, built });
  }
  const [all] = levels[items.length];
  if (!all) throw noJoinOrder('dp');
  return all;
}

/** Most pairs overlap. Masks in one array show that without touching the relations, which lie all over the heap. */
function masksOf(rels: readonly Rel[]): number[] {
  const masks: number[] = [];
  for (const { relids } of rels) masks.push(relids.lowBits);
  return masks;
}

function nextApart(masks: readonly number[], mask: number, from: number): number {
  let i = from;
  while (i < masks.length && (masks[i] & mask) !== 0) i++;
  return i;
}

/** The order matters: it decides each relation's row estimate, and which of two equally good paths stays. */
function forEachPair(
  builder: JoinBuilder,
  levels: readonly (readonly Rel[])[],
  masks: readonly (readonly number[])[],
  size: number,
  built: readonly Rel[],
  join: (a: Rel, b: Rel) => void,
): void {
  const joinEach = (rel: Rel, otherSize: number, first: number, needsConnection: boolean): void => {
    const others = levels[otherSize];
    const otherMasks = masks[otherSize];
    const mask = rel.relids.lowBits;
    for (let i = nextApart(otherMasks, mask, first); i < others.length; i = nextApart(otherMasks, mask, i + 1)) {
      if (rel.relids.overlaps(others[i].relids)) continue;
      if (!needsConnection || builder.areConnected(rel, others[i])) join(rel, others[i]);
    }
  };
  // One more item. A relation that nothing connects to any other needs a Cartesian product sooner or later.
  levels[size - 1].forEach((rel, i) => {
    const hasPartners = builder.hasPartners(rel);
    joinEach(rel, 1, hasPartners && size === 2 ? i + 1 : 0, hasPartners);
  });
  // Bushy joins.
  for (let smaller = 2; smaller <= size - smaller; smaller++) {
    levels[smaller].forEach((rel, i) => {
      if (builder.hasPartners(rel)) joinEach(rel, size - smaller, 2 * smaller === size ? i + 1 : 0, true);
    });
  }
  // All clauses may lead out of this join problem. Outer joins can leave a level empty even so, until a bushy join fits.
  if (built.length === 0) for (const rel of levels[size - 1]) joinEach(rel, 1, 0, false);
}

function describeLevel(builder: JoinBuilder, size: number, built: readonly Rel[]): string {
  const listed =
    built.length > 0 && built.length <= MAX_LISTED
      ? `: ${built.map((rel) => describeRel(builder, rel)).join(' ')}`
      : '';
  return `level ${size}: ${built.length} ${built.length === 1 ? 'relation' : 'relations'}${listed}`;
}
