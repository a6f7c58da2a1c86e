// SELECT * FROM events WHERE day >= '2025-03-01'  =>  only the partitions from March on, and the default partition
// In PostgreSQL: prune_append_rel_partitions, in partprune.c.

import type { Table } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { substitute } from '../../query/traverse.js';
import { partitionConstraint } from './constraint.js';
import { partitionLayout } from './layout.js';
import { Pruner } from './pruning.js';
import { partitionsAt } from './slots.js';

export { partitionConstraint };

/** The direct partitions, in the order in which PostgreSQL scans them. */
export function partitionsInOrder(statement: Statement, table: Table): Table[] {
  return [...partitionLayout(statement, table).partitions];
}

/** The direct partitions that can hold rows which pass `quals`, by what is known when planning or at start-up. */
export function prunePartitions(
  statement: Statement,
  table: Table,
  rel: number,
  quals: readonly Expr[],
  when: 'plan' | 'startup',
): Table[] {
  const layout = partitionLayout(statement, table, rel);
  // A default partition takes only what the table's own bounds let in.
  const constraint = layout.defaultPartition ? partitionConstraint(statement, table, rel) : [];
  const readable = statement.profile.prunesThroughPlaceholders ? quals.map(withoutIdlePlaceholders) : quals;
  const slots = new Pruner(statement, layout, when, constraint).allowedBy([...readable, ...constraint]);
  return slots ? partitionsAt(layout, slots) : [...layout.partitions];
}

/** A placeholder that no outer join nulls is just its expression. */
function withoutIdlePlaceholders(expr: Expr): Expr {
  return substitute(expr, (node) =>
    node.kind === 'placeholder' && node.nulledBy.isEmpty ? withoutIdlePlaceholders(node.args[0]) : undefined,
  );
}

/** Whether scanning the `live` partitions one after another yields their rows in the order of the key. */
export function arePartitionsOrdered(statement: Statement, table: Table, live: readonly Table[]): boolean {
  const { strategy, partitions, owners, nullPartition, defaultPartition } = partitionLayout(statement, table);
  if (strategy === 'hash') return false;
  if (strategy === 'list' && partitions.length === 1) return true;
  const interleaved = new Set([defaultPartition]);
  if (strategy === 'list') {
    const ranks = new Map<Table | null, number>(partitions.map((partition, i) => [partition, i]));
    owners.forEach((owner, i) => {
      const stepsBack = i > 0 && (ranks.get(owner) as number) < (ranks.get(owners[i - 1]) as number);
      if (stepsBack || owner === nullPartition) interleaved.add(owner);
    });
  }
  return !live.some((partition) => interleaved.has(partition));
}
