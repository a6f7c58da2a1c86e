// PostgreSQL's genetic search: a steady-state pool of join orders, in which each generation breeds one child.
// In PostgreSQL: geqo, in geqo_main.c.
import { isFlatProblem } from '../../paths/flat/eligibility.js';
import { FlatBuilder } from '../../paths/flat/flat-builder.js';
import type { FlatRel } from '../../paths/flat/relations.js';
import type { JoinBuilder } from '../../paths/join-builder.js';
import type { Rel } from '../../paths/rel.js';
import type { Settings } from '../../support/settings.js';
import { JoinCache } from '../join-cache.js';
import { noJoinOrder, type Trace } from '../search.js';
import { CROSSOVERS } from './crossovers.js';
import { type Individual, Pool } from './pool.js';
import { Random } from './random.js';
import { followTour, randomTour, type Tour } from './tour.js';

/** The random tours that may fail before the first one that works. */
const MAX_FAILED_TOURS = 10_000;

export function poolSize({ geqo_pool_size, geqo_effort }: Settings, items: number): number {
  return geqo_pool_size >= 2
    ? geqo_pool_size
    : Math.min(Math.max(2 ** (items + 1), 10 * geqo_effort), 50 * geqo_effort);
}

export function searchGeqo(builder: JoinBuilder, trace: Trace): Rel {
  if (!isFlatProblem(builder)) {
    const joins = new JoinCache(builder);
    const best = evolve(builder, trace, (tour) => followTour(builder, joins, tour)?.cheapest.total ?? Infinity);
    return followTour(builder, joins, best) as Rel;
  }
  const flat = new FlatBuilder(builder);
  const follow = (tour: Tour): FlatRel => {
    flat.forgetJoins();
    return followTour(flat, flat, tour) as FlatRel;
  };
  return flat.realize(follow(evolve(builder, trace, (tour) => flat.costOf(follow(tour)))));
}

/** Returns the best tour. `costOf` gives Infinity for one that yields no legal plan. */
function evolve(builder: JoinBuilder, trace: Trace, costOf: (tour: Tour) => number): Tour {
  const { settings } = builder.level;
  const random = new Random(settings.geqo_seed);
  const evaluate = (tour: Tour): Individual => {
    builder.checkLimits();
    return { tour, cost: costOf(tour) };
  };

  const size = poolSize(settings, builder.items.length);
  const founders: Individual[] = [];
  for (let tries = 1; founders.length < size; tries++) {
    builder.checkLimits(founders.length);
    const founder = evaluate(randomTour(builder.items.length, random));
    if (founder.cost < Infinity) founders.push(founder);
    else if (founders.length === 0 && tries >= MAX_FAILED_TOURS) throw noJoinOrder('geqo');
  }
  const pool = new Pool(founders);
  const generations = settings.geqo_generations || size;
  trace?.(`pool of ${size}, ${generations} generations: best cost ${pool.best.cost.toFixed(2)}`, {
    kind: 'pool',
    size,
    best: pool.best,
  });

  const breed = CROSSOVERS[settings.geqo_crossover];
  for (let generation = 1; generation <= generations; generation++) {
    const parents = pool.chooseParents(settings.geqo_selection_bias, random);
    const child = evaluate(breed(...parents, random));
    if (child.cost < pool.best.cost) trace?.(`generation ${generation}: best cost ${child.cost.toFixed(2)}`);
    const isKept = pool.admit(child);
    trace?.(null, { kind: 'child', parents, child, isKept });
  }
  return pool.best.tour;
}
