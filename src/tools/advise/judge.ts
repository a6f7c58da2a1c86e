import { Yardstick } from '../../planner/common-costs.js';
import type { Guidance } from '../../query/guidance.js';
import { internals } from '../../support/internals.js';
import { isFinished, type Trial } from '../compare/trial.js';
import type { Baseline } from './baseline.js';
import type { Effort } from './effort.js';
import type { Remedy } from './remedies/remedy.js';
import { msPerCost } from './timing.js';

/** The default join order and another, under row estimates that do not depend on the order. */
export interface CommonCosts {
  readonly baseline: number;
  readonly other: number;
}

export type Contender = Pick<Remedy, 'trial' | 'aim'>;

/** Says how long plans take to run. */
export interface Judge {
  readonly baselineMs: number;
  /** What it knows better than the planner, for the statement as it stands. */
  readonly guidance?: Guidance;
  executionMs(contender: Contender): number;
}

/** Not so where other collapse limits let the planner remove more self joins. */
function joinSameRelations({ planned: a }: Trial, { planned: b }: Trial): boolean {
  return (
    a.levels.length === b.levels.length &&
    a.levels.every(({ graph }, i) => graph.allRels.equals(b.levels[i].graph.allRels))
  );
}

const yardsticks = new WeakMap<Trial, Yardstick>();

function yardstickOf(trial: Trial): Yardstick {
  if (!yardsticks.has(trial) || !internals.takesShortcuts)
    yardsticks.set(trial, new Yardstick(trial.source, trial.planned));
  return yardsticks.get(trial)!;
}

/** For a plan that can share no estimates with another: its own, carried unrounded. */
function unroundedCost(trial: Trial): number {
  return yardstickOf(trial).cost;
}

export function commonCosts(baseline: Trial, { trial, aim }: Contender): CommonCosts {
  const model = aim?.model ?? trial;
  const yardstick = yardstickOf(baseline);
  const other = joinSameRelations(baseline, model) ? yardstick.costOf(model.planned) : unroundedCost(model);
  // Rewritten SQL numbers its relations anew, and may fall short of its model.
  return { baseline: yardstick.cost, other: aim ? Math.max(other, unroundedCost(trial)) : other };
}

/** The next ANALYZE changes GEQO's luck as another seed does. */
const OTHER_SEEDS = [1 / 3, 2 / 3];

function typicalCost(trial: Trial, effort: Effort): number {
  const { source, planned, cost } = trial;
  if (planned.searches.every(({ algorithm }) => algorithm !== 'geqo')) return cost;
  const others = OTHER_SEEDS.map((step) =>
    effort.attempt('GEQO with another seed', source, {
      settings: { geqo_seed: (source.settings.geqo_seed + step) % 1 },
    }),
  );
  const costs = [trial, ...others.filter(isFinished)].map((each) => each.cost).sort((a, b) => a - b);
  return Math.max(cost, costs[costs.length >> 1]);
}

/** Trusts the planner's costs, but for gains that come of rounding row estimates or of GEQO's luck. */
export function judgeByEstimates({ trial: baseline }: Baseline, effort: Effort): Judge {
  const rate = msPerCost(baseline.source.settings);
  return {
    baselineMs: rate * baseline.cost,
    executionMs(contender) {
      const { trial } = contender;
      if (trial.disabledNodes > baseline.disabledNodes) return Infinity;
      const common = commonCosts(baseline, contender);
      const steady = common.baseline > 0 ? (baseline.cost * common.other) / common.baseline : 0;
      return rate * Math.max(typicalCost(trial, effort), steady);
    },
  };
}
