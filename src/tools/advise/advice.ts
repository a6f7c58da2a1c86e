// The result of an inquiry, as plain data.
import type { PlanNode } from '../../explain/plan-tree.js';
import { byCost, type Trial } from '../compare/trial.js';
import type { Misestimate } from './actual/misestimates.js';
import type { Cause } from './causes.js';
import { type Bar, choose, clears, type Timed } from './choice.js';
import type { Inquiry } from './inquiry.js';
import { type CommonCosts, commonCosts, type Judge } from './judge.js';
import type { AdvisedSettings, Remedy, RemedyKind } from './remedies/remedy.js';
import { scriptFor } from './script.js';
import { statementText } from './statement-text.js';
import { pairsOf, type Time } from './timing.js';

/**
 * - `settings`: run the same SQL under `settings`.
 * - `hints`: run `sql` under `settings`. The hints are in the settings for PostgreSQL 19, and in a comment before that.
 * - `rewrite`: run the new `sql` under `settings`.
 * - `no-gain`: nothing was found that is faster by `minGain`, planning included.
 * - `illusory`: a plan seems cheaper, but not under row estimates that are the same for every join order.
 * - `out-of-reach`: a plan is faster, but no safe change gets it out of PostgreSQL.
 */
export type Verdict = RemedyKind | 'no-gain' | 'illusory' | 'out-of-reach';

export interface Alternative {
  readonly kind: RemedyKind;
  readonly settings: AdvisedSettings;
  readonly sql: string;
  readonly script: string;
  readonly cost: number;
  readonly time: Time;
}

export interface Advice {
  readonly verdict: Verdict;
  /** Of PostgreSQL's plan for the statement as it stands. */
  readonly baselineCost: number;
  /** Of PostgreSQL's plan for `sql` under `settings`. Where its estimates are wrong, the faster plan is the dearer. */
  readonly advisedCost: number;
  /** The changes to make; empty without advice. */
  readonly settings: AdvisedSettings;
  /** The statement to run. It is the one given unless the verdict is `rewrite`, or it has gained a hint comment. */
  readonly sql: string;
  /** `sql` with its settings, PREPARE and values. For a statement that may change data it only shows the plan. */
  readonly script: string;
  readonly time: {
    /** What the times rest on: the planner's costs, the rows of a run that was given, or runs of each. */
    readonly basis: 'estimated' | 'actual' | 'measured';
    readonly baseline: Time;
    readonly advised: Time;
    /** Whether the baseline was given up, and so takes at least this long. */
    readonly isCutOff: boolean;
  };
  /** The best remedy of each other kind that is also worth applying. */
  readonly alternatives: readonly Alternative[];
  /** Of the cheapest plan that any search found. */
  readonly bestCost: number;
  /** The default and the advised join order under one set of row estimates; for `illusory`, the cheapest instead. */
  readonly commonCosts: CommonCosts;
  readonly causes: readonly Cause[];
  /** Where the estimates of a real run went wrong, the worst first. */
  readonly misestimates: readonly Misestimate[];
  /** The pairs of relations that the server's join search tries, each time it plans the statement. */
  readonly planningWork: { readonly baseline: number; readonly advised: number };
  /** What kept the advice from the cheapest plan. */
  readonly obstacles: readonly string[];
  readonly baselinePlan: PlanNode;
  readonly advisedPlan: PlanNode;
  readonly warnings: readonly string[];
}

export interface Findings {
  readonly judge: Judge;
  readonly bar: Bar;
  readonly basis: Advice['time']['basis'];
  readonly before: Time;
  readonly isCutOff: boolean;
  readonly timed: readonly Timed[];
  readonly misestimates: readonly Misestimate[];
}

/** Costs this close count as the same. */
export const AS_GOOD = 1.05;

