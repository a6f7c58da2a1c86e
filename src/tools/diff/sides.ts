import { Catalog } from '../../catalog/catalog.js';
import type { CatalogDocument } from '../../catalog/format.js';
import { displayOf } from '../../explain/explain.js';
import { planToLines } from '../../explain/text.js';
import { type PlanOptions, planQuery } from '../../planner/plan-sql.js';
import type { ScriptOptions, ScriptQuery } from '../../planner/script.js';
import { costOf, plansOf } from '../check/record.js';
import { failureOf } from '../workload/failure.js';
import type { Attempt, Task, WorkloadRunner } from '../workload/runner.js';
import type { StatementReader } from '../workload/statement-reader.js';
import type { WorkloadStatement } from '../workload/workload.js';
import { type Cause, findCauses } from './causes.js';
import { shapeOfPlan } from './shape.js';

// Plans one statement on both sides.

/** The second side, as data that can cross to a thread. */
export interface OtherSide {
  readonly options: Pick<ScriptOptions, 'serverVersion' | 'settings'>;
  /** Null if it has the first side's. */
  readonly catalog: { readonly document: CatalogDocument; readonly warnings: readonly string[] } | null;
}

export interface SidePlan {
  readonly cost: number;
  readonly shape: string;
  readonly lines: readonly string[];
  readonly warnings: readonly string[];
}

export interface BothPlans {
  readonly before: Attempt<SidePlan>;
  readonly after: Attempt<SidePlan>;
  readonly causes: readonly Cause[];
}

const readers = new WeakMap<OtherSide, StatementReader>();

/** `loaded` saves loading the side's catalog again in the thread that has it. */
export function readerOf(side: OtherSide, runner: WorkloadRunner, loaded?: Catalog): StatementReader {
  if (!readers.has(side)) {
    const catalog =
      loaded ?? (side.catalog ? new Catalog(side.catalog.document, side.catalog.warnings) : runner.catalog);
    readers.set(side, runner.reader.under(catalog, side.options));
  }
  return readers.get(side)!;
}

function planSide(query: ScriptQuery, options: PlanOptions): SidePlan {
  const result = planQuery({ ...query, explain: { ...query.explain, verbose: false } }, options);
  const plans = plansOf(result);
  return {
    cost: costOf(plans),
    shape: plans.map(shapeOfPlan).join(),
    lines: plans.flatMap((plan) => planToLines(plan, displayOf(result, { costs: true }))),
    warnings: result.warnings,
  };
}

export function planBoth(statement: WorkloadStatement, side: OtherSide, runner: WorkloadRunner): BothPlans {
  const sides = [runner.reader, readerOf(side, runner)];
  const attempt = (read: () => ScriptQuery): Attempt<SidePlan> => {
    try {
      return { value: planSide(read(), runner.options) };
    } catch (error) {
      return { failure: failureOf(error, statement) };
    }
  };
  const [before, after] = sides.map((reader) => attempt(() => reader.read(statement)));
  if (!before.value || !after.value || before.value.shape === after.value.shape) return { before, after, causes: [] };
  const [first, second] = sides.map((reader) => reader.read(statement));
  const givesNewPlan = (mixture: ScriptQuery): boolean => attempt(() => mixture).value?.shape === after.value.shape;
  return { before, after, causes: findCauses(first, second, side.catalog !== null, givesNewPlan) };
}

export const DIFF_TASK: Task<OtherSide, BothPlans> = {
  name: 'diff',
  run: (_, side, runner, statement) => planBoth(statement, side, runner),
};
