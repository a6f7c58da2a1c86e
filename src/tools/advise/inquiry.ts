import { reusingAnalysis } from '../../planner/reuse.js';
import type { ScriptQuery } from '../../planner/script.js';
import { checkTimeLimit } from '../../support/budget.js';
import { PgplanError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { byCost, isFinished, NO_COLLAPSE_LIMITS, type Progress, type Trial } from '../compare/trial.js';
import { type Baseline, planBaseline } from './baseline.js';
import { type Cause, causesOf } from './causes.js';
import { type Bar, clears, LEAST_SAVING_MS, type Timed } from './choice.js';
import { Effort } from './effort.js';
import type { Judge } from './judge.js';
import { defaultKinds, MAKERS } from './remedies/remedies.js';
import { type Obstacle, type Remedy, REMEDY_KINDS, type RemedyKind, type Situation } from './remedies/remedy.js';
import { planningMsOf, type Time, totalMs } from './timing.js';

export interface InquiryOptions {
  /** The share of the time, planning included, that advice must save. 0.5 unless given, and 0.2 where it is measured. */
  readonly minGain?: number;
  /** How many executions share one plan, as those of a prepared statement can. 1 unless given. */
  readonly executions?: number;
  /** The kinds of advice to consider. Unless given: settings, rewrites, and hints if the server takes them. */
  readonly via?: readonly RemedyKind[];
  /** For all the planning of one call; 60,000 unless given. What is not tried by then is left out, with a warning. */
  readonly timeoutMs?: number;
  readonly onProgress?: Progress;
}

export const ADVISE_DEFAULTS = {
  minGain: 0.5,
  measuredGain: 0.2,
  workloadGain: 0.1,
  timeoutMs: 60_000,
  runTimeoutMs: 10_000,
} as const;

export function checkOptions({ minGain = 0, executions = 1, via, timeoutMs = 1 }: InquiryOptions): void {
  if (!(minGain >= 0 && minGain < 1)) throw new PgplanError('input', 'the least gain must be from 0 to below 100%');
  if (!(executions >= 1)) throw new PgplanError('input', 'the executions that share a plan must be 1 or more');
  checkTimeLimit(timeoutMs);
  const hint = `The kinds are ${REMEDY_KINDS.join(', ')}.`;
  if (via && (!Array.isArray(via) || via.length === 0))
    throw new PgplanError('input', 'via must list a kind of advice', hint);
  const unknown = via?.find((kind) => !REMEDY_KINDS.includes(kind));
  if (unknown !== undefined) {
    throw new PgplanError(
      'input',
      `there is no kind of advice "${unknown}"`,
      didYouMean(unknown, REMEDY_KINDS) ?? hint,
    );
  }
}

/** The search for advice on one statement: its default plan, better plans, and the remedies that might get them. */
export class Inquiry {
  readonly source: ScriptQuery;
  readonly effort: Effort;
  readonly baseline: Baseline;
  readonly causes: readonly Cause[];
  readonly kinds: readonly RemedyKind[];
  readonly executions: number;
  /** All that `explore` has found so far. */
  readonly remedies: Remedy[] = [];
  readonly obstacles: Obstacle[] = [];
  /** The best plans that no collapse limit has cut and that GEQO has no part in, as of the last `explore`. */
  freePlans: readonly Trial[] = [];
  private hasExplored = false;

  constructor(source: ScriptQuery, options: InquiryOptions) {
    checkOptions(options);
    this.source = reusingAnalysis(source);
    this.executions = options.executions ?? 1;
    this.kinds = options.via ?? defaultKinds(source);
    this.effort = new Effort(options.timeoutMs ?? ADVISE_DEFAULTS.timeoutMs, options.onProgress);
    this.baseline = planBaseline(this.source, this.effort);
    this.causes = this.baseline.isExact ? causesOf(this.baseline.trial) : [];
  }

  baselineTime(judge: Judge): Time {
    return { planningMs: this.baseline.planningMs / this.executions, executionMs: judge.baselineMs };
  }

  timed(remedy: Remedy, judge: Judge): Timed {
    const planningMs = planningMsOf(remedy.trial) / this.executions;
    return { remedy, time: { planningMs, executionMs: judge.executionMs(remedy) } };
  }

  /** Adds the remedies that suit what the judge knows. */
  explore(judge: Judge, bar: Bar): void {
    const { baseline, effort } = this;
    const before = this.baselineTime(judge);
    const doubtsEstimates = judge.guidance !== undefined;
    if (this.causes.length > 0 || doubtsEstimates) this.freePlans = this.searchFreely(judge);
    const leastCost = doubtsEstimates ? 0 : (this.freePlans[0]?.cost ?? 0);
    const couldPay = (cost: number): boolean =>
      clears(bar, before, {
        planningMs: 0,
        executionMs: before.executionMs * Math.min(cost / baseline.trial.cost || 0, 1),
      });
    const isPlanningSlow =
      before.planningMs >= LEAST_SAVING_MS && before.planningMs >= (bar.minGain / 2) * totalMs(before);
    const models = this.freePlans.filter(
      ({ cost }) => doubtsEstimates || (cost < baseline.trial.cost && couldPay(cost)),
    );
    const situation: Situation = {
      baseline,
      effort,
      // Spelling out the server's own order spares it the search.
      models: isPlanningSlow ? [...models, baseline.trial] : models,
      leastCost,
      isOrderPoor: this.causes.length > 0 && couldPay(leastCost),
      planningBudgetMs: totalMs(before) * (1 - bar.minGain / 2) * this.executions,
      isPlanningSlow,
      doubtsEstimates,
    };
    for (const { kind, make, followsModels } of MAKERS) {
      if (!this.kinds.includes(kind) || (this.hasExplored && !followsModels)) continue;
      for (const made of make(situation)) {
        if ('obstacle' in made) this.obstacles.push(made);
        else this.remedies.push(made);
      }
    }
    this.hasExplored = true;
  }

  private searchFreely({ guidance }: Judge): Trial[] {
    const source = { ...this.source, guidance };
    const plans = (['adaptive', 'goo'] as const).flatMap((search) => {
      const outcome = this.effort.attempt(`the ${search} search`, source, { search, settings: NO_COLLAPSE_LIMITS });
      if (isFinished(outcome)) return outcome;
      if (this.effort.remainingMs > 0)
        this.effort.warnings.add(`a better plan may have been missed: ${outcome.skipped}`);
      return [];
    });
    return plans.sort(byCost);
  }
}
