// A catalog on its way into the page, and from there into a worker.
import { Catalog, loadCatalog } from '../../catalog/catalog.js';
import type { CatalogDocument } from '../../catalog/format.js';
import type { Table, View } from '../../catalog/model.js';
import { tableSize } from '../../catalog/sizes.js';
import { loadMigrations } from '../../planner/schema-catalog.js';
import { ScriptSession } from '../../planner/script.js';
import { definesTables, isStatisticsFile } from '../../schema/file-kinds.js';
import type { SqlFile } from '../../schema/migrations/order.js';
import { decodeText } from '../../sql/decode.js';
import { PgplanError } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { parseJsonFile } from '../../support/json-file.js';
import type { Settings } from '../../support/settings.js';
import type { Database, DroppedFile, Jobs, OutlinedRelation } from './protocol.js';

const MOST_STARTER_JOINS = 3;

export function limitsOf({ join_collapse_limit, from_collapse_limit, geqo_threshold }: Settings): Database['limits'] {
  return { join_collapse_limit, from_collapse_limit, geqo_threshold };
}

function qualified(schema: string, name: string): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function keyOf(catalog: Catalog, { schema, name }: Table | View): string {
  return catalog.findRelation(null, name)?.schema === schema ? quoteIdentifier(name) : qualified(schema, name);
}

function rowsOf(table: Table): number {
  return table.partitionBy === null
    ? tableSize(table).tuples
    : table.children.reduce((sum, child) => sum + rowsOf(child), 0);
}

function outlineOf(catalog: Catalog, relation: Table | View): OutlinedRelation {
  const { schema, name } = relation;
  const key = keyOf(catalog, relation);
  const names = { key, schema, name, isVisible: key === quoteIdentifier(name) };
  if (relation.kind === 'view') {
    const columns = relation.rowType?.fields?.map((field) => field.name) ?? relation.columnNames;
    return { ...names, columns, rows: null, indexes: [] };
  }
  return {
    ...names,
    columns: relation.columns.map((column) => column.name),
    rows: Math.round(rowsOf(relation)),
    indexes: relation.indexes.map((index) => ({ key: qualified(schema, index.name), name: index.name })),
  };
}

/** The table with the most foreign keys, joined to some of those that it refers to. */
function starterFor(catalog: Catalog): string {
  const root = catalog.tables.toSorted((a, b) => b.foreignKeys.length - a.foreignKeys.length).at(0);
  if (!root) return 'select 1;';
  const joins = root.foreignKeys
    .slice(0, MOST_STARTER_JOINS)
    .map(({ columns, referencedTable, referencedColumns }, i) => {
      const alias = `t${i + 2}`;
      const conditions = columns.map(
        ({ name }, at) => `${alias}.${quoteIdentifier(referencedColumns[at].name)} = t1.${quoteIdentifier(name)}`,
      );
      return `\n  join ${keyOf(catalog, referencedTable)} ${alias} on ${conditions.join(' and ')}`;
    });
  return `select *\nfrom ${keyOf(catalog, root)} t1${joins.join('')};`;
}

export function databaseOf(catalog: Catalog, name: string): Database {
  const { profile, settings } = new ScriptSession(catalog);
  return {
    name,
    packed: JSON.stringify([catalog.document, catalog.warnings]),
    relations: [...catalog.tables, ...catalog.views].map((relation) => outlineOf(catalog, relation)),
    serverVersion: profile.version,
    limits: limitsOf(settings.current),
    starter: starterFor(catalog),
  };
}

export function unpackCatalog(packed: string): Catalog {
  const [document, warnings] = JSON.parse(packed) as [CatalogDocument, string[]];
  return new Catalog(document, warnings);
}

/** A statistics file, SQL that makes or changes a schema, or both. One file of SQL that makes no table is a query. */
export function openFiles(dropped: readonly DroppedFile[]): ReturnType<Jobs['open']> {
  const files = dropped.map(({ path, bytes }) => ({ path, text: decodeText(bytes, path) }));
  const [statistics, ...others] = files.filter(isStatisticsFile) as (SqlFile | undefined)[];
  if (others.length > 0)
    throw new PgplanError(
      'input',
      'there is more than one statistics file',
      'Give one, with any SQL files that change its schema.',
    );
  const scripts = files.filter((file) => file !== statistics);
  if (!statistics && scripts.length === 1 && !definesTables(scripts[0].text)) return { sql: scripts[0].text };
  const base = statistics && loadCatalog(parseJsonFile(statistics.text, statistics.path));
  const catalog =
    base && scripts.length === 0 ? base : loadMigrations(scripts.length > 1 ? [scripts] : scripts, { base }).catalog;
  const { path } = statistics ?? scripts[0];
  return { database: databaseOf(catalog, files.length > 1 ? `${path} and ${files.length - 1} more` : path) };
}
