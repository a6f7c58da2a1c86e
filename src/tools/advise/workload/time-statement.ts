import type { ScriptQuery } from '../../../planner/script.js';
import { algorithmFor } from '../../../search/searches.js';
import type { Settings } from '../../../support/settings.js';
import { isFinished, runTrial, type Trial } from '../../compare/trial.js';
import type { Task } from '../../workload/runner.js';
import { planBaseline } from '../baseline.js';
import { Effort } from '../effort.js';
import { ADVISE_DEFAULTS } from '../inquiry.js';
import { judgeByEstimates } from '../judge.js';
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

/** Tells which settings lead to the same searches, and so to the same plan, without running those searches. */
function searchNamer(source: ScriptQuery, { planned }: Trial): (settings: Settings) => string {
  const relations = planned.plan.relations.length;
  const outlines = new Map<string, Trial['planned']['searches']>();
  return (settings) => {
    const key = [settings.join_collapse_limit, settings.from_collapse_limit]
      .map((limit) => Math.min(limit, relations))
      .join();
    const searches =
      outlines.get(key) ??
      runTrial(source, { search: 'goo', settings: { ...settings, goo_greedy_strategy: 'rows' } }).planned.searches;
    outlines.set(key, searches);
    return JSON.stringify(searches.map(({ aliases, items }) => [aliases, algorithmFor('postgres', settings, items)]));
  };
}

export const TIMES_TASK: Task<Request, StatementTimes> = {
  name: 'times',
  run(source, { current, candidates, executions }, { options }) {
    const effort = new Effort(options.timeoutMs ?? ADVISE_DEFAULTS.timeoutMs);
    const baseline = planBaseline(source, effort);
    const judge = judgeByEstimates(baseline);
    const before = { planningMs: baseline.planningMs / executions, executionMs: judge.baselineMs };
    const nameOf = searchNamer(source, baseline.trial);
    const known = new Map<string, Time | null>([[nameOf(source.settings), before]]);

    const timeUnder = (settings: Settings): Time | null => {
      const trial = effort.attempt('', source, { settings, mostPairs: affordablePairs(baseline) });
      if (!isFinished(trial)) return null;
      const ms = judge.executionMs({ trial });
      // A small gain in cost is within the estimates' noise. A small loss may be too, but is counted.
      const isNoise = ms < before.executionMs && ms > before.executionMs * (1 - ADVISE_DEFAULTS.minGain);
      return ms === Infinity
        ? null
        : { planningMs: planningMsOf(trial) / executions, executionMs: isNoise ? before.executionMs : ms };
    };
    const after = candidates.map((candidate) => {
      const open = Object.entries(candidate).filter(
        ([name]) => source.settings[name as keyof Settings] === current[name as keyof Settings],
      );
      const settings = { ...source.settings, ...Object.fromEntries(open) };
      const name = nameOf(settings);
      if (!known.has(name)) known.set(name, timeUnder(settings));
      return known.get(name) ?? null;
    });
    const own = baseline.trial.warnings.filter((warning) => !source.catalog.warnings.includes(warning));
    return { before, after, warnings: [...own, ...effort.warnings] };
  },
};
