import { costsUnderCommonEstimates } from '../../planner/common-costs.js';
import { type CollapseCut, describeCuts, printerFor } from '../../planner/describe-joins.js';
import { SEARCH_NAMES, type SearchName } from '../../planner/plan-statement.js';
import { reusingAnalysis } from '../../planner/reuse.js';
import { type CatalogSource, readQuery, type ScriptOptions, type ScriptQuery } from '../../planner/script.js';
import type { JoinOrder } from '../../search/join-order.js';
import { PgplanError } from '../../support/errors.js';
import type { Settings } from '../../support/settings.js';
import { type Disagreement, findDisagreement } from './disagreement.js';
import { attemptTrial, byCost, isFinished, type Progress, type Skipped, type Trial } from './trial.js';

export interface CompareOptions extends ScriptOptions {
  /** A search that runs longer is reported as skipped. 5,000 unless given. */
  readonly timeoutMs?: number;
  /** How many values of `geqo_seed` GEQO's spread is taken over. 5 unless given. */
  readonly seeds?: number;
  readonly onProgress?: Progress;
}

/** An alias, or the outer and the inner side of a join. */
export type NamedOrder = string | readonly [outer: NamedOrder, inner: NamedOrder];

interface Contestant {
  /** Such as `dp` or `goo (rows)`. */
  readonly name: string;
  readonly search: SearchName;
  /** For GOO, its `goo_greedy_strategy`. */
  readonly strategy: Settings['goo_greedy_strategy'] | null;
}

export interface FinishedSearch extends Contestant {
  readonly skipped: null;
  /** The algorithms that ran, which for `postgres` depend on the query. */
  readonly algorithms: readonly string[];
  readonly cost: number;
  /** To the best plan's cost. */
  readonly ratio: number;
  /** Nodes that an `enable_*` setting is against. A plan with fewer is better, whatever it costs. */
  readonly disabledNodes: number;
  /** What its join order costs under row estimates that are the same for every search. */
  readonly commonCost: number;
  readonly commonRatio: number;
  /** Planning, without the analysis that all searches share. */
  readonly ms: number;
  readonly pairsTried: number;
  /** One for each query level that joins anything, the outermost first. */
  readonly joinOrders: readonly NamedOrder[];
}

export interface SkippedSearch extends Contestant {
  /** The limit that it met. */
  readonly skipped: string;
}

export interface GeqoSpread {
  readonly runs: readonly { readonly seed: number; readonly cost: number }[];
  readonly lowest: number;
  readonly median: number;
  readonly highest: number;
}

export interface Comparison {
  readonly searches: readonly (FinishedSearch | SkippedSearch)[];
  /** Null if GEQO was skipped. It has fewer runs than were asked for if a later one was. */
  readonly geqoSpread: GeqoSpread | null;
  /** The join whose row estimates lie furthest apart, if they lie far apart. */
  readonly disagreement: Disagreement | null;
  /** Whether `commonCost` is the fairer figure: some rows disagree, or some ratio changes under common estimates. */
  readonly estimatesDiffer: boolean;
  /** The cuts that bind every search but `adaptive`. */
  readonly collapseCuts: readonly CollapseCut[];
  readonly warnings: readonly string[];
}

export const COMPARE_DEFAULTS = { timeoutMs: 5000, seeds: 5 } as const;

const MOST_SEEDS = 1000;
const NOTABLE_CHANGE = 0.05;
const STRATEGIES = ['combined', 'cost', 'result_size', 'rows', 'selectivity'] as const;

const CONTESTANTS = SEARCH_NAMES.flatMap((search): Contestant[] =>
  search === 'goo'
    ? STRATEGIES.map((strategy) => ({ name: `goo (${strategy})`, search, strategy }))
    : [{ name: search, search, strategy: null }],
);

function namedOrders({ planned }: Trial): NamedOrder[] {
  if (planned.joinOrders.length === 0) return [];
  const { alias } = printerFor(planned);
  const named = (order: JoinOrder): NamedOrder =>
    typeof order === 'number' ? alias(order) : [named(order[0]), named(order[1])];
  return planned.joinOrders.map(named);
}

function ratioOf(cost: number, best: number): number {
  return cost === best ? 1 : cost / best;
}

