// Searches as thoroughly as a budget of join pairs allows, after Neumann and Radke's "Adaptive Optimization of Very
// Large Join Queries". The budget counts work, not time, so the same query always gets the same plan.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { hasFewPairs } from '../dphyp/connected-pairs.js';
import { joinExactly } from '../dphyp/dphyp.js';
import { Hypergraph } from '../dphyp/hypergraph.js';
import { joinGreedily } from '../goo.js';
import { JoinCache } from '../join-cache.js';
import { isCheaper } from '../search.js';
import type { Trace } from '../search.js';
import { searchSteadily } from '../steady-search.js';
import { joinAlong, promisingOrders } from './linearized.js';
import { Refiner } from './refine.js';

const T = (name: string, value: number): number =>
  Number((globalThis as unknown as { process: { env: Record<string, string> } }).process.env[name] ?? value);
/** Lining up more items than this would take longer than the rest of the search. */
const MAX_LINEARIZED = 150;
const GREEDY_PARTNERS = T('GP', 8);

export function searchAdaptive(builder: JoinBuilder, trace: Trace): Rel {
  return searchSteadily(builder, () => {
    const budget = builder.level.settings.adaptive_work_budget;
    const graph = builder.items.length <= MAX_LINEARIZED ? new Hypergraph(builder.level, builder.items) : null;
    const exact = graph && hasFewPairs(graph, budget * T('EX', 0.5)) ? joinExactly(builder, graph) : null;
    if (exact) trace?.(`searched all ${builder.pairsTried} connected pairs`);
    return exact ?? approximate(builder, graph, budget, trace);
  });
}

function approximate(builder: JoinBuilder, graph: Hypergraph | null, budget: number, trace: Trace): Rel {
  const starts: Rel[] = [];
  const add = (method: string, rel: Rel | null): void => {
    if (rel === null) return;
    trace?.(`${method}: cost ${rel.cheapest.total.toFixed(2)} after ${builder.pairsTried} pairs`);
    starts.push(rel);
  };
  const joins = new JoinCache(builder);
  for (const strategy of ['cost', 'result_size', 'selectivity', 'rows'].slice(0, T('NG', 4)) as 'cost'[])
    add(`greedy by ${strategy}`, joinGreedily(builder, joins, strategy, GREEDY_PARTNERS, null));
  if (graph) {
    for (const { items } of promisingOrders(builder, graph).slice(0, T('NO', 6))) {
      const left = budget * T('LB', 0.5) - builder.pairsTried;
      if (left > 0) add('linearized', joinAlong(builder, graph, items, left));
    }
  }
  starts.sort((a, b) => Number(isCheaper(b, a)) - Number(isCheaper(a, b)));
  const refiner = new Refiner(builder, trace);
  const refined = starts
    .slice(0, T('NS', 6))
    .map((start) => refiner.refine(start, budget * T('P1', 0.01), budget * 0.8));
  return refiner.refine(
    refined.reduce((a, b) => (isCheaper(b, a) ? b : a)),
    budget * T('P2', 0.05),
    budget,
  );
}
