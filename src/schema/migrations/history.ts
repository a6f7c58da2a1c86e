import type { Catalog } from '../../catalog/catalog.js';
import { CatalogError } from '../../support/errors.js';
import { SchemaReader } from '../reader.js';
import type { QueryOracle } from '../session.js';
import { findProgress } from './applied.js';
import { type Migration, orderMigrations, type PassedOver, type SqlFile } from './order.js';
import { upPart } from './up-part.js';

/** One file, or all the files in and below one folder, in any order. */
export type MigrationSource = SqlFile | readonly SqlFile[];

export interface MigratedCatalog {
  readonly catalog: Catalog;
  /** The paths of the files that were followed, in order. */
  readonly applied: readonly string[];
  readonly passedOver: readonly PassedOver[];
}

function follow(reader: SchemaReader, { file, isSql }: Migration, mayRepeat = false): void {
  if (isSql) reader.read(upPart(file.text.replace(/^\ufeff/, '')), file.path, mayRepeat);
  else reader.passOver(file.text, file.path);
}

export function followHistory(
  sources: readonly MigrationSource[],
  oracle: QueryOracle,
  base?: Catalog,
): MigratedCatalog {
  const reader = new SchemaReader(oracle, base);
  const applied: string[] = [];
  const passedOver: PassedOver[] = [];
  for (const source of sources) {
    const folder = 'path' in source ? undefined : orderMigrations(source);
    const migrations = folder?.migrations ?? [{ file: source as SqlFile, isSql: true }];
    const scratch = folder && reader.hasTables ? new SchemaReader(oracle) : undefined;
    const progress =
      scratch && findProgress(reader.db, scratch, migrations.length, (i) => follow(scratch, migrations[i]));
    passedOver.push(...(folder?.passedOver ?? []));
    migrations.forEach((migration, i) => {
      const { path } = migration.file;
      if (progress?.[i] === 'applied') return void passedOver.push({ path, reason: 'applied already' });
      follow(reader, migration, progress?.[i] === 'unsure');
      if (migration.isSql) applied.push(path);
      else passedOver.push({ path, reason: 'a migration in another language' });
    });
  }
  if (!base && !reader.hasTables)
    throw new CatalogError('', 'the catalog is neither JSON nor SQL with a CREATE TABLE statement');
  return { catalog: reader.catalog(), applied, passedOver };
}
