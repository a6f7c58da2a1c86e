import type { Catalog } from '../../catalog/catalog.js';
import type { Index, Table } from '../../catalog/model.js';
import type { PhysicalNode, PhysicalPlan } from '../../plan/nodes.js';
import { costsUnderCommonEstimates } from '../../planner/common-costs.js';
import { planStatement } from '../../planner/plan-statement.js';
import { Analyses } from '../../planner/reuse.js';
import { type ScriptQuery, withAnalyzed } from '../../planner/script.js';
import type { Task, WorkloadRunner } from '../workload/runner.js';
import { tableText } from '../what-if/candidate.js';
import { type Pool, withPool } from './pool.js';

// Planning one statement with some of the candidates. One catalog holds them all, and a trial hides the others, so
// that a statement's analysis and what the planner has read of the statistics serve every trial.

export interface TrialInput {
  readonly pool: Pool;
  /** Places in the pool. */
  readonly offered: readonly number[];
  /** An existing index to do without. */
  readonly without?: string;
  /** Replaces GEQO with a search that leaves nothing to chance, under estimates that do not depend on the join order. */
  readonly steady: boolean;
}

export interface Trial {
  readonly cost: number;
  /** The candidates in the plan, ascending. */
  readonly used: readonly number[];
  /** The existing indexes in the plan. */
  readonly existing: readonly string[];
  /** A count that grows as the time of planning does, and is the same on every machine. */
  readonly work: number;
}

/** As measured, in the units of a search: a pair of relations tried, or a path kept. */
const WORK = { statement: 150, offeredIndex: 15 };
/** Enough for a good order of 17 tables, at less than GEQO's own work. */
const STEADY_SEARCH_PAIRS = 1500;

export function indexText({ table, name }: Index): string {
  return tableText({ schema: table.schema, name });
}

export function nodesOf({ root, subplans }: PhysicalPlan): PhysicalNode[] {
  const nodes = [root, ...subplans.values()];
  for (const node of nodes) nodes.push(...node.children);
  return nodes;
}

type Stocked = ReturnType<typeof withPool> & { readonly pool: string; readonly analyses: Analyses };
const stocked = new WeakMap<WorkloadRunner, WeakMap<Catalog, Stocked>>();

/** DDL in a workload's file gives its statements a catalog of their own. A pool is copied to a thread in each round. */
function stock(runner: WorkloadRunner, catalog: Catalog, pool: Pool): Stocked {
  const byCatalog = stocked.get(runner) ?? new WeakMap<Catalog, Stocked>();
  stocked.set(runner, byCatalog);
  let found = byCatalog.get(catalog);
  if (found?.pool !== pool.digest)
    byCatalog.set(
      catalog,
      (found = { ...withPool(catalog, pool.candidates), pool: pool.digest, analyses: new Analyses() }),
    );
  return found;
}

export const TRIAL_TASK: Task<TrialInput, Trial> = {
  name: 'indexes: trial',
  run(given, { pool, offered, without, steady }, runner) {
    const { catalog, places, analyses } = stock(runner, given.catalog, pool);
    const isOffered = new Set(offered);
    const isThere = (index: Index): boolean => {
      const place = places.get(index);
      return place === undefined ? without === undefined || indexText(index) !== without : isOffered.has(place);
    };
    const source: ScriptQuery = {
      ...given,
      catalog,
      analyses,
      guidance: { ...given.guidance, indexesOf: (table: Table) => table.indexes.filter(isThere) },
      settings: steady ? { ...given.settings, adaptive_work_budget: STEADY_SEARCH_PAIRS } : given.settings,
    };
    const options = steady ? { ...runner.options, search: 'adaptive' as const } : runner.options;
    const planned = withAnalyzed(source, ({ query, statement }) => planStatement(query, statement, options));
    const indexes = [...new Set(nodesOf(planned.plan).flatMap((node) => ('index' in node ? [node.index] : [])))];
    const searching = planned.searches.reduce((sum, { pairsTried, pathsKept }) => sum + pairsTried + pathsKept, 0);
    return {
      cost: steady ? costsUnderCommonEstimates(source, [planned])[0] : planned.plan.root.total,
      used: [...new Set(indexes.flatMap((index) => places.get(index) ?? []))].sort((a, b) => a - b),
      existing: indexes.filter((index) => !places.has(index)).map(indexText),
      work: WORK.statement + WORK.offeredIndex * offered.length + searching,
    };
  },
};
