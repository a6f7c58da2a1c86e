import { costsUnderCommonEstimates } from '../../planner/common-costs.js';
import type { Trial } from '../compare/trial.js';
import type { Remedy } from './remedies.js';

/** The default join order and another, under row estimates that do not depend on the order. */
export interface CommonCosts {
  readonly baseline: number;
  readonly other: number;
}

type Contender = Pick<Remedy, 'trial' | 'rewrite'>;

/** Not so where other collapse limits let the planner remove more self joins. */
function joinSameRelations({ planned: a }: Trial, { planned: b }: Trial): boolean {
  return (
    a.levels.length === b.levels.length &&
    a.levels.every(({ graph }, i) => graph.allRels.equals(b.levels[i].graph.allRels))
  );
}

/** For a plan that can share no estimates with another: its own, carried unrounded. */
function unroundedCost({ source, planned }: Trial): number {
  return costsUnderCommonEstimates(source, [planned])[0];
}

/** Tells real gains over the default plan from those that come of rounding row estimates. */
export class Judge {
  constructor(
    private readonly baseline: Trial,
    private readonly minGain: number,
  ) {}

  seemsBetter({ cost, disabledNodes }: Trial): boolean {
    return disabledNodes <= this.baseline.disabledNodes && this.gains(this.baseline.cost, cost);
  }

  isBetter(candidate: Contender): boolean {
    if (!this.seemsBetter(candidate.trial)) return false;
    const { baseline, other } = this.commonCosts(candidate);
    return this.gains(baseline, other);
  }

  commonCosts({ trial, rewrite }: Contender): CommonCosts {
    const model = rewrite?.model ?? trial;
    const [baseline, other] = joinSameRelations(this.baseline, model)
      ? costsUnderCommonEstimates(this.baseline.source, [this.baseline.planned, model.planned])
      : [this.baseline, model].map(unroundedCost);
    // Rewritten SQL numbers its relations anew, and may fall short of its model.
    return { baseline, other: rewrite ? Math.max(other, unroundedCost(trial)) : other };
  }

  private gains(before: number, after: number): boolean {
    return after < before && after <= before * (1 - this.minGain);
  }
}
