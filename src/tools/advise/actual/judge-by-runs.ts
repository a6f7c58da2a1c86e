import type { Guidance } from '../../../query/guidance.js';
import type { Trial } from '../../compare/trial.js';
import type { Contender, Judge } from '../judge.js';
import { msPerCost } from '../timing.js';
import { learn } from './learn.js';
import type { Misestimate } from './misestimates.js';
import { shapeOf } from './plan-shape.js';
import { Recoster } from './recost.js';
import type { Run } from './run.js';

/** Costs plans with the rows that real runs had. */
export class JudgeByRuns implements Judge {
  readonly baselineMs: number;
  readonly guidance: Guidance;
  readonly misestimates: readonly Misestimate[];
  /** By the syntax tree, since a rewrite numbers its relations anew. */
  private readonly recosters = new Map<object, Recoster>();
  private readonly rate: number;

  /** `measuredMs` is the time of the statement as it stands, whose run is the first. */
  constructor(
    { source, plan }: Trial,
    private readonly runs: readonly Run[],
    measuredMs: number | undefined,
  ) {
    const { guidance, misestimates } = learn(source, runs);
    [this.guidance, this.misestimates] = [guidance, misestimates];
    const recoster = new Recoster(source, guidance);
    this.recosters.set(source.syntax.query, recoster);
    const cost = recoster.costOf(plan);
    const usual = msPerCost(source.settings);
    this.baselineMs = measuredMs ?? usual * cost;
    // A gain must show both in the costs and against the clock. A run that was slow for its cost makes all plans slow.
    const isOurPlan = runs.length > 0 && shapeOf(runs[0].plan) === shapeOf(plan);
    this.rate = isOurPlan && cost > 0 ? Math.max(usual, this.baselineMs / cost) : usual;
  }

  executionMs({ trial: { source, plan } }: Contender): number {
    let recoster = this.recosters.get(source.syntax.query);
    if (!recoster) {
      recoster = new Recoster(source, learn(source, this.runs).guidance);
      this.recosters.set(source.syntax.query, recoster);
    }
    return this.rate * recoster.costOf(plan);
  }
}
