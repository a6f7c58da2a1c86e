// Fegaras's Greedy Operator Ordering: always make the join that looks best now, until one relation is left.
import type { JoinBuilder } from '../paths/join-builder.js';
import type { Rel } from '../paths/rel.js';
import { Heap } from '../support/heap.js';
import type { Settings } from '../support/settings.js';
import { JoinCache } from './join-cache.js';
import { describeRel, isCheaper } from './search.js';
import type { Trace } from './search.js';
import { joinAsWritten } from './written-order.js';

type Strategy = Exclude<Settings['goo_greedy_strategy'], 'combined'>;

/** The lower the better. */
const MEASURES: Readonly<Record<Strategy, (joined: Rel, a: Rel, b: Rel) => number>> = {
  cost: ({ cheapest }) => cheapest.total,
  result_size: ({ rows, output }) => rows * output.width,
  selectivity: ({ rows }, a, b) => rows / Math.max(a.rows * b.rows, 1),
  rows: ({ rows }) => rows,
};

export const STRATEGIES = Object.keys(MEASURES) as readonly Strategy[];

/** Past this many items, costing every neighbour after every merge would take cubic time. */
const MAX_THOROUGH_ITEMS = 128;
const PARTNERS_BEYOND = 16;

/** How often a greedy search may take back a merge that led to a dead end. */
const MAX_RETREATS = 50;

interface Merge {
  readonly a: Rel;
  readonly b: Rel;
  readonly joined: Rel;
  readonly measure: number;
  /** Order of discovery, which settles ties. */
  readonly serial: number;
}

export function searchGoo(builder: JoinBuilder, trace: Trace): Rel {
  const chosen = builder.level.settings.goo_greedy_strategy;
  const strategies: Strategy[] = chosen === 'combined' ? ['cost', 'result_size'] : [chosen];
  const joins = new JoinCache(builder);
  const results = strategies.map((strategy) => {
    trace?.(`by ${strategy}`);
    return joinGreedily(
      builder,
      joins,
      strategy,
      builder.items.length > MAX_THOROUGH_ITEMS ? PARTNERS_BEYOND : Infinity,
      trace,
    );
  });
  return results.reduce((best, rel) => (isCheaper(rel, best) ? rel : best));
}

/**
 * Outer and lateral joins can make a legal merge a dead end. The search then starts over without the last merge, which
 * the cache makes cheap; in the end there is always the order that the query was written in.
 */
export function joinGreedily(
  builder: JoinBuilder,
  joins: JoinCache,
  strategy: Strategy,
  maxPartners: number,
  trace: Trace,
): Rel {
  const forbidden: Rel[] = [];
  while (forbidden.length <= MAX_RETREATS) {
    const merges = mergeAll(builder, joins, strategy, maxPartners, forbidden);
    const last = merges.at(-1);
    if (!last) break;
    if (merges.length < builder.items.length - 1) {
      trace?.(`dead end after ${describeRel(builder, last.joined)}`);
      forbidden.push(last.joined);
      continue;
    }
    for (const { a, b, joined } of trace ? merges : []) {
      trace?.(
        `${describeRel(builder, a)} + ${describeRel(builder, b)}: ${joined.rows} rows, cost ${joined.cheapest.total.toFixed(2)}`,
        { kind: 'merge', strategy, a, b, joined },
      );
    }
    return last.joined;
  }
  trace?.('joining in the written order');
  return joinAsWritten(builder, joins);
}

function comesFirst(x: Merge, y: Merge): boolean {
  const [a, b] = [x.joined.cheapest, y.joined.cheapest];
  return (a.disabled - b.disabled || x.measure - y.measure || a.total - b.total || x.serial - y.serial) < 0;
}

/**
 * Each pair is costed once, when the younger of its two relations comes into being. Of more than `maxPartners`, only
 * those are costed that multiplied the rows least when they were last tried.
 */
function mergeAll(
  builder: JoinBuilder,
  joins: JoinCache,
  strategy: Strategy,
  maxPartners: number,
  forbidden: readonly Rel[],
): Merge[] {
  const clumps = new Set<Rel>();
  const queue = new Heap(comesFirst);
  const growth = new WeakMap<Rel, number>();
  let serial = 0;
  const propose = (a: Rel, b: Rel): void => {
    const joined = joins.joinOnce(a, b);
    if (joined === null || forbidden.some(({ relids }) => relids.equals(joined.relids))) return;
    growth.set(a, joined.rows / Math.max(b.rows, 1)).set(b, joined.rows / Math.max(a.rows, 1));
    queue.push({ a, b, joined, measure: MEASURES[strategy](joined, a, b), serial: serial++ });
  };
  const add = (rel: Rel): void => {
    const partners: Rel[] = [];
    for (const other of clumps) if (builder.areConnected(other, rel)) partners.push(other);
    if (partners.length > maxPartners) partners.sort((a, b) => (growth.get(a) ?? 0) - (growth.get(b) ?? 0));
    for (const other of partners.slice(0, maxPartners)) propose(other, rel);
    clumps.add(rel);
  };
  const next = (): Merge | undefined => {
    let merge = queue.pop();
    while (merge && !(clumps.has(merge.a) && clumps.has(merge.b))) merge = queue.pop();
    return merge;
  };
  const nextAmong = (isWanted: (a: Rel, b: Rel) => boolean): Merge | undefined => {
    const all = [...clumps];
    all.forEach((a, i) => all.slice(i + 1).forEach((b) => isWanted(a, b) && propose(a, b)));
    return queue.pop();
  };
  const nextProduct = (): Merge | undefined => {
    const merge = nextAmong(() => true);
    queue.clear();
    return merge;
  };

  builder.items.forEach(add);
  const merges: Merge[] = [];
  while (clumps.size > 1) {
    const merge = next() ?? nextAmong((a, b) => builder.areConnected(a, b)) ?? nextProduct();
    if (!merge) break;
    merges.push(merge);
    clumps.delete(merge.a);
    clumps.delete(merge.b);
    add(merge.joined);
  }
  return merges;
}
