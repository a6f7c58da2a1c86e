import { createRequire } from 'node:module';
import { type Catalog, loadCatalog } from '../catalog/catalog.js';
import { loadMigrations } from '../planner/schema-catalog.js';
import { definesTables, isStatisticsFile } from '../schema/file-kinds.js';
import type { SqlFile } from '../schema/migrations/order.js';
import { PgplanError } from '../support/errors.js';
import { parseJsonFile } from '../support/json-file.js';
import { whatIf, type WhatIfChanges } from '../tools/what-if/what-if.js';
import { blamingFile } from './failure.js';
import { describePassedOver, filesBelow, isFolder, lazyFile } from './migration-files.js';
import type { CatalogFlags } from './options.js';
import { printNotice } from './terminal.js';
import { workloadFiles } from './workload-input.js';

function loadStatisticsFile({ path, text }: SqlFile): Catalog {
  const json = parseJsonFile(text, path);
  return blamingFile(path, () => loadCatalog(json));
}

function loadSources(names: readonly string[]): Catalog {
  const sources = names.map((name) => (isFolder(name) ? filesBelow(name) : lazyFile(name)));
  const [first, ...others] = sources;
  if (others.length === 0 && !Array.isArray(first) && first.text.trim() === '')
    throw new PgplanError('input', `${first.path} is empty`);
  const late = others.find(isStatisticsFile);
  if (late) {
    const hint = 'Give one statistics file, and after it the SQL files and folders that change its schema.';
    throw new PgplanError('input', `the statistics file ${late.path} must be the first --catalog`, hint);
  }
  const base = isStatisticsFile(first) ? loadStatisticsFile(first) : undefined;
  if (base && others.length === 0) return base;
  const { catalog, passedOver } = blamingFile(
    names.join(', '),
    () => loadMigrations(base ? others : sources, { base }),
    (error) => 'path' in error && error.path === '',
  );
  describePassedOver(passedOver).forEach(printNotice);
  const places = catalog.warnings.slice(catalog.commonWarnings.length).map((warning) => warning.split(': ')[0]);
  const more = places.length > 1 ? ` and ${places.length - 1} more` : '';
  if (places.length > 0)
    printNotice(`the DDL at ${places[0]}${more} is not fully followed; plans that it may affect get a warning`);
  return catalog;
}

function withoutCatalog(workload: readonly string[]): Catalog {
  const scripts = workload.length > 0 ? workloadFiles(workload).filter((file) => /\.sql$/i.test(file)) : [];
  if (scripts.some((file) => definesTables(lazyFile(file).text))) return loadCatalog({ tables: [] });
  const example = createRequire(import.meta.url).resolve('../../examples/shop.json');
  throw new PgplanError('input', '--catalog is required', `Make one with pgplan snapshot, or try --catalog ${example}`);
}

/** In the order in which `whatIf` makes them. */
function changesOf({ rows = [], index = [], dropIndex = [] }: CatalogFlags): WhatIfChanges[] {
  return [
    ...dropIndex.map((name) => ({ dropIndexes: [name] })),
    ...rows.map((pair) => ({ rows: new Map([pair]) })),
    ...index.map((sql) => ({ indexes: [sql] })),
  ];
}

/**
 * The catalog that the `--catalog` options name together, with the what-if options applied. The files of a `workload`
 * may define their own tables instead.
 */
export async function readCatalog(flags: CatalogFlags, workload: readonly string[] = []): Promise<Catalog> {
  return withWhatIf(flags.catalog ? loadSources(flags.catalog) : withoutCatalog(workload), flags);
}

export function withWhatIf(catalog: Catalog, flags: CatalogFlags): Catalog {
  return changesOf(flags).reduce(whatIf, catalog);
}

/** For a script that makes its own tables: each what-if option applies once its table is there, and must in the end. */
export function withOwnTables<T>(
  flags: CatalogFlags,
  use: (catalog: Catalog, afterDdl: (catalog: Catalog) => Catalog) => T,
): T {
  const failures = new Map<WhatIfChanges, PgplanError | null>();
  const changes = changesOf(flags);
  const applied = (catalog: Catalog, change: WhatIfChanges): Catalog => {
    try {
      const changed = whatIf(catalog, change);
      failures.set(change, null);
      return changed;
    } catch (error) {
      if (!(error instanceof PgplanError)) throw error;
      if (failures.get(change) !== null) failures.set(change, error);
      return catalog;
    }
  };
  const result = use(loadCatalog({ tables: [] }), (catalog) => changes.reduce(applied, catalog));
  for (const failure of failures.values()) if (failure) throw failure;
  return result;
}
