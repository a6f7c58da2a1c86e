import { type Catalog, loadCatalog } from '../catalog/catalog.js';
import { followHistory, type MigratedCatalog, type MigrationSource } from '../schema/migrations/history.js';
import { PgplanError } from '../support/errors.js';
import { QUERY_ORACLE } from './query-oracle.js';
import type { CatalogSource } from './script.js';

export interface MigrationOptions {
  /** The catalog to start from, whose sizes and statistics the result keeps. Default: an empty database. */
  readonly base?: CatalogSource;
}

/**
 * Makes a catalog of the output of `pg_dump --schema-only`, with or without `--statistics`, or of typed DDL.
 * Statements that do not bear on planning are passed over.
 *
 * @example
 * const catalog = loadSqlCatalog('CREATE TABLE orders (id bigint PRIMARY KEY, status text)');
 *
 * @throws {CatalogError} with the line in place of a path.
 */
export function loadSqlCatalog(text: string): Catalog {
  return loadMigrations([{ path: '', text }]).catalog;
}

/**
 * Follows SQL files in the order given. A list among them is a folder: its migrations are put in their tool's order,
 * without the undo parts, and without those that the catalog has seen by then.
 *
 * @example
 * const folder = [{ path: '2_index.sql', text: 'CREATE INDEX ON orders (status)' }];
 * const { catalog, passedOver } = loadMigrations([folder], { base: statistics });
 *
 * @throws {CatalogError} with the file and line in place of a path.
 */
export function loadMigrations(sources: readonly MigrationSource[], { base }: MigrationOptions = {}): MigratedCatalog {
  const isFile = (file: { path?: unknown } | null): boolean => typeof file?.path === 'string' && 'text' in file;
  if (!Array.isArray(sources) || !sources.flat().every(isFile))
    throw new PgplanError('input', 'migrations must be a list of { path, text }, or of lists of those');
  return followHistory(sources, QUERY_ORACLE, base && loadCatalog(base));
}
