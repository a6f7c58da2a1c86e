import type { Catalog } from '../catalog/catalog.js';
import type { PlanOptions } from '../planner/plan-sql.js';
import { definesTables } from '../schema/file-kinds.js';
import { PgplanError, SqlError } from '../support/errors.js';
import { readCatalog, withOwnTables } from './catalog-input.js';
import { decodeSql } from '../sql/decode.js';
import { blamingFile } from './failure.js';
import { readStandardInput, readTextFile } from './files.js';
import { planOptionsOf, type PlanningFlags, type SqlFlags } from './options.js';

export interface CommandInput {
  readonly sql: string;
  readonly catalog: Catalog;
  readonly options: PlanOptions;
}

export async function readSql(argument: string | undefined, file: string | undefined): Promise<string> {
  if (argument !== undefined && file !== undefined) {
    throw new PgplanError('input', 'the SQL is given both as an argument and with -f');
  }
  if (file !== undefined && file !== '-') return readTextFile(file, decodeSql);
  if (argument !== undefined && argument !== '-') {
    if (!/^\S+\.sql$/i.test(argument)) return argument;
    throw new PgplanError('input', `"${argument}" is not SQL`, `To read a file, write -f ${argument}.`);
  }
  if (process.stdin.isTTY && (argument ?? file) === undefined) {
    throw new PgplanError('input', 'no SQL is given', 'Pass it as an argument, with -f FILE, or on standard input.');
  }
  return readStandardInput(decodeSql);
}

/** Reads what `addSqlInput` and `addPlanningOptions` name, and hands it to `use`. Errors in SQL name their file. */
export async function withInput<T>(
  argument: string | undefined,
  flags: PlanningFlags & SqlFlags,
  use: (input: CommandInput) => T,
): Promise<T> {
  const options = planOptionsOf(flags);
  const sql = await readSql(argument, flags.file);
  const file = flags.file === '-' ? undefined : flags.file;
  const run = (catalog: Catalog, afterDdl?: PlanOptions['afterDdl']): T =>
    blamingFile(
      file,
      () => use({ sql, catalog, options: { ...options, afterDdl } }),
      (error) => error instanceof SqlError,
    );
  return !flags.catalog && definesTables(sql) ? withOwnTables(flags, run) : run(await readCatalog(flags));
}
