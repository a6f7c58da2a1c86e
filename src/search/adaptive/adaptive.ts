// Searches as thoroughly as a budget of join pairs allows, after Neumann and Radke's "Adaptive Optimization of Very
// Large Join Queries". The budget counts work, not time, so the same query always gets the same plan.
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import { hasFewPairs } from '../dphyp/connected-pairs.js';
import { joinExactly } from '../dphyp/dphyp.js';
import { Hypergraph } from '../dphyp/hypergraph.js';
import { STRATEGIES, joinGreedily } from '../goo.js';
import { JoinCache } from '../join-cache.js';
import { isCheaper, leadingPath } from '../search.js';
import type { Trace } from '../search.js';
import { atOwnCost, searchSteadily } from '../steady-search.js';
import { joinAlong, promisingOrders } from './linearized.js';
import { Refiner } from './refine.js';

/** Lining up more items than this would take longer than the rest of the search. */
const MAX_LINEARIZED = 150;
const GREEDY_PARTNERS = 8;
const LINEAR_ORDERS = 6;
/** Several starting trees are refined, as one that is dearer at first may lie nearer to the best. */
const REFINED_STARTS = 6;

/** Shares of the budget. */
const SHARE = { exact: 0.5, starts: 0.5, smallPiece: 0.01, smallPieces: 0.8, largePiece: 0.05 };

export function searchAdaptive(builder: JoinBuilder, trace: Trace): Rel {
  const budget = builder.level.settings.adaptive_work_budget;
  const graph = builder.items.length <= MAX_LINEARIZED ? new Hypergraph(builder.level, builder.items) : null;
  const isSmall = graph !== null && hasFewPairs(graph, SHARE.exact * budget);
  return searchSteadily(builder, trace, () => {
    // Under the server's estimates a set has no one row count, and only whole trees can be compared.
    const exact = isSmall && builder.estimates !== null ? joinExactly(builder, graph) : null;
    if (exact) trace?.('searched all connected pairs');
    return exact ?? approximate(builder, graph, budget, trace);
  });
}

function approximate(builder: JoinBuilder, graph: Hypergraph | null, budget: number, trace: Trace): Rel {
  const before = builder.pairsTried;
  const starts: Rel[] = [];
  const add = (method: string, found: Rel | null): void => {
    if (found === null) return;
    const rel = atOwnCost(builder, found);
    trace?.(`${method}: cost ${leadingPath(rel).total.toFixed(2)} after ${builder.pairsTried - before} pairs`);
    starts.push(rel);
  };
  const leftForStarts = (): number => before + SHARE.starts * budget - builder.pairsTried;

  const joins = new JoinCache(builder);
  for (const strategy of STRATEGIES) {
    if (starts.length === 0 || leftForStarts() > 0)
      add(`greedy by ${strategy}`, joinGreedily(builder, joins, strategy, GREEDY_PARTNERS, null));
  }
  for (const { items } of graph ? promisingOrders(builder, graph).slice(0, LINEAR_ORDERS) : []) {
    if (graph && leftForStarts() > 0) add('linearized', joinAlong(builder, graph, items, leftForStarts()));
  }

  const refiner = new Refiner(builder, trace);
  const refined = starts
    .sort((a, b) => Number(isCheaper(b, a)) - Number(isCheaper(a, b)))
    .slice(0, REFINED_STARTS)
    .map((start) => refiner.refine(start, SHARE.smallPiece * budget, before + SHARE.smallPieces * budget));
  const best = refined.reduce((a, b) => (isCheaper(b, a) ? b : a));
  return refiner.refine(best, SHARE.largePiece * budget, before + budget);
}
