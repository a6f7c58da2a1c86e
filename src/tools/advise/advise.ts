import type { PlanNode } from '../../explain/plan-tree.js';
import { type CatalogSource, readQuery, type ScriptOptions, type ScriptQuery } from '../../planner/script.js';
import { PgplanError } from '../../support/errors.js';
import {
  attemptTrial,
  byCost,
  isFinished,
  NO_COLLAPSE_LIMITS,
  type Progress,
  runTrial,
  type Trial,
} from '../compare/trial.js';
import { type Cause, causesOf } from './causes.js';
import { type CommonCosts, Judge } from './judge.js';
import { type AdvisedSettings, type Effort, rewriteRemedy, settingRemedies } from './remedies.js';
import { scriptFor } from './script.js';
import { statementText } from './statement-text.js';

export interface AdviseOptions extends ScriptOptions {
  /** The share of the default plan's cost that advice must save. 0.05 unless given. */
  readonly minGain?: number;
  /** For each search; 30,000 unless given. If PostgreSQL's own runs longer that is an error, and else a warning. */
  readonly timeoutMs?: number;
  readonly onProgress?: Progress;
}

/**
 * - `settings`: run the same SQL under `settings`.
 * - `rewrite`: run the new `sql` under `settings`.
 * - `no-gain`: no plan was found that is cheaper by `minGain`.
 * - `illusory`: one seems to be, but not under common row estimates.
 * - `out-of-reach`: one is, but no safe change gets it out of PostgreSQL.
 */
export type Verdict = 'settings' | 'rewrite' | 'no-gain' | 'illusory' | 'out-of-reach';

export interface Advice {
  readonly verdict: Verdict;
  /** Of PostgreSQL's plan for the statement as it stands. */
  readonly baselineCost: number;
  /** Of PostgreSQL's plan for `sql` under `settings`. */
  readonly advisedCost: number;
  /** The changes to make; empty without advice. */
  readonly settings: AdvisedSettings;
  /** The statement to run. It is the one given unless the verdict is `rewrite`. */
  readonly sql: string;
  /** `sql` with its settings, PREPARE and values. For a statement that may change data it only shows the plan. */
  readonly script: string;
  /** Of the cheapest plan that any search found. */
  readonly bestCost: number;
  /** The default and the advised join order under one set of row estimates; for `illusory`, the cheapest instead. */
  readonly commonCosts: CommonCosts;
  readonly causes: readonly Cause[];
  /** The pairs of relations that the server's join search tries, each time it plans the statement. */
  readonly planningWork: { readonly baseline: number; readonly advised: number };
  /** What kept the advice from the cheapest plan. */
  readonly obstacles: readonly string[];
  readonly baselinePlan: PlanNode;
  readonly advisedPlan: PlanNode;
  readonly warnings: readonly string[];
}

export const ADVISE_DEFAULTS = { minGain: 0.05, timeoutMs: 30_000 } as const;

/** A smaller change is preferred if it costs no more than this times the best. */
const AS_GOOD = 1.05;

/** Plans that no collapse limit has cut, and that GEQO has no part in. */
function searchFreely({ source }: Trial, { timeoutMs, onProgress }: Effort, warnings: Set<string>): Trial[] {
  return (['adaptive', 'goo'] as const).flatMap((search) => {
    onProgress?.(`the ${search} search`);
    const outcome = attemptTrial(source, { search, settings: NO_COLLAPSE_LIMITS, timeoutMs });
    if (isFinished(outcome)) return outcome;
    warnings.add(`a better plan may have been missed: ${outcome.skipped}`);
    return [];
  });
}

export function adviseQuery(source: ScriptQuery, options: AdviseOptions = {}): Advice {
  const { minGain = ADVISE_DEFAULTS.minGain, timeoutMs = ADVISE_DEFAULTS.timeoutMs, onProgress } = options;
  if (!(minGain >= 0 && minGain < 1)) throw new PgplanError('input', 'the least gain must be from 0 to below 100%');
  const effort = { timeoutMs, onProgress };
  onProgress?.("PostgreSQL's own search");
  const baseline = runTrial(source, { timeoutMs });
  const causes = causesOf(baseline);
  const warnings = new Set(baseline.warnings);
  const judge = new Judge(baseline, minGain);

  const bySettings = causes.length > 0 ? settingRemedies(baseline, effort) : [];
  const free = causes.length > 0 ? searchFreely(baseline, effort, warnings) : [];
  const [best] = [baseline, ...bySettings.map(({ trial }) => trial), ...free].sort(byCost);
  const models = free.filter((trial) => judge.isBetter({ trial, rewrite: null })).sort(byCost);
  const rewrites = models.map((model) => rewriteRemedy(baseline, model));
  const remedies = [...bySettings, ...rewrites.filter((outcome) => 'trial' in outcome)].filter((remedy) =>
    judge.isBetter(remedy),
  );
  const lowest = Math.min(...remedies.map(({ trial }) => trial.cost));
  const chosen = remedies.find(({ trial }) => trial.cost <= lowest * AS_GOOD);

  const advised = chosen?.trial ?? baseline;
  const without = models.length > 0 ? 'out-of-reach' : judge.seemsBetter(best) ? 'illusory' : 'no-gain';
  const verdict = chosen ? (chosen.rewrite ? 'rewrite' : 'settings') : without;
  const fallsShort = models.length > 0 && (!chosen || advised.cost > models[0].cost * AS_GOOD);
  return {
    verdict,
    baselineCost: baseline.cost,
    advisedCost: advised.cost,
    settings: chosen?.settings ?? {},
    sql: statementText(advised.source),
    script: scriptFor(source, {
      settings: chosen?.settings ?? {},
      query: chosen?.rewrite ? advised.source.script : undefined,
    }),
    bestCost: Math.min(best.cost, advised.cost),
    commonCosts: judge.commonCosts(chosen ?? { trial: verdict === 'illusory' ? best : baseline, rewrite: null }),
    causes,
    planningWork: { baseline: baseline.pairsTried, advised: advised.pairsTried },
    obstacles: fallsShort ? obstaclesTo(rewrites[0]) : [],
    baselinePlan: baseline.plan,
    advisedPlan: advised.plan,
    warnings: [...warnings],
  };
}

function obstaclesTo(outcome: ReturnType<typeof rewriteRemedy>): string[] {
  if ('refused' in outcome) return [`The SQL cannot be rewritten safely: ${outcome.refused}.`];
  const detours = outcome.rewrite?.detours ?? [];
  if (detours.length > 0) return detours.map((detour) => `In rewritten SQL ${detour}.`);
  return ['Written in the cheapest order, the joins get other row estimates or methods, and cost more.'];
}

/**
 * Finds out whether a statement loses to PostgreSQL's join search, and the smallest change that gains most.
 *
 * @example
 * const { verdict, settings, sql, baselineCost, advisedCost } = adviseSql(nineJoins, catalog);
 * settings; // { join_collapse_limit: 9 }
 *
 * @throws {PgplanError} for any bad input.
 */
export function adviseSql(sql: string, catalog: CatalogSource, options: AdviseOptions = {}): Advice {
  return adviseQuery(readQuery(sql, catalog, options), options);
}
