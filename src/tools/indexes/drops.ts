import type { Catalog } from '../../catalog/catalog.js';
import type { Index, Table } from '../../catalog/model.js';
import { PAGE_BYTES } from '../../support/arithmetic.js';
import { withPartitions } from '../what-if/new-index.js';
import { covers, type Shape, shapeOf, shapeText, tableText, topOf } from '../what-if/candidate.js';
import { indexText } from './trial.js';

// Existing indexes that could go.

export interface IndexToDrop {
  /** With its schema, quoted as SQL needs. */
  readonly index: string;
  readonly table: string;
  /** `covered`: another index has its keys and more. `unused`: no plan of the workload has it. */
  readonly reason: 'duplicate' | 'covered' | 'unused';
  /** The index that takes its place. */
  readonly keep?: string;
  readonly bytes: number;
  readonly sql: string;
}

export interface Evidence {
  /** The existing indexes in any plan, before and after the advice. */
  readonly usedBefore: ReadonlySet<string>;
  readonly usedAfter: ReadonlySet<string>;
  readonly advised: readonly { readonly table: string; readonly name: string; readonly shape: Shape }[];
  /** Whether some estimate changes without the index, as it can for the statistics of an expression. */
  informsEstimates(index: Index): boolean;
}

function isSameShape(a: Index, b: Index): boolean {
  return a.unique === b.unique && shapeText(shapeOf(a)) === shapeText(shapeOf(b));
}

/** The index and what it stands for on partitions. Of several alike on one table, the nth belongs to the nth. */
function familyOf(index: Index): Index[] {
  const alike = (table: Table): Index[] => table.indexes.filter((other) => isSameShape(other, index));
  const rank = alike(index.table).indexOf(index);
  return withPartitions(index.table).flatMap((table) => alike(table)[rank] ?? []);
}

function backsConstraint(index: Index, { document }: Catalog): boolean {
  const entry = document.tables[index.table.order].indexes![index.table.indexes.indexOf(index)];
  // Files of older releases do not say which GiST indexes belong to an EXCLUDE constraint.
  const mayExclude = index.method === 'gist' && !document.complete;
  return !!(
    entry.unique ||
    entry.primary ||
    entry.deferrable ||
    entry.constraint ||
    entry.replica_identity ||
    mayExclude
  );
}

/** Deleting a referenced row looks for the rows that refer to it, which no plan of the workload shows. */
function backsForeignKey({ table, columns }: Index): boolean {
  const keys = withPartitions(topOf(table)).flatMap((each) =>
    each === table || each === topOf(table) ? each.foreignKeys : [],
  );
  return keys.some((key) => key.columns.some(({ name }) => name === columns[0].column?.name));
}

function findDrops(table: Table, catalog: Catalog, evidence: Evidence): IndexToDrop[] {
  const inherited = new Set(table.partitionBound === null ? [] : table.parent?.indexes.flatMap(familyOf));
  const isIn = (used: ReadonlySet<string>, index: Index): boolean =>
    familyOf(index).some((each) => used.has(indexText(each)));
  const isUsed = (index: Index): boolean => isIn(evidence.usedBefore, index) || isIn(evidence.usedAfter, index);
  const isFree = (index: Index): boolean =>
    !inherited.has(index) && familyOf(index).every((each) => !backsConstraint(each, catalog));
  const dropped = new Map<Index, Pick<IndexToDrop, 'reason' | 'keep'>>();
  const keepers = new Set<Index>();

  // The newer of two twins goes. A narrower index stays while a plan prefers it.
  for (const index of table.indexes.filter(isFree).reverse()) {
    const shape = shapeOf(index);
    const stronger = table.indexes.filter(
      (other) => other !== index && !dropped.has(other) && covers(shapeOf(other), shape),
    );
    const twin = stronger.find((other) => covers(shape, shapeOf(other)));
    const isSpare = !isIn(evidence.usedAfter, index) && !backsForeignKey(index);
    const keeper = twin ?? (isSpare ? stronger[0] : undefined);
    const advised = evidence.advised.find((other) => other.table === tableText(table) && covers(other.shape, shape));
    if (keeper) {
      dropped.set(index, { reason: twin ? 'duplicate' : 'covered', keep: indexText(keeper) });
      if (isUsed(index) || keepers.has(index)) keepers.add(keeper);
    } else if (isSpare && advised && !keepers.has(index)) dropped.set(index, { reason: 'covered', keep: advised.name });
  }
  for (const index of table.indexes.filter(isFree)) {
    if (dropped.has(index) || keepers.has(index) || isUsed(index) || backsForeignKey(index)) continue;
    if (!familyOf(index).some(evidence.informsEstimates)) dropped.set(index, { reason: 'unused' });
  }
  return [...dropped].map(([index, verdict]) => ({
    index: indexText(index),
    table: tableText(table),
    ...verdict,
    bytes: familyOf(index).reduce((sum, { currentPages }) => sum + currentPages * PAGE_BYTES, 0),
    sql: `DROP INDEX ${table.partitionBy === null ? 'CONCURRENTLY ' : ''}${indexText(index)};`,
  }));
}

/** The largest first. */
export function indexesToDrop(catalog: Catalog, evidence: Evidence): IndexToDrop[] {
  const own = catalog.tables.filter(({ schema }) => schema !== 'pg_catalog');
  return own.flatMap((table) => findDrops(table, catalog, evidence)).sort((a, b) => b.bytes - a.bytes);
}
