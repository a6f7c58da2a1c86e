import { buildJoinlist, type Joinlist } from '../../../jointree/joinlist.js';
import type { PlannedStatement, SearchReport } from '../../../planner/plan-statement.js';
import { reusingAnalysis } from '../../../planner/reuse.js';
import type { ScriptQuery } from '../../../planner/script.js';
import { algorithmFor } from '../../../search/searches.js';
import { internals } from '../../../support/internals.js';
import type { Settings } from '../../../support/settings.js';
import { isFinished, runTrial, type Trial } from '../../compare/trial.js';
import type { Task } from '../../workload/runner.js';
import { planBaseline } from '../baseline.js';
import { Effort } from '../effort.js';
import { ADVISE_DEFAULTS } from '../inquiry.js';
import { type Judge, judgeByEstimates } from '../judge.js';
import type { AdvisedSettings } from '../remedies/remedy.js';
import { affordablePairs } from '../remedies/search-settings.js';
import { planningMsOf, type Time } from '../timing.js';

export interface Request {
  /** The server's, which a statement's own SET overrides now and later. */
  readonly current: Settings;
  readonly candidates: readonly AdvisedSettings[];
  readonly executions: number;
}

export interface StatementTimes {
  readonly before: Time;
  /** For each candidate; null where the server would take too long to plan. */
  readonly after: readonly (Time | null)[];
  readonly warnings: readonly string[];
}

interface Outline {
  /** Equal for settings that lead to the same searches, and so to the same plan. */
  readonly name: string;
  /** The items of the largest exhaustive search. */
  readonly largest: number;
}

/** A list that holds just another list asks for no search of its own. */
function unwrapped(list: Joinlist): Joinlist {
  if (list.length === 1 && typeof list[0] !== 'number') return unwrapped(list[0]);
  return list.map((item) => (typeof item === 'number' ? item : unwrapped(item)));
}

function joinlistsUnder(settings: Settings, { levels }: PlannedStatement): string {
  return JSON.stringify(levels.map(({ query }) => unwrapped(buildJoinlist(query.from, settings).joinlist)));
}

/**
 * Whether other collapse limits are sure to leave a trial as it is. They can also have acted on a tree from which joins
 * were then removed, and a hint can override them.
 */
function isCutAlike({ source, planned }: Trial, settings: Settings): boolean {
  const isPlain = planned.hints.length === 0 && planned.levels.every(({ removed }) => removed.length === 0);
  return isPlain && joinlistsUnder(source.settings, planned) === joinlistsUnder(settings, planned);
}

/** Tells what searches some settings lead to, without running them. */
function outliner(source: ScriptQuery, { planned }: Trial): (settings: Settings) => Outline {
  const relations = planned.plan.relations.length;
  const known = new Map<string, readonly SearchReport[]>();
  const trials: Trial[] = [];
  const planGreedily = (settings: Settings): Trial => {
    const alike = internals.takesShortcuts && trials.find((trial) => isCutAlike(trial, settings));
    if (alike) return alike;
    trials.push(runTrial(source, { search: 'goo', settings: { ...settings, goo_greedy_strategy: 'rows' } }));
    return trials.at(-1)!;
  };
  return (settings) => {
    const limits = [settings.join_collapse_limit, settings.from_collapse_limit];
    const key = limits.map((limit) => Math.min(limit, relations)).join();
    const greedy = known.get(key) ?? planGreedily(settings).planned.searches;
    known.set(key, greedy);
    const searches = greedy.map(({ aliases, items }) => ({
      aliases,
      items,
      algorithm: algorithmFor('postgres', settings, items),
    }));
    const largest = Math.max(0, ...searches.map(({ items, algorithm }) => (algorithm === 'dp' ? items : 0)));
    return { name: JSON.stringify(searches), largest };
  };
}

/** A small gain in cost is within the estimates' noise. A small loss may be too, but is counted. */
function executionMs(trial: Trial, baseline: Trial, judge: Judge): number {
  const isClearGain = (after: number, before: number): boolean => after <= before * (1 - ADVISE_DEFAULTS.minGain);
  if (!isClearGain(trial.cost, baseline.cost)) return judge.baselineMs * Math.max(trial.cost / baseline.cost, 1);
  const ms = judge.executionMs({ trial });
  return isClearGain(ms, judge.baselineMs) ? ms : judge.baselineMs;
}

export const TIMES_TASK: Task<Request, StatementTimes> = {
  name: 'times',
  run(given, { current, candidates, executions }, { options }) {
    const source = reusingAnalysis(given);
    const effort = new Effort(options.timeoutMs ?? ADVISE_DEFAULTS.timeoutMs);
    const baseline = planBaseline(source, effort);
    const judge = judgeByEstimates(baseline, effort);
    const before = { planningMs: baseline.planningMs / executions, executionMs: judge.baselineMs };
    const outlineOf = outliner(source, baseline.trial);
    const known = new Map<string, Time | null>([[outlineOf(source.settings).name, before]]);
    let tooMany = Infinity;

    const timeUnder = (settings: Settings, { largest }: Outline): Time | null => {
      if (largest >= tooMany) return null;
      const trial = effort.attempt('', source, { settings, mostPairs: affordablePairs(baseline) });
      if (isFinished(trial)) {
        return { planningMs: planningMsOf(trial) / executions, executionMs: executionMs(trial, baseline.trial, judge) };
      }
      tooMany = largest;
      return null;
    };
    const isOpen = ([name]: [string, unknown]): boolean =>
      source.settings[name as keyof Settings] === current[name as keyof Settings];
    const after = candidates.map((candidate) => {
      const settings = { ...source.settings, ...Object.fromEntries(Object.entries(candidate).filter(isOpen)) };
      const outline = outlineOf(settings);
      if (!known.has(outline.name)) known.set(outline.name, timeUnder(settings, outline));
      return known.get(outline.name) ?? null;
    });
    return { before, after, warnings: [...baseline.trial.warnings, ...effort.warnings] };
  },
};
