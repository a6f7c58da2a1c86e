import { type QueryPrinter, queryPrinter } from '../explain/query-printer.js';
import type { PlannedStatement } from '../planner/plan-statement.js';

/** Names the relations that a statement's searches joined. */
export function printerFor({ levels, plan }: PlannedStatement): QueryPrinter {
  const used = new Set(levels.flatMap(({ graph }) => graph.baseRels.members()));
  const entries = new Set([...plan.relations, ...levels.flatMap(({ query }) => query.relations)]);
  return queryPrinter(
    levels[0].statement,
    [...entries].filter(({ id }) => used.has(id)),
  );
}
