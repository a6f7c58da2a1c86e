import { Catalog, loadCatalog } from '../../catalog/catalog.js';
import type { IndexEntry, TableEntry } from '../../catalog/format.js';
import type { Table } from '../../catalog/model.js';
import { tableSize } from '../../catalog/sizes.js';
import type { CatalogSource } from '../../planner/script.js';
import { checkCharacters } from '../../sql/characters.js';
import { Cursor, type QualifiedName } from '../../sql/ddl/cursor.js';
import { splitStatements } from '../../sql/ddl/statements.js';
import { type IndexDefinition, readCreateIndex } from '../../sql/ddl/tables.js';
import { PgplanError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { baseType } from '../../types/builtin.js';
import { newIndexEntry, withPartitions } from './new-index.js';

/** Names are written as in SQL, with or without a schema. */
export interface WhatIfChanges {
  /** New row counts by table. A partitioned table's are shared out as its rows are now. */
  readonly rows?: Readonly<Record<string, number>> | ReadonlyMap<string, number>;
  /** `CREATE INDEX` statements. */
  readonly indexes?: readonly string[];
  readonly dropIndexes?: readonly string[];
}

const MAX_ROWS = 1e12;
const BUILTIN_METHODS = ['btree', 'hash', 'gin', 'gist', 'spgist', 'brin'];

function refuse(message: string, hint?: string): never {
  throw new PgplanError('input', message, hint);
}

function readOne(sql: string): Cursor {
  checkCharacters(sql);
  const statements = [...splitStatements(sql)];
  return statements.length === 1
    ? new Cursor(sql, statements[0])
    : refuse(`found ${statements.length} statements in place of one`);
}

/** A shell takes the quotes off `"UserAccount"`, so the name exactly as given counts too. */
function spellings(written: string): QualifiedName[] {
  const cursor = readOne(written);
  const name = cursor.qualifiedName();
  return cursor.done ? [name, { name: written }] : [{ name: written }];
}

function findTable(catalog: Catalog, names: readonly QualifiedName[]): Table {
  for (const { schema, name } of names) {
    const relation = catalog.findRelation(schema ?? null, name);
    if (relation?.kind === 'table' && relation.isSequence) refuse(`"${name}" is a sequence, not a table`);
    if (relation) return relation.kind === 'table' ? relation : refuse(`"${name}" is a view, not a table`);
  }
  const [{ name }] = names;
  const elsewhere = catalog.tables.find((table) => table.name === name);
  const hint = elsewhere
    ? `Did you mean "${elsewhere.schema}.${name}"?`
    : didYouMean(
        name,
        catalog.tables.map((table) => table.name),
      );
  return refuse(`table "${name}" does not exist`, hint);
}

function edited(
  catalog: Catalog,
  tables: readonly Table[],
  edit: (entry: TableEntry, table: Table) => TableEntry,
): Catalog {
  const entries = [...catalog.document.tables];
  for (const table of tables) entries[table.order] = edit(entries[table.order], table);
  return new Catalog({ ...catalog.document, tables: entries }, catalog.warnings, catalog.types.version);
}

/** Rows keep their width and their distribution, and each index grows in proportion. */
function resized(entry: TableEntry, table: Table, rows: number): TableEntry {
  if (table.partitionBy !== null) return { ...entry, reltuples: rows };
  const { pages, tuples, allVisibleFraction } = tableSize(table);
  const factor = table.reltuples > 0 && tuples > 0 ? rows / tuples : undefined;
  const scaled = (size: number): number | undefined => (factor === undefined ? undefined : Math.ceil(size * factor));
  const relpages = scaled(pages);
  const indexes = entry.indexes?.map((source, i): IndexEntry => {
    const index = table.indexes[i];
    // A few pages say little about the size of an entry, and are better estimated anew.
    const measurable = index.currentPages > 10 && index.method !== 'brin';
    return {
      ...source,
      reltuples: index.where === null ? undefined : scaled(index.reltuples),
      relpages: measurable && factor ? Math.max(2, Math.ceil(index.currentPages * factor)) : undefined,
      current_pages: undefined,
      tree_height: undefined,
      gin: undefined,
    };
  });
  const relallvisible = Math.floor((relpages ?? 0) * allVisibleFraction);
  return { ...entry, reltuples: rows, relpages, current_pages: undefined, relallvisible, indexes };
}

function setRows(catalog: Catalog, name: string, rows: number): Catalog {
  if (typeof rows !== 'number' || !(rows >= 0 && rows <= MAX_ROWS))
    refuse(`the rows must be a number from 0 to ${MAX_ROWS}`);
  const root = findTable(catalog, spellings(name));
  const leavesOf = (table: Table): Table[] => withPartitions(table).filter((member) => member.partitionBy === null);
  const isAnalyzed = leavesOf(root).some((leaf) => leaf.reltuples > 0);
  const weight = (table: Table): number =>
    leavesOf(table).reduce((sum, leaf) => sum + (!isAnalyzed ? 1 : leaf.reltuples > 0 ? tableSize(leaf).tuples : 0), 0);
  const total = weight(root);
  return edited(catalog, withPartitions(root), (entry, table) =>
    resized(entry, table, table === root ? rows : Math.round((rows * weight(table)) / total) || 0),
  );
}

function checkOperatorClasses(catalog: Catalog, table: Table, { method = 'btree', columns }: IndexDefinition): void {
  if (!BUILTIN_METHODS.includes(method))
    refuse(`pgplan cannot size an index of the method "${method}"`, didYouMean(method, BUILTIN_METHODS));
  for (const { column, opclass } of columns) {
    const type = column === undefined ? undefined : table.column(column)?.type;
    if (opclass && !catalog.types.findOpclass(opclass, method))
      refuse(`operator class "${opclass}" does not exist for access method "${method}"`);
    if (!opclass && type && baseType(type).kind !== 'opaque' && !catalog.types.defaultOpclass(type, method)) {
      refuse(`data type ${catalog.types.typeName(type)} has no default operator class for access method "${method}"`);
    }
  }
}

function addIndex(catalog: Catalog, sql: string): Catalog {
  const cursor = readOne(sql);
  cursor.expect('create');
  const { table: tableName, index, only, ifNotExists } = readCreateIndex(cursor);
  const root = findTable(catalog, [tableName]);
  if (root.foreign) refuse(`"${root.name}" is a foreign table`);
  if (
    catalog.tables.some(
      (table) => table.schema === root.schema && table.indexes.some(({ name }) => name === index.name),
    )
  ) {
    return ifNotExists ? catalog : refuse(`index "${index.name}" already exists`);
  }
  const changed = edited(
    catalog,
    only ? [root] : withPartitions(root).filter(({ foreign }) => !foreign),
    (entry, table) => {
      const own = table === root ? index : { ...index, name: undefined };
      const added = newIndexEntry(catalog, table, own, table === root);
      return { ...entry, indexes: [...(entry.indexes ?? []), added] };
    },
  );
  // Only now, since the index may have brought in an extension's classes.
  checkOperatorClasses(changed, changed.tables[root.order], index);
  return changed;
}

function dropIndex(catalog: Catalog, written: string): Catalog {
  const all = catalog.tables.flatMap((table) => table.indexes);
  const named = spellings(written).flatMap(({ schema, name }) =>
    all.filter((index) => index.name === name && (schema === undefined || index.table.schema === schema)),
  );
  const dropped =
    named.find((index) => catalog.searchPath.includes(index.table.schema)) ??
    named[0] ??
    refuse(
      `index "${written}" does not exist`,
      didYouMean(
        written,
        all.map((index) => index.name),
      ),
    );
  const outline = ({ method, unique, where, columns, include }: (typeof all)[number]): string =>
    JSON.stringify([
      method,
      unique,
      where,
      columns.map((key) => [key.column?.name, key.expression, key.descending, key.opclass]),
      include.map(({ name }) => name),
    ]);
  return edited(catalog, withPartitions(dropped.table), (entry, table) => {
    const position = table.indexes.findIndex((index) =>
      table === dropped.table ? index === dropped : outline(index) === outline(dropped),
    );
    return {
      ...entry,
      // What was derived from the index, or from the others' places beside it, stays.
      columns: entry.columns.map((column, i) => ({ ...column, not_null: table.columns[i].notNull })),
      indexes: entry.indexes
        ?.map((source, i) => ({ ...source, name: table.indexes[i].name }))
        .filter((_, i) => i !== position),
    };
  });
}

/** A foreign key that left out the columns it refers to must not depend on a primary key that may be dropped. */
function withExplicitReferences(catalog: Catalog): Catalog {
  return edited(catalog, catalog.tables, (entry, table) => ({
    ...entry,
    foreign_keys: entry.foreign_keys?.map((key, i) => ({
      ...key,
      references: { ...key.references, columns: table.foreignKeys[i].referencedColumns.map(({ name }) => name) },
    })),
  }));
}

/** Names the change in any error that it causes. */
function applying(change: string, apply: () => Catalog): Catalog {
  try {
    return apply();
  } catch (error) {
    if (!(error instanceof PgplanError)) throw error;
    throw new PgplanError('input', `cannot ${change}: ${error.message}`, error.hint);
  }
}

/**
 * A new catalog in which tables have other sizes or other indexes. The one given stays as it is.
 *
 * @example
 * const grown = whatIf(catalog, { rows: { orders: 50_000_000 }, indexes: ['CREATE INDEX ON orders (status)'] });
 */
export function whatIf(source: CatalogSource, { rows = {}, indexes = [], dropIndexes = [] }: WhatIfChanges): Catalog {
  let catalog = loadCatalog(source);
  if (dropIndexes.length > 0) catalog = withExplicitReferences(catalog);
  for (const name of dropIndexes) catalog = applying(`drop the index ${name}`, () => dropIndex(catalog, name));
  const counts: Iterable<[string, number]> = rows instanceof Map ? rows : Object.entries(rows);
  for (const [name, count] of counts)
    catalog = applying(`set the rows of ${name}`, () => setRows(catalog, name, count));
  for (const sql of indexes) catalog = applying(`add the index "${sql}"`, () => addIndex(catalog, sql));
  return catalog;
}
