import type { JoinBuilder } from '../paths/join-builder.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';
import { SteadyRows } from '../paths/steady-rows.js';
import { RelidsMap } from '../support/relids-map.js';
import { joinOrScanIn } from './join-order.js';

/** The two relations that a join's path reads. A join known to be empty reads none, and any pair that forms it will do. */
export function inputsOf(rel: Rel, path: Path = rel.cheapest): readonly [Rel, Rel] {
  const join = joinOrScanIn(path);
  return join?.input && join.inner ? [join.input.rel, join.inner.rel] : (rel.firstPair as readonly [Rel, Rel]);
}

/**
 * Runs a search under estimates that do not depend on the join order, so that it cannot be drawn to an order that merely
 * guesses low. The orders that it settles on are then built anew under PostgreSQL's estimates, as the server would cost them.
 */
export function searchSteadily(builder: JoinBuilder, search: () => Rel): Rel {
  builder.estimates = new SteadyRows();
  const found = search();
  builder.estimates = null;

  const memo = new RelidsMap<Rel>();
  for (const item of builder.items) memo.set(item.relids, item);
  const rebuilt = ({ relids }: Rel): Rel => {
    const rel = memo.get(relids) as Rel;
    if (!rel.isSettled) builder.finish(rel);
    return rel;
  };
  for (const [a, b] of pairsBehind(found, new Set(builder.items))) builder.join(rebuilt(a), rebuilt(b), memo);
  return rebuilt(found);
}

/** The joins that the relation's paths consist of, smaller ones first, and among equals those of the cheapest path. */
function pairsBehind(top: Rel, items: ReadonlySet<Rel>): (readonly [Rel, Rel])[] {
  const pairs: { pair: readonly [Rel, Rel]; size: number }[] = [];
  const listed = new Map<Rel, Set<Rel>>();
  const seen = new Set<Path>();
  const pending = [top.cheapest, ...top.paths, ...top.partialPaths].reverse();
  for (let path = pending.pop(); path; path = pending.pop()) {
    const { rel } = path;
    if (items.has(rel) || seen.has(path)) continue;
    seen.add(path);
    const pair = inputsOf(rel, path);
    const inputs = listed.get(rel) ?? new Set();
    if (!inputs.has(pair[0])) pairs.push({ pair, size: rel.baseRelids.size });
    listed.set(rel, inputs.add(pair[0]).add(pair[1]));
    const join = joinOrScanIn(path);
    pending.push(join?.inner ?? pair[1].cheapest, join?.input ?? pair[0].cheapest);
  }
  return pairs.sort((x, y) => x.size - y.size).map(({ pair }) => pair);
}
