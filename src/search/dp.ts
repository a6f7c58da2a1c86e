// PostgreSQL's exhaustive search: all joins of two items, then of three, and so on, each built from smaller ones.
// In PostgreSQL: join_search_one_level, in joinrels.c.
import { isFlatProblem } from '../paths/flat/eligibility.js';
import { FlatBuilder, type FlatMemo, MOST_MEMO_ITEMS } from '../paths/flat/flat-builder.js';
import type { JoinBuilder, Joiner } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { RelidsMap } from '../support/relids-map.js';
import { describeRel, noJoinOrder, type Trace } from './search.js';

/** A trace lists the relations of a level only if there are at most this many. */
const MAX_LISTED = 12;

/** Below this, setting up a flat search takes longer than it saves. */
const FEWEST_FLAT_ITEMS = 7;

export function searchDp(builder: JoinBuilder, trace: Trace): Rel {
  const { length } = builder.items;
  if (trace === null && length >= FEWEST_FLAT_ITEMS && length <= MOST_MEMO_ITEMS && isFlatProblem(builder)) {
    const flat = new FlatBuilder(builder);
    return flat.realize(joinAll(flat, new Map() as FlatMemo, null));
  }
  const onLevel: OnLevel<Rel> =
    trace && ((size, built) => trace(describeLevel(builder, size, built), { kind: 'level', size, built }));
  return joinAll(builder, new RelidsMap<Rel>(), onLevel);
}

type OnLevel<R> = ((size: number, built: readonly R[]) => void) | null;

interface MemoJoiner<R, Memo> extends Joiner<R> {
  join(a: R, b: R, memo: Memo): R | null;
}

/** The relations of one size. Most pairs overlap or are not connected, which masks show without touching either. */
interface Level<R> {
  readonly rels: readonly R[];
  readonly masks: readonly number[];
  readonly links: readonly number[];
}

function levelOf<R>(joiner: Joiner<R>, rels: readonly R[]): Level<R> {
  const masks: number[] = [];
  const links: number[] = [];
  for (const rel of rels) {
    masks.push(joiner.maskOf(rel));
    links.push(joiner.linksOf(rel));
  }
  return { rels, masks, links };
}

function joinAll<R, Memo extends { readonly size: number }>(
  joiner: MemoJoiner<R, NoInfer<Memo>>,
  memo: Memo,
  onLevel: OnLevel<R>,
): R {
  const { items } = joiner;
  const levels: Level<R>[] = [];
  let last = items;
  for (let size = 2; size <= items.length; size++) {
    levels.push(levelOf(joiner, last));
    const built: R[] = [];
    forEachPair(joiner, levels, built, (a, b) => {
      const known = memo.size;
      const rel = joiner.join(a, b, memo);
      if (rel !== null && memo.size > known) built.push(rel);
    });
    for (const rel of built) joiner.finish(rel);
    onLevel?.(size, built);
    last = built;
  }
  if (last.length === 0) throw noJoinOrder('dp');
  return last[0];
}

function nextApart(masks: readonly number[], mask: number, from: number): number {
  let i = from;
  while (i < masks.length && (masks[i] & mask) !== 0) i++;
  return i;
}

/**
 * The pairs of the size after those of `levels`, which begin with the items. The order matters: it decides each
 * relation's row estimate, and which of two equally good paths stays.
 */
function forEachPair<R>(
  joiner: Joiner<R>,
  levels: readonly Level<R>[],
  built: readonly R[],
  join: (a: R, b: R) => void,
): void {
  const joinEach = (level: Level<R>, at: number, others: Level<R>, needsConnection: boolean): void => {
    const rel = level.rels[at];
    const mask = level.masks[at];
    const { rels, masks, links } = others;
    // Each pair of one size is tried once, unless it is a Cartesian product.
    const first = others === level && needsConnection ? at + 1 : 0;
    for (let i = nextApart(masks, mask, first); i < rels.length; i = nextApart(masks, mask, i + 1)) {
      if ((needsConnection && (links[i] & level.links[at]) === 0) || joiner.overlap(rel, rels[i])) continue;
      if (!needsConnection || joiner.areConnected(rel, rels[i])) join(rel, rels[i]);
    }
  };
  const [items] = levels;
  const last = levels[levels.length - 1];
  // One more item. A relation that nothing connects to any other needs a Cartesian product sooner or later.
  last.rels.forEach((rel, at) => joinEach(last, at, items, joiner.hasPartners(rel)));
  // Bushy joins.
  for (let smaller = 1, larger = levels.length - 2; smaller <= larger; smaller++, larger--) {
    levels[smaller].rels.forEach((rel, at) => {
      if (joiner.hasPartners(rel)) joinEach(levels[smaller], at, levels[larger], true);
    });
  }
  // All clauses may lead out of this join problem. Outer joins can leave a level empty even so, until a bushy join fits.
  if (built.length === 0) last.rels.forEach((_, at) => joinEach(last, at, items, false));
}

function describeLevel(builder: JoinBuilder, size: number, built: readonly Rel[]): string {
  const listed =
    built.length > 0 && built.length <= MAX_LISTED
      ? `: ${built.map((rel) => describeRel(builder, rel)).join(' ')}`
      : '';
  return `level ${size}: ${built.length} ${built.length === 1 ? 'relation' : 'relations'}${listed}`;
}
