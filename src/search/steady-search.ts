import type { JoinBuilder } from '../paths/join-builder.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';
import { SteadyRows } from '../paths/steady-rows.js';
import { RelidsMap } from '../support/relids-map.js';
import { joinOrScanIn } from './join-order.js';
import { isCheaper, leadingPath } from './search.js';
import type { Trace } from './search.js';

/** The two relations that a join's path reads. A join known to be empty reads none, and any pair that forms it will do. */
export function inputsOf(rel: Rel, path: Path = leadingPath(rel)): readonly [Rel, Rel] {
  const join = joinOrScanIn(path);
  return join?.input && join.inner
    ? [join.input.rel.plain, join.inner.rel.plain]
    : (rel.firstPair as readonly [Rel, Rel]);
}

/** How much two costs of one join order may differ and still count as agreeing. */
const TOLERANCE = 1.1;

/**
 * Runs a search under estimates that do not depend on the join order, so that it cannot be drawn to an order that merely
 * guesses low. The order that it settles on is then built anew under PostgreSQL's estimates, as the server would cost it.
 */
export function searchSteadily(builder: JoinBuilder, trace: Trace, search: () => Rel): Rel {
  const steady = new SteadyRows();
  const under = (estimates: SteadyRows | null, build: () => Rel): Rel => {
    builder.estimates = estimates;
    return build();
  };
  const found = under(steady, search);
  const result = under(null, () => rebuild(builder, found));
  if (leadingPath(result).total <= TOLERANCE * leadingPath(found).total) return result;

  // The server's estimates inflate this order, and another may escape that. Each is judged by the dearer of its two
  // costs, so neither gains from an estimate that happens to be low.
  trace?.("the server's estimates make that order dearer: searching again by those");
  const other = under(null, () => rebuild(builder, search()));
  const otherSteadily = under(steady, () => rebuild(builder, other));
  return isCheaper(other, result) && isCheaper(otherSteadily, result) ? other : result;
}

/** Without steady estimates, a relation from a memo may owe its cost to the row count of some other order. */
export function atOwnCost(builder: JoinBuilder, found: Rel, items = builder.items): Rel {
  return builder.estimates === null ? rebuild(builder, found, items) : found;
}

/** The same join orders over the same `items`, under the builder's present estimates. */
function rebuild(builder: JoinBuilder, found: Rel, items = builder.items): Rel {
  const memo = new RelidsMap<Rel>();
  for (const item of items) memo.set(item.relids, item);
  const rebuilt = ({ relids }: Rel): Rel => {
    const rel = memo.get(relids) as Rel;
    if (!rel.isSettled) builder.finish(rel);
    return rel;
  };
  for (const [a, b] of pairsBehind(found, new Set(items))) builder.join(rebuilt(a), rebuilt(b), memo);
  return rebuilt(found);
}

/** The joins that the relation's paths consist of, smaller ones first, and among equals those of the cheapest path. */
function pairsBehind(top: Rel, items: ReadonlySet<Rel>): (readonly [Rel, Rel])[] {
  const pairs: { pair: readonly [Rel, Rel]; size: number }[] = [];
  const listed = new Map<Rel, Set<Rel>>();
  const seen = new Set<Path>();
  const pending = [leadingPath(top), ...top.paths, ...top.partialPaths].reverse();
  for (let path = pending.pop(); path; path = pending.pop()) {
    const rel = path.rel.plain;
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