function obstaclesTo(model: Trial, { obstacles, remedies, kinds }: Inquiry): string[] {
  const refusals = obstacles.filter((each) => each.model === model).map(({ obstacle }) => obstacle);
  if (!kinds.includes('rewrite'))
    return [...refusals, 'A rewrite might get the best plan, but is not among the kinds of advice asked for.'];
  if (refusals.length > 0) return refusals;
  const rewrite = remedies.find(({ aim }) => aim?.model === model);
  if (!rewrite?.aim || rewrite.trial.cost <= model.cost * AS_GOOD) return [];
  if (rewrite.aim.detours.length > 0) return rewrite.aim.detours.map((detour) => `In rewritten SQL ${detour}.`);
  return ['Written in the cheapest order, the joins get other row estimates or methods, and cost more.'];
}

/** What there is to say of the best plan found, where plans are judged by their costs. */
function reach(
  inquiry: Inquiry,
  findings: Findings,
  best: Trial,
  advised: Trial,
): Pick<Advice, 'verdict' | 'obstacles'> {
  const { judge, bar, before, timed } = findings;
  const baseline = inquiry.baseline.trial;
  const gainOf = (trial: Trial): Time => ({ ...before, executionMs: judge.executionMs({ trial }) });
  const model = inquiry.freePlans.find(
    (trial) => trial.cost * AS_GOOD < advised.cost && clears(bar, before, gainOf(trial)),
  );
  const obstacles = model ? obstaclesTo(model, inquiry) : [];
  if (obstacles.length > 0 || advised !== baseline) return { verdict: 'out-of-reach', obstacles };

  if (best.cost * AS_GOOD < baseline.cost) {
    const common = commonCosts(baseline, { trial: best });
    if (common.other * AS_GOOD >= common.baseline) return { verdict: 'illusory', obstacles };
  }
  const isEatenUp = timed.some(
    ({ time }) => time.executionMs <= before.executionMs * (1 - bar.minGain) && time.planningMs > before.planningMs,
  );
  return {
    verdict: 'no-gain',
    obstacles: isEatenUp ? ['Finding the cheaper plan takes the server much of the time that it saves.'] : [],
  };
}

export function conclude(inquiry: Inquiry, findings: Findings): Advice {
  const { source, causes, effort } = inquiry;
  const { bar, basis, before, isCutOff, timed, misestimates } = findings;
  const baseline = inquiry.baseline.trial;
  const [chosen, ...others] = choose(bar, before, timed) as [Timed | undefined, ...Timed[]];
  const advised = chosen?.remedy.trial ?? baseline;
  // Plans that were costed with other rows cannot be compared with these.
  const free = inquiry.freePlans.filter((trial) => !trial.source.guidance);
  const [best] = [baseline, ...free, ...inquiry.remedies.map(({ trial }) => trial)].sort(byCost);
  const { verdict, obstacles } =
    basis === 'estimated'
      ? reach(inquiry, findings, best, advised)
      : {
          verdict: 'no-gain' as const,
          obstacles: chosen ? [] : [...new Set(inquiry.obstacles.map(({ obstacle }) => obstacle))],
        };
  const spell = ({
    settings,
    query,
  }: Pick<Remedy, 'settings' | 'query'>): Pick<Advice, 'settings' | 'sql' | 'script'> => ({
    settings,
    sql: query ?? statementText(source),
    script: scriptFor(source, { settings, query }),
  });
  return {
    verdict: chosen?.remedy.kind ?? verdict,
    baselineCost: baseline.cost,
    advisedCost: advised.cost,
    ...spell(chosen?.remedy ?? { settings: {} }),
    time: { basis, baseline: before, advised: chosen?.time ?? before, isCutOff },
    alternatives: others.map(({ remedy, time }) => ({
      kind: remedy.kind,
      ...spell(remedy),
      cost: remedy.trial.cost,
      time,
    })),
    bestCost: Math.min(best.cost, advised.cost),
    commonCosts: commonCosts(baseline, chosen?.remedy ?? { trial: verdict === 'illusory' ? best : baseline }),
    causes,
    misestimates,
    planningWork: { baseline: inquiry.baseline.pairs, advised: chosen ? pairsOf(advised) : inquiry.baseline.pairs },
    obstacles,
    baselinePlan: baseline.plan,
    advisedPlan: advised.plan,
    warnings: [...new Set([...baseline.warnings, ...advised.warnings, ...effort.warnings])],
  };
}
