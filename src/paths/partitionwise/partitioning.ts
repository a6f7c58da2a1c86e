// How a table or a join is divided by a key (the part_* fields of PostgreSQL's RelOptInfo).

import type { TableEntry } from '../../query/query.js';
import type { ChildTerms } from '../../jointree/child-terms.js';
import { type Expr, WHOLE_ROW } from '../../query/expr.js';
import { type KeyColumn, type PartitionLayout, partitionLayout } from '../../rewrite/partitions/layout.js';
import { type Spread, spreadOf } from '../../rewrite/partitions/matching.js';
import type { PlannerLevel } from '../level.js';
import type { Projection } from '../projection.js';
import type { Rel } from '../rel.js';
import type { Scan } from '../scan.js';

/** One column of a partition key. */
export interface DividingKey extends Pick<KeyColumn, 'opclass' | 'collation'> {
  /** The expressions whose value decides a row's part. A join has those of both its sides. */
  readonly exprs: readonly Expr[];
  /** Those that decide it unless an outer join has made them NULL. */
  readonly nullableExprs: readonly Expr[];
}

export interface Parts {
  readonly spread: Spread;
  /** Null for a part that was ruled out before it could be given paths. */
  readonly rels: (Rel | null)[];
  /** Whether it is a join of inputs with different bounds, whose parts are numbered like those of neither. */
  readonly isRenumbered: boolean;
}

export interface Partitioning {
  readonly strategy: PartitionLayout['strategy'];
  readonly keys: readonly DividingKey[];
  /** Whether it may be joined part by part. */
  readonly isJoinable: boolean;
  /** For a join, undefined until a pair of its inputs has had parts to match, and null once a pair has failed to. */
  parts: Parts | null | undefined;
}

/** Null unless a setting asks for partitionwise plans. `children` are those that the query's conditions left. */
export function partitioningOfScan(level: PlannerLevel, scan: Scan, children: readonly Scan[]): Partitioning | null {
  const { settings, statement } = level;
  const { entry, id, relation } = scan;
  if (!settings.enable_partitionwise_join && !settings.enable_partitionwise_aggregate) return null;
  if (entry.kind !== 'table' || entry.table.partitionBy === null) return null;

  const layout = partitionLayout(statement, entry.table, id);
  const byTable = new Map(children.map((child) => [(child.entry as TableEntry).table, child.rel]));
  const { top } = relation;
  return {
    strategy: layout.strategy,
    keys: layout.keys.map(({ expr, opclass, collation }) => ({ opclass, collation, exprs: [expr], nullableExprs: [] })),
    // A whole row has another type in each partition, which only a scan can convert.
    isJoinable: settings.enable_partitionwise_join && top.entry.kind === 'table' && !top.columns.has(WHOLE_ROW),
    parts: {
      spread: spreadOf(layout),
      rels: layout.partitions.map((table) => byTable.get(table) ?? null),
      isRenumbered: false,
    },
  };
}

/** Null if the relation cannot be produced part by part. */
export function partsOf(rel: Rel): Parts | null {
  return rel.isEmpty ? null : (rel.partitioning?.parts ?? null);
}

export function isLive(part: Rel | null): part is Rel {
  return part !== null && !part.isEmpty;
}

export function outputFor(terms: ChildTerms, output: Projection): Projection {
  return { ...output, values: output.values.map((value) => ({ ...value, expr: terms.expr(value.expr) })) };
}
