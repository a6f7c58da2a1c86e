import type { Table } from '../../catalog/model.js';
import { CatalogError, SqlError } from '../../support/errors.js';
import type { QueryLevel } from '../scope/level.js';

/** For a fragment without which the table cannot be planned. */
export function required<T>(table: Table, what: string, analyze: () => T): T {
  try {
    return analyze();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    throw new CatalogError(`tables[${table.order}]`, `in ${what}: ${error.message}`, error.hint);
  }
}

/** For a fragment that only refines the plan. */
export function optional<T>(level: QueryLevel, what: string, analyze: () => T): T | null {
  try {
    return analyze();
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    level.analysis.statement.warn(`${what} is ignored: ${error.message}`);
    return null;
  }
}
