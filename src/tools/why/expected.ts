// The plan that the user expected, made by following hints, beside the one that the planner chooses.
import { DISABLE_COST } from '../../cost/costing.js';
import { explain } from '../../explain/explain.js';
import type { ScriptQuery } from '../../planner/script.js';
import { withHints } from '../../planner/statement-hints.js';
import { PgplanError } from '../../support/errors.js';
import { withSwitched } from '../../support/profile.js';
import { alignPlans } from '../check/plan-diff.js';
import { attemptTrial, isFinished, runTrial, type Trial } from '../compare/trial.js';
import { findDecision } from './decision.js';
import type { ExpectedPlan } from './result.js';
import { mostTablesIn, raisedLimits } from './trials.js';

/** A search without limits can take for ever. This many pairs take a few seconds. */
const MOST_PAIRS = 500_000;

function failuresIn({ planned }: Trial): number {
  return planned.hints.filter(({ followed }) => !followed).length;
}

/** Before PostgreSQL 18 a step that a hint disables adds ten billion to the cost, which would hide the real difference. */
function withPlainCosts(source: ScriptQuery, baseline: Trial): ScriptQuery {
  const { profile } = source;
  if (profile.countsDisabledNodes || baseline.cost >= DISABLE_COST) return source;
  return { ...source, profile: withSwitched(profile, ['countsDisabledNodes']) };
}

/** The settings under which the search tries every join order; none if it does already. */
function openSearch(trial: Trial): Record<string, number> {
  const { geqo, geqo_threshold } = trial.source.settings;
  const tables = mostTablesIn(trial);
  return { ...raisedLimits(trial), ...(geqo && tables >= geqo_threshold && { geqo_threshold: tables + 1 }) };
}

export function expectedPlan(baseline: Trial, hint: string, timeoutMs: number): ExpectedPlan {
  const source = withPlainCosts(withHints(baseline.source, hint), baseline);
  if (source.hints?.every(({ hints }) => hints.length === 0))
    throw new PgplanError('input', 'the hint is empty', 'Write one such as IndexScan(o orders_pkey).');
  const asGiven = runTrial(source, { timeoutMs });
  const settings = failuresIn(asGiven) > 0 ? openSearch(asGiven) : {};
  const opened =
    Object.keys(settings).length > 0 &&
    attemptTrial(source, { settings, timeoutMs: timeoutMs / 2, mostPairs: MOST_PAIRS });
  const trial = opened && isFinished(opened) && failuresIn(opened) < failuresIn(asGiven) ? opened : asGiven;
  const { cost, plan, planned } = trial;
  const [before, after] = [baseline.plan, plan].map((each) =>
    explain({ plan: each, serverVersion: source.profile.version }).split('\n'),
  );
  return {
    cost,
    plan,
    hints: planned.hints,
    settings: trial === asGiven ? {} : settings,
    alignment: alignPlans(before, after),
    decision: findDecision(baseline.plan, plan),
  };
}
