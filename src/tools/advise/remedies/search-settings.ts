// Settings that widen the server's join search where it misses a plan, or narrow it where it takes too long.
import { describeCuts } from '../../../planner/describe-joins.js';
import { isFinished, NO_COLLAPSE_LIMITS, type Trial } from '../../compare/trial.js';
import type { Baseline } from '../baseline.js';
import { planningMsOf, planningMsOfPairs } from '../timing.js';
import { type AdvisedSettings, describeSettings, type Remedy, type Situation } from './remedy.js';

/** A search this long takes the server a good part of a second, and a rewrite serves better. */
const MOST_PAIRS = 30_000;
/** Where a search has come this near to the best plan, a wider one only takes longer. */
const AS_GOOD = 1.01;
const LOWER_LIMITS = [1, 2, 4, 6, 8, 10];
/** For fewer items GEQO does more work than the exhaustive search can. */
const LEAST_FOR_GEQO = 8;

export function affordablePairs({ isExact, pairs }: Baseline): number {
  return Math.max(MOST_PAIRS, isExact ? pairs : 0);
}

/** Null if the server would take too long to plan under these settings. */
export function trySettings(situation: Situation, settings: AdvisedSettings): Remedy | null {
  const { baseline, effort, planningBudgetMs } = situation;
  const mostPairs = Math.min(affordablePairs(baseline), planningBudgetMs / planningMsOfPairs(1));
  const trial = effort.attempt(describeSettings(settings), baseline.trial.source, { settings, mostPairs });
  return isFinished(trial) && planningMsOf(trial) <= planningBudgetMs ? { kind: 'settings', settings, trial } : null;
}

/** A greedy search shows the cuts and the sizes of the join problems at little cost. */
function outline({ baseline, effort }: Situation, limits: AdvisedSettings): Trial | null {
  const settings = { ...limits, goo_greedy_strategy: 'rows' } as const;
  const trial = effort.attempt('the sizes of the joins', baseline.trial.source, { search: 'goo', settings });
  return isFinished(trial) ? trial : null;
}

function largestProblem({ planned }: Trial): number {
  return Math.max(0, ...planned.searches.map(({ items }) => items));
}

/** The fewest items that the server does not search exhaustively. */
function heuristicsFrom({ source: { settings } }: Trial): number {
  return settings.geqo || settings.enable_goo_join_search ? settings.geqo_threshold : Infinity;
}

/** The limits are raised one cut at a time, and `geqo_threshold` just enough to keep the search exhaustive. */
function* exhaustiveSearches(situation: Situation): Generator<Remedy> {
  for (let limits: AdvisedSettings = {}, shape = outline(situation, limits); shape !== null;) {
    const largest = largestProblem(shape);
    const settings = largest < heuristicsFrom(shape) ? limits : { ...limits, geqo_threshold: largest + 1 };
    if (Object.keys(settings).length > 0) {
      const remedy = trySettings(situation, settings);
      if (remedy === null) return;
      yield remedy;
    }
    const [cut] = describeCuts(shape.planned).sort((a, b) => a.needed - b.needed);
    if (!cut) return;
    limits = { ...limits, [cut.setting]: cut.needed };
    shape = outline(situation, limits);
  }
}

/** Limits that cut nothing, so that GEQO gets the whole join. */
function wholeJoinToGeqo(situation: Situation): Remedy | null {
  const whole = outline(situation, NO_COLLAPSE_LIMITS);
  if (whole === null || largestProblem(whole) < heuristicsFrom(whole)) return null;
  let limits: AdvisedSettings = {};
  for (let shape = outline(situation, limits); shape !== null; shape = outline(situation, limits)) {
    const [cut] = describeCuts(shape.planned);
    if (!cut) return Object.keys(limits).length > 0 ? trySettings(situation, limits) : null;
    limits = { ...limits, [cut.setting]: Math.max(cut.needed, largestProblem(whole)) };
  }
  return null;
}

export function* widerSearches(situation: Situation): Generator<Remedy> {
  for (const remedy of exhaustiveSearches(situation)) {
    yield remedy;
    if (remedy.trial.cost <= situation.leastCost * AS_GOOD) return;
  }
  const byGeqo = wholeJoinToGeqo(situation);
  if (byGeqo) yield byGeqo;
}

export function* narrowerSearches(situation: Situation): Generator<Remedy> {
  const { settings } = situation.baseline.trial.source;
  const shape = outline(situation, {});
  if (shape === null) return;
  const largest = largestProblem(shape);
  const cutsBy = (limits: AdvisedSettings): string[] =>
    describeCuts((outline(situation, limits) ?? shape).planned).map(({ setting }) => setting);
  const tried: AdvisedSettings[] = [];
  for (const limit of LOWER_LIMITS.filter((each) => each < largest)) {
    const lowered = (['join_collapse_limit', 'from_collapse_limit'] as const).filter((name) => limit < settings[name]);
    const cutting = cutsBy(Object.fromEntries(lowered.map((name) => [name, limit])));
    const names = lowered.filter((name) => cutting.includes(name));
    if (names.length > 1) tried.push({ join_collapse_limit: limit });
    if (names.length > 0) tried.push(Object.fromEntries(names.map((name) => [name, limit])));
  }
  if (largest >= LEAST_FOR_GEQO && largest < heuristicsFrom(shape)) {
    tried.push({
      ...(!settings.geqo && { geqo: true }),
      ...(largest < settings.geqo_threshold && { geqo_threshold: largest }),
    });
  }
  for (const each of tried) {
    const remedy = trySettings(situation, each);
    if (remedy) yield remedy;
  }
}
