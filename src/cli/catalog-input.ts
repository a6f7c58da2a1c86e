import { type Catalog, loadCatalog } from '../catalog/catalog.js';
import { loadParsers } from '../sql/parse.js';
import { PgplanError } from '../support/errors.js';
import { blamingFile } from './failure.js';
import { readTextFile } from './files.js';
import { parseJsonFile } from './json-file.js';
import type { CatalogFlags } from './options.js';

async function loadCatalogFile(file: string): Promise<Catalog> {
  const text = readTextFile(file);
  if (text.trim() === '') throw new PgplanError('input', `${file} is empty`);
  if (/^\s*[[{]/.test(text) || /\.json$/i.test(file)) {
    const json = parseJsonFile(text, file);
    return blamingFile(file, () => loadCatalog(json));
  }
  const [{ loadSqlCatalog }] = await Promise.all([import('../planner/schema-catalog.js'), loadParsers({ sql: '' })]);
  return blamingFile(file, () => loadSqlCatalog(text));
}

/** The catalog that `--catalog` names, JSON or SQL, with the what-if options applied. */
export async function readCatalog({ catalog: file, rows, index, dropIndex }: CatalogFlags): Promise<Catalog> {
  const catalog = await loadCatalogFile(file);
  if (!rows && !index && !dropIndex) return catalog;
  const [{ whatIf }] = await Promise.all([import('../tools/what-if/what-if.js'), loadParsers()]);
  return whatIf(catalog, { rows: new Map(rows), indexes: index, dropIndexes: dropIndex });
}
