import { PgplanError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { Index } from '../objects.js';
import type { QueryOracle } from '../session.js';
import { partialCatalog } from './write.js';

/** A partial index that DDL has put on a table with statistics holds the rows that its condition is estimated to pass. */
export function sizeNewIndexes(db: Database, oracle: QueryOracle): void {
  for (const { table, facts, measured, place } of db.all(Index)) {
    if (!place || !facts.where || measured.reltuples !== undefined || !(Number(table.measured.reltuples) > 0)) continue;
    try {
      const sql = `SELECT FROM ONLY ${db.sqlName(table)} WHERE ${facts.where.render()}`;
      measured.reltuples = oracle.rows(partialCatalog(db, [table]), sql);
    } catch (error) {
      // The query that needs the index will report its condition.
      if (!(error instanceof PgplanError)) throw error;
    }
  }
}
