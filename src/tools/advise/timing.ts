// From a plan and the work of finding it to milliseconds on a server. `npm run bench -- timing` fits the constants.
import type { PlanNode } from '../../explain/plan-tree.js';
import type { SearchReport } from '../../planner/plan-statement.js';
import { poolSize } from '../../search/geqo/geqo.js';
import { DEFAULT_SETTINGS, type Settings } from '../../support/settings.js';
import type { Trial } from '../compare/trial.js';

/** What the server does to plan a statement, in units that each take it about the same time. */
export interface PlanningWork {
  readonly scans: number;
  /** Pairs of relations that it joins. */
  readonly pairs: number;
  /** For each pair, the paths that a relation keeps, which are tried as inputs and compared with each new path. */
  readonly paths: number;
  /** Joins that it sizes and gives an output. */
  readonly relations: number;
}

export const PLANNING_MS: PlanningWork = { scans: 0.07, pairs: 0.0006, paths: 0.0016, relations: 0.004 };

/** With the data in memory, and `cpu_tuple_cost` at its default. */
export const MS_PER_COST = 0.01;

/** How many times longer or shorter a unit of cost may take, with the kind of plan and the machine. */
export const COST_DOUBT = 3;

function countScans({ alias, children }: PlanNode): number {
  return children.reduce((sum, child) => sum + countScans(child), alias === undefined ? 0 : 1);
}

/** The server builds each of GEQO's tours from nothing, where pgplan reuses joins. */
function serverPairs({ algorithm, items, pairsTried }: SearchReport, settings: Settings): number {
  if (algorithm !== 'geqo') return pairsTried;
  const pool = poolSize(settings, items);
  return (pool + (settings.geqo_generations || pool) + 1) * (items - 1);
}

export function planningWork(plan: PlanNode, searches: readonly SearchReport[], settings: Settings): PlanningWork {
  const work = { scans: countScans(plan), pairs: 0, paths: 0, relations: 0 };
  for (const search of searches) {
    const pairs = serverPairs(search, settings);
    work.pairs += pairs;
    work.paths += (pairs * search.pathsKept) / Math.max(search.relationsBuilt, 1);
    work.relations += search.algorithm === 'geqo' ? pairs : search.relationsBuilt;
  }
  return work;
}

export function planningMs(work: PlanningWork): number {
  const units = Object.keys(PLANNING_MS) as (keyof PlanningWork)[];
  return units.reduce((sum, unit) => sum + PLANNING_MS[unit] * work[unit], 0);
}

/** Costs have no unit, so the work on one row stands for it. */
export function msPerCost({ cpu_tuple_cost: perRow }: Settings): number {
  return perRow > 0 ? (MS_PER_COST * DEFAULT_SETTINGS.cpu_tuple_cost) / perRow : MS_PER_COST;
}

export function planningMsOf({ plan, planned, source }: Trial): number {
  return planningMs(planningWork(plan, planned.searches, source.settings));
}

/** About the least that an exhaustive search of so many pairs takes. */
export function planningMsOfPairs(pairs: number): number {
  return planningMs({ scans: 0, pairs, paths: pairs, relations: 0 });
}

export function pairsOf({ planned, source }: Trial): number {
  return planned.searches.reduce((sum, search) => sum + serverPairs(search, source.settings), 0);
}

/** Of one execution. */
export interface Time {
  /** Its share of the planning. */
  readonly planningMs: number;
  readonly executionMs: number;
}

export function totalMs({ planningMs: planning, executionMs }: Time): number {
  return planning + executionMs;
}
