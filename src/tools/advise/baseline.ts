import type { ScriptQuery } from '../../planner/script.js';
import { isFinished, runTrial, type Trial } from '../compare/trial.js';
import type { Effort } from './effort.js';
import { pairsOf, planningMsOf, planningMsOfPairs } from './timing.js';

/** What the server does with the statement as it stands. */
export interface Baseline {
  readonly trial: Trial;
  readonly pairs: number;
  readonly planningMs: number;
  /** False if its search is too long to follow. `trial` is then a quicker search's, and the figures are the least. */
  readonly isExact: boolean;
}

/** Seconds of a server's time, which is enough to know that planning is the problem. */
const MOST_PAIRS = 400_000;

export function planBaseline(source: ScriptQuery, effort: Effort): Baseline {
  // The other half is for finding a way out.
  const timeoutMs = effort.remainingMs / 2;
  const own = effort.attempt("PostgreSQL's own search", source, { mostPairs: MOST_PAIRS, timeoutMs });
  if (isFinished(own)) return { trial: own, pairs: pairsOf(own), planningMs: planningMsOf(own), isExact: true };

  effort.warnings.add(`PostgreSQL's own plan is not known, and a quicker search's stands for it: ${own.skipped}`);
  const adaptive = effort.attempt('the adaptive search', source, { search: 'adaptive', timeoutMs: timeoutMs / 2 });
  // pgplan searches about as fast as a server.
  const pairs = Math.min(MOST_PAIRS, source.settings.max_join_relations, Math.ceil(timeoutMs / planningMsOfPairs(1)));
  return {
    trial: isFinished(adaptive) ? adaptive : runTrial(source, { search: 'goo', timeoutMs }),
    pairs,
    planningMs: planningMsOfPairs(pairs),
    isExact: false,
  };
}
