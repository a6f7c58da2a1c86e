import { parallelDivisor } from '../../cost/parallel.js';
import type { PlanNode } from '../../explain/plan-tree.js';
import type { Trial } from './trial.js';

/** A join for which two searches estimate very different numbers of rows. */
export interface Disagreement {
  readonly tables: readonly string[];
  readonly lowest: RowEstimate;
  readonly highest: RowEstimate;
}

export interface RowEstimate {
  readonly search: string;
  readonly rows: number;
}

const NOTABLE_RATIO = 1.5;
/** Up to here a difference can come from rounding a worker's share. */
const NOTABLE_ROWS = 5;

/** Calls `found` for each join whose whole result the plan estimates. */
function visitJoins({ source, plan }: Trial, found: (tables: readonly string[], rows: number) => void): void {
  const visit = (node: PlanNode, workers: number, isRepeated: boolean): string[] => {
    const tables = node.children.flatMap((child) => {
      if (child.subplanName) return [];
      const isInner = child.relationship === 'Inner';
      const isSplit = !isInner || child.parallelAware;
      const childWorkers = node.workersPlanned ?? (isSplit ? workers : 0);
      // The inner side of a nested loop may be estimated for one outer row.
      return visit(child, childWorkers, isRepeated || (isInner && node.type === 'Nested Loop'));
    });
    if (node.alias !== undefined) tables.push(node.alias);
    if (node.joinType && !isRepeated) {
      found(tables.toSorted(), node.rows * (workers > 0 ? parallelDivisor(source.settings, workers) : 1));
    }
    return tables;
  };
  visit(plan, 0, false);
}

/** Among the joins that several plans form, the one whose estimates lie furthest apart; null if all are close. */
export function findDisagreement(trials: ReadonlyMap<string, Trial>): Disagreement | null {
  const joins = new Map<string, Disagreement>();
  for (const [search, trial] of trials) {
    visitJoins(trial, (tables, rows) => {
      const key = JSON.stringify(tables);
      const estimate = { search, rows: Math.round(rows) };
      const { lowest, highest } = joins.get(key) ?? { lowest: estimate, highest: estimate };
      joins.set(key, {
        tables,
        lowest: estimate.rows < lowest.rows ? estimate : lowest,
        highest: estimate.rows > highest.rows ? estimate : highest,
      });
    });
  }
  const ratio = ({ lowest, highest }: Disagreement): number => highest.rows / Math.max(lowest.rows, 1);
  const notable = [...joins.values()].filter(
    (join) => ratio(join) >= NOTABLE_RATIO && join.highest.rows - join.lowest.rows > NOTABLE_ROWS,
  );
  return notable.sort((a, b) => ratio(b) - ratio(a))[0] ?? null;
}
