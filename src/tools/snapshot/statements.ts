import { roleOf, statementsIn } from '../../sql/split.js';
import { csvLine } from '../../support/csv.js';
import { PgplanError } from '../../support/errors.js';
import { serverError, type Session, withSession } from '../connection/session.js';
import { readsSystemCatalog } from '../workload/recorded-calls.js';
import { HIDDEN_QUERY } from '../workload/statistics-export.js';

/** The columns that this reads of pg_stat_statements. The extension's older versions lack some. */
interface StatementRow {
  readonly query: string | null;
  readonly calls: string;
  readonly toplevel?: boolean;
  readonly total_exec_time?: number;
  readonly total_time?: number;
}

export interface StatementsExport {
  readonly csv: string;
  readonly count: number;
  readonly warnings: readonly string[];
}

const SETUP = 'Add it to shared_preload_libraries, restart the server, and run CREATE EXTENSION pg_stat_statements.';

async function readRows({ client }: Session): Promise<StatementRow[]> {
  const installed = await client.query<{ schema: string }>(
    `select extnamespace::pg_catalog.regnamespace::pg_catalog.text as schema
     from pg_catalog.pg_extension where extname = 'pg_stat_statements'`,
  );
  if (installed.rows.length === 0) throw new PgplanError('input', 'this database has no pg_stat_statements', SETUP);
  try {
    const { rows } = await client.query<StatementRow>(
      `select * from ${installed.rows[0].schema}.pg_stat_statements
       where dbid = (select oid from pg_catalog.pg_database where datname = pg_catalog.current_database())`,
    );
    return rows;
  } catch (error) {
    throw serverError('read pg_stat_statements', error, /shared_preload/.test(String(error)) ? SETUP : undefined);
  }
}

/** Other commands can keep their constants, such as a password, so they never leave the server's view. */
function isApplicationQuery(sql: string): boolean {
  const statements = [...statementsIn(sql)];
  return (
    statements.length === 1 &&
    statements.every(
      ({ tokens }) => roleOf(tokens) === 'query' && tokens[0].text !== 'explain' && !readsSystemCatalog(tokens),
    )
  );
}

/** The queries that applications have run in one database, summed over roles, the most time-consuming first. */
export async function exportStatements(connection = '', timeoutMs = 60_000): Promise<StatementsExport> {
  const rows = await withSession(connection, 'pgplan snapshot', (session) =>
    session.readOnly(timeoutMs, () => readRows(session)),
  );
  const totals = new Map<string, { calls: number; ms: number }>();
  for (const { query, calls, toplevel = true, total_exec_time, total_time } of rows) {
    if (query === null || !toplevel || Number(calls) === 0 || !isApplicationQuery(query)) continue;
    const total = totals.get(query) ?? { calls: 0, ms: 0 };
    totals.set(query, { calls: total.calls + Number(calls), ms: total.ms + (total_exec_time ?? total_time ?? 0) });
  }
  const records = [...totals]
    .sort(([, a], [, b]) => b.ms - a.ms)
    .map(([query, { calls, ms }]) => [String(calls), ms.toFixed(3), query]);
  const hidden = rows.filter(({ query }) => query === HIDDEN_QUERY).length;
  return {
    csv: [['calls', 'total_exec_time', 'query'], ...records].map(csvLine).join(''),
    count: records.length,
    warnings:
      hidden > 0
        ? [`left out ${hidden} of pg_stat_statements' rows, whose text only a member of pg_read_all_stats may see`]
        : [],
  };
}
