import { surveyPlan } from '../explain/plan-survey.js';
import { Decisions } from '../hints/decisions.js';
import type { Path } from '../paths/path.js';
import type { PhysicalPlan } from '../plan/nodes.js';
import type { Statement } from '../query/statement.js';

/** A subquery may have been planned in two ways, of which the plan keeps one. */
export function decisionsOf(plan: PhysicalPlan, paths: readonly Path[], statement: Statement): Decisions {
  const { shown } = surveyPlan(plan, statement, false);
  const isKept = (path: Path): boolean => {
    const tables = [...new Decisions([path]).scans].filter(([, { method }]) => method !== 0);
    return tables.length === 0 || tables.some(([id]) => shown.has(id));
  };
  return new Decisions(paths.filter(isKept));
}
