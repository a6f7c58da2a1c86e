// In PostgreSQL: partition_bounds_create, in partbounds.c.
import { onRelation, StoredCache } from '../../analyze/stored/stored-cache.js';
import { partitionBound, partitionKey } from '../../analyze/stored/table-definitions.js';
import type { Table } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { CatalogError } from '../../support/errors.js';
import { comparator } from '../../types/compare.js';
import type { Collation, Datum, OperatorClass, PgType } from '../../types/model.js';
import { OwnFamily } from '../../types/own-operators.js';
import { valueEnv } from '../folding/evaluate.js';
import { foldConstants, foldForEstimate } from '../folding/fold.js';

export interface KeyColumn {
  readonly expr: Expr;
  readonly opclass: OperatorClass;
  readonly collation: Collation;
}

/** One column of a bound: MINVALUE (-1), MAXVALUE (1) or a value (0). */
export interface BoundPart {
  readonly infinity: -1 | 0 | 1;
  readonly value: Datum;
  readonly type: PgType;
}

export type Bound = readonly BoundPart[];

/** How a table's rows are spread over its direct partitions. */
export interface PartitionLayout {
  readonly strategy: 'range' | 'list' | 'hash';
  readonly keys: readonly KeyColumn[];
  /** In PostgreSQL's order: by bound, then the one for NULL alone, then the default. */
  readonly partitions: readonly Table[];
  /** Ascending and distinct: every listed value, or every end of a range. */
  readonly bounds: readonly Bound[];
  /** For lists, who holds each bound. For ranges, who holds what lies just below each bound, and above the last. */
  readonly owners: readonly (Table | null)[];
  readonly hashes: readonly { readonly modulus: number; readonly remainder: number; readonly table: Table }[];
  readonly nullPartition: Table | null;
  readonly defaultPartition: Table | null;
  /** Compares as many columns as `b` has. */
  compare(a: Bound, b: Bound): number;
}

function boundComparator(statement: Statement, table: Table, keys: readonly KeyColumn[]): PartitionLayout['compare'] {
  const env = valueEnv(statement);
  if (keys.some(({ expr: { type }, collation }) => !comparator(type, type, collation, env))) {
    statement.warn(`the partitions of ${table.name} are ordered and pruned as if their key were text`);
  } else if (keys.some(({ opclass: { family } }) => family instanceof OwnFamily && family.method === 'btree')) {
    statement.warn(`the partitions of ${table.name} are ordered and pruned without their own operator class`);
  }
  return (a, b) => {
    for (let i = 0; i < b.length; i++) {
      if (a[i].infinity !== 0 || b[i].infinity !== 0) return a[i].infinity - b[i].infinity;
      const compare = comparator(a[i].type, b[i].type, keys[i].collation, env);
      const order = compare ? compare(a[i].value, b[i].value) : String(a[i].value).localeCompare(String(b[i].value));
      if (order !== 0) return order;
    }
    return 0;
  };
}

function readBoundPart(
  statement: Statement,
  table: Table,
  written: Expr | 'minvalue' | 'maxvalue',
  type: PgType,
): BoundPart {
  if (typeof written === 'string') return { infinity: written === 'minvalue' ? -1 : 1, value: null, type };
  const folded = foldForEstimate(written, statement);
  if (folded.kind !== 'const')
    throw new CatalogError(`tables[${table.order}].partition_bound`, 'a bound must be a constant');
  return { infinity: 0, value: folded.value, type };
}

function buildLayout(statement: Statement, table: Table): PartitionLayout {
  const { strategy, keys: written } = partitionKey(statement, table, 0);
  const keys = written.map((key) => ({ ...key, expr: foldConstants(key.expr, statement) }));
  const compare = boundComparator(statement, table, keys);
  const spans: { from: Bound; to: Bound; table: Table }[] = [];
  const hashes: PartitionLayout['hashes'][number][] = [];
  let nullPartition: Table | null = null;
  let defaultPartition: Table | null = null;

  for (const child of table.children) {
    const bound = partitionBound(statement, child);
    const read = (parts: readonly (Expr | 'minvalue' | 'maxvalue')[]): Bound =>
      parts.map((part, i) => readBoundPart(statement, child, part, keys[i].expr.type));
    if (bound.kind === 'default') defaultPartition = child;
    else if (bound.kind === 'hash') hashes.push({ modulus: bound.modulus, remainder: bound.remainder, table: child });
    else if (bound.kind === 'range') spans.push({ from: read(bound.lower), to: read(bound.upper), table: child });
    else {
      for (const item of bound.values.map((value) => read([value]))) {
        if (item[0].value === null) nullPartition = child;
        else spans.push({ from: item, to: item, table: child });
      }
    }
  }
  spans.sort((a, b) => compare(a.from, b.from));
  hashes.sort((a, b) => a.modulus - b.modulus || a.remainder - b.remainder);

  const bounds: Bound[] = [];
  const owners: (Table | null)[] = [];
  for (const span of spans) {
    if (strategy === 'range' && (bounds.length === 0 || compare(bounds[bounds.length - 1], span.from) !== 0)) {
      bounds.push(span.from);
      owners.push(null);
    }
    bounds.push(span.to);
    owners.push(span.table);
  }
  if (strategy === 'range') owners.push(null);
  const ordered = [...owners, ...hashes.map((hash) => hash.table), nullPartition, defaultPartition];
  const partitions = [...new Set(ordered)].filter((partition) => partition !== null);
  return { strategy, keys, partitions, bounds, owners, hashes, nullPartition, defaultPartition, compare };
}

const layouts = new StoredCache<Table, PartitionLayout>();

/** With the key in terms of the relation `rel`. */
export function partitionLayout(statement: Statement, table: Table, rel = 0): PartitionLayout {
  const layout = layouts.get(statement, table, (level) => buildLayout(level.analysis.statement, table));
  return { ...layout, keys: layout.keys.map((key) => ({ ...key, expr: onRelation(key.expr, rel) })) };
}
