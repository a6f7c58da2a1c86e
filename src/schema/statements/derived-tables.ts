import type { Cursor } from '../../sql/ddl/cursor.js';
import { PgplanError } from '../../support/errors.js';
import { bindQuery } from '../binding/bind.js';
import { bindCollation, bindType } from '../binding/names.js';
import { partialCatalog } from '../document/write.js';
import { Relation } from '../objects.js';
import type { Session } from '../session.js';
import { addColumn } from './columns.js';

// Tables whose columns come from a query: materialized views, CREATE TABLE AS and SELECT INTO (createas.c).

function deriveColumns(
  session: Session,
  table: Relation,
  names: readonly string[],
  text: string,
  withData: boolean,
): void {
  const { db, oracle } = session;
  const { sql, outputs = [] } = db.before(table, () => bindQuery(db, text));
  if (table.kind === 'materialized view') table.facts.query = sql;
  try {
    const catalog = partialCatalog(db, sql.uses);
    oracle.columns(catalog, sql.render()).forEach(({ name, type, collation }, i) => {
      const facts = { type: bindType(db, type, db.defaultPath), collation: bindCollation(db, collation) };
      const column = addColumn(db, table, names[i] ?? name, facts);
      column.measured = { stats: withData ? outputs[i]?.origin?.measured.stats : undefined };
    });
    if (withData && catalog.tables.some(({ reltuples }) => reltuples > 0))
      table.measured.reltuples = oracle.rows(catalog, sql.render());
  } catch (error) {
    if (!(error instanceof PgplanError)) throw error;
    table.isOpaque = true;
    session.leaveOut(table, error.message);
  }
}

/** From after `AS`. */
export function fillFromQuery(session: Session, table: Relation, names: readonly string[], cursor: Cursor): void {
  const query = cursor.until('with data', 'with no data');
  // A query can begin `WITH data AS`.
  const isWholeQuery = cursor.peek(cursor.sees('with data') ? 2 : 3) !== undefined;
  const text = isWholeQuery ? cursor.text().replace(/\s+with\s+(no\s+)?data$/i, '') : query.text('a query');
  deriveColumns(session, table, names, text, !cursor.sees('with no data'));
}

/** A whole SELECT statement, which makes a table if it has INTO. */
export function selectInto(session: Session, cursor: Cursor): void {
  const before = cursor.until('into', 'insert', 'merge');
  if (!cursor.take('into')) return;
  const { db } = session;
  cursor.take('global', 'local');
  const temporary = cursor.take('temporary', 'temp', 'unlogged')?.startsWith('temp');
  cursor.take('table');
  const { schema, name } = cursor.qualifiedName();
  const table = db.add(new Relation('table', name, db.namespace(temporary ? 'pg_temp' : schema), {}));
  deriveColumns(session, table, [], `${before.text()} ${cursor.done ? '' : cursor.text()}`, true);
}