function describeFinished(source: ScriptQuery, trials: ReadonlyMap<Contestant, Trial>): FinishedSearch[] {
  const all = [...trials.values()];
  const common = costsUnderCommonEstimates(
    source,
    all.map(({ planned }) => planned),
  );
  const [best] = all.toSorted(byCost);
  const bestCommon = Math.min(...common.filter((_, i) => all[i].disabledNodes === best.disabledNodes));
  return [...trials].map(([contestant, trial], i) => ({
    ...contestant,
    skipped: null,
    algorithms: [...new Set(trial.planned.searches.map(({ algorithm }) => algorithm))],
    cost: trial.cost,
    ratio: ratioOf(trial.cost, best.cost),
    disabledNodes: trial.disabledNodes,
    commonCost: common[i],
    commonRatio: ratioOf(common[i], bestCommon),
    ms: trial.ms,
    pairsTried: trial.pairsTried,
    joinOrders: namedOrders(trial),
  }));
}

/** The seeds are evenly spaced around the range of `geqo_seed`, starting from the one in force. */
function spreadOverSeeds(first: Trial, seeds: number, timeoutMs: number, onProgress?: Progress): GeqoSpread {
  const { source } = first;
  const runs = [{ seed: source.settings.geqo_seed, cost: first.cost }];
  for (let i = 1; i < seeds; i++) {
    const seed = Number(((runs[0].seed + i / seeds) % 1).toFixed(6));
    onProgress?.(`geqo, seed ${i + 1} of ${seeds}`);
    const outcome = attemptTrial(source, { search: 'geqo', settings: { geqo_seed: seed }, timeoutMs });
    if (!isFinished(outcome)) break;
    runs.push({ seed, cost: outcome.cost });
  }
  const costs = runs.map(({ cost }) => cost).sort((a, b) => a - b);
  const median = (costs[(costs.length - 1) >> 1] + costs[costs.length >> 1]) / 2;
  return { runs, lowest: costs[0], median, highest: costs[costs.length - 1] };
}

export function compareQuery(given: ScriptQuery, options: CompareOptions = {}): Comparison {
  const { timeoutMs = COMPARE_DEFAULTS.timeoutMs, seeds = COMPARE_DEFAULTS.seeds, onProgress } = options;
  if (!Number.isInteger(seeds) || seeds < 1 || seeds > MOST_SEEDS) {
    throw new PgplanError('input', `the number of seeds must be a whole number from 1 to ${MOST_SEEDS}`);
  }
  const source = reusingAnalysis(given);
  // A first planning pays for compiling code, reading the catalog and analysis, which would count against one search.
  attemptTrial(source, { search: 'goo', timeoutMs });

  const finished = new Map<Contestant, Trial>();
  const skipped: (Contestant & Skipped)[] = [];
  CONTESTANTS.forEach((contestant, i) => {
    const { name, search, strategy } = contestant;
    onProgress?.(`${name}, search ${i + 1} of ${CONTESTANTS.length}`);
    const settings = strategy ? { goo_greedy_strategy: strategy } : {};
    const outcome = attemptTrial(source, { search, settings, timeoutMs });
    if (isFinished(outcome)) finished.set(contestant, outcome);
    else skipped.push({ ...contestant, ...outcome });
  });

  const byName = new Map([...finished].map(([{ name }, trial]) => [name, trial]));
  const described = describeFinished(source, finished);
  const disagreement = findDisagreement(byName);
  const [first] = finished.values();
  const geqo = byName.get('geqo');
  return {
    searches: CONTESTANTS.flatMap(({ name }) => [...described, ...skipped].filter((row) => row.name === name)),
    geqoSpread: geqo ? spreadOverSeeds(geqo, seeds, timeoutMs, onProgress) : null,
    disagreement,
    estimatesDiffer:
      disagreement !== null ||
      described.some(({ ratio, commonRatio }) => Math.abs(ratio / commonRatio - 1) > NOTABLE_CHANGE),
    collapseCuts: first ? describeCuts(first.planned) : [],
    warnings: [...new Set([...finished.values()].flatMap(({ warnings }) => warnings))],
  };
}

/**
 * Plans one statement with every join search and every GOO strategy.
 *
 * @example
 * for (const row of compareSql(sql, catalog).searches) console.log(row.name, row.skipped ?? row.ratio);
 *
 * @throws {PgplanError} for any bad input.
 */
export function compareSql(sql: string, catalog: CatalogSource, options: CompareOptions = {}): Comparison {
  return compareQuery(readQuery(sql, catalog, options), options);
}
