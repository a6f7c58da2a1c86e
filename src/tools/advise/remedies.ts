// The changes that might get a better plan out of PostgreSQL, each planned as the server would plan it.
import { describeCuts } from '../../planner/describe-joins.js';
import type { ScriptQuery } from '../../planner/script.js';
import type { Settings } from '../../support/settings.js';
import { attemptTrial, isFinished, type Progress, runTrial, type Trial } from '../compare/trial.js';
import { type Refused, rewriteInOrder } from './rewrite/rewrite.js';

export type AdvisedSettings = Partial<Pick<Settings, 'join_collapse_limit' | 'from_collapse_limit' | 'geqo_threshold'>>;

export interface Remedy {
  readonly settings: AdvisedSettings;
  /** The advised SQL, planned under the advised settings. */
  readonly trial: Trial;
  /** For a rewrite, the plan whose order it is to follow, and why it does not quite. */
  readonly rewrite: { readonly model: Trial; readonly detours: readonly string[] } | null;
}

export interface Effort {
  readonly timeoutMs: number;
  readonly onProgress?: Progress;
}

/** The server plans the statement each time it runs, so more work than this is no remedy. */
const MOST_PAIRS = 20_000;
const MOST_RELATIONS = 2500;

/** Adds a `geqo_threshold` just high enough to keep each search exhaustive under these limits, if one is needed. */
function exhaustively(source: ScriptQuery, limits: AdvisedSettings): AdvisedSettings {
  const { geqo, enable_goo_join_search: goo, geqo_threshold: threshold } = source.settings;
  if (!geqo && !goo) return limits;
  // A greedy search shows the sizes of the join problems at little cost.
  const { planned } = runTrial(source, { search: 'goo', settings: { ...limits, goo_greedy_strategy: 'rows' } });
  const largest = Math.max(...planned.searches.map(({ items }) => items));
  return largest < threshold ? limits : { ...limits, geqo_threshold: largest + 1 };
}

/** The least raise of the collapse limits that undoes one of a trial's cuts; null if it has none. */
function nextLimits(limits: AdvisedSettings, { planned }: Trial): AdvisedSettings | null {
  const [cut] = describeCuts(planned).sort((a, b) => a.needed - b.needed);
  return cut ? { ...limits, [cut.setting]: cut.needed } : null;
}

/** From the smallest change to the largest that the server could afford. None relies on GEQO's luck. */
export function settingRemedies(baseline: Trial, { timeoutMs, onProgress }: Effort): Remedy[] {
  const { source } = baseline;
  const remedies: Remedy[] = [];
  const mostPairs = Math.max(MOST_PAIRS, 2 * baseline.pairsTried);
  for (let limits: AdvisedSettings | null = {}; limits !== null;) {
    const settings = exhaustively(source, limits);
    const changes = Object.entries(settings).map(([name, value]) => `${name} = ${value}`);
    let trial = baseline;
    if (changes.length > 0) {
      onProgress?.(changes.join(', '));
      const outcome = attemptTrial(source, {
        settings: { ...settings, max_join_relations: MOST_RELATIONS },
        timeoutMs,
      });
      if (!isFinished(outcome) || outcome.pairsTried > mostPairs) break;
      trial = outcome;
      remedies.push({ settings, trial, rewrite: null });
    }
    limits = nextLimits(limits, trial);
  }
  return remedies;
}

export function rewriteRemedy(baseline: Trial, model: Trial): Remedy | Refused {
  const rewritten = rewriteInOrder(baseline.source, model.planned);
  if ('refused' in rewritten) return rewritten;
  const settings = { join_collapse_limit: 1 };
  return { settings, trial: runTrial(rewritten.source, { settings }), rewrite: { model, detours: rewritten.detours } };
}
