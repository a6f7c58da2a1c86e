import type { Settings } from '../../../support/settings.js';
import type { AdvisedSettings } from '../remedies/remedy.js';

const LIMITS = [1, 2, 4, 6, 8, 9, 10, 11, 12, 14, 16, 20, 24, 32];
const THRESHOLDS = [8, 10, 12, 14, 16, 18];
/** Above this an exhaustive search is seldom affordable. */
const MOST_EXHAUSTIVE = 20;

/** The sets of join-search settings to try in place of `current`, those with fewer changes first. */
export function candidateSettings(current: Settings): AdvisedSettings[] {
  const limits = LIMITS.flatMap((limit): AdvisedSettings[] => {
    const sets = [
      { join_collapse_limit: limit },
      { from_collapse_limit: limit },
      { join_collapse_limit: limit, from_collapse_limit: limit },
    ];
    const needsThreshold = current.geqo && limit >= current.geqo_threshold && limit <= MOST_EXHAUSTIVE;
    return needsThreshold ? sets.flatMap((set) => [set, { ...set, geqo_threshold: limit + 1 }]) : sets;
  });
  const changes = [...limits, ...THRESHOLDS.map((threshold) => ({ geqo: true, geqo_threshold: threshold }))]
    .map((set) => Object.entries(set).filter(([name, value]) => current[name as keyof Settings] !== value))
    .filter((entries) => entries.length > 0)
    .sort((a, b) => a.length - b.length);
  return [...new Map(changes.map((entries) => [entries.join(), Object.fromEntries(entries)])).values()];
}
