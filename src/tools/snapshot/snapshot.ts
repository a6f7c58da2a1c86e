import type pg from 'pg';
import {
  type CatalogDocument,
  type CollationEntry,
  FORMAT_VERSION,
  type FunctionEntry,
  type TypeEntry,
  type ViewEntry,
} from '../../catalog/format.js';
import { singleSelect } from '../../sql/ddl/routines.js';
import { PgplanError } from '../../support/errors.js';
import { applySettings, DEFAULT_SETTINGS, findSetting } from '../../support/settings.js';
import { readAccess } from './access.js';
import { connect, serverError } from './connection.js';
import { tableEntry } from './entries.js';
import { OPERATOR_QUERIES } from './operator-queries.js';
import { probeGinIndexes, probeSettings, probeTable } from './probes.js';
import * as queries from './queries.js';
import { withoutAbsent } from './rows.js';
import type {
  DatabaseRow,
  ExtendedStatsRow,
  IndexRow,
  RelationRow,
  SessionRow,
  StatsRow,
  TableFacts,
  TableRow,
} from './rows.js';
import { selectRelations } from './selection.js';

export interface SnapshotOptions {
  /** A URL, `keyword=value` pairs or a database's name, as psql takes them. The `PG*` variables give the rest. */
  readonly connection?: string;
  /** Only these schemas. `*` and `?` are wildcards. */
  readonly schemas?: readonly string[];
  /** Only these tables and views, with their partitions and what the views read. */
  readonly tables?: readonly string[];
  /** With `false`, no value from any row leaves the server. */
  readonly values?: boolean;
  /** For each statement; 0 for no limit. Default: a minute. */
  readonly timeoutMs?: number;
}

export interface Snapshot {
  /** The statistics file, for `loadCatalog` or `formatCatalog`. */
  readonly document: CatalogDocument;
  /** What the snapshot lacks, one line each. */
  readonly warnings: readonly string[];
}

const OLDEST_VERSION = 13;
const DEFAULT_TIMEOUT_MS = 60_000;
const NAMES_IN_WARNING = 8;
const QUERY_CANCELED = '57014';

/** The forms in which the statistics file keeps values. */
const OUTPUT_SETTINGS = `set local search_path = ''; set local datestyle = 'ISO, MDY'; set local intervalstyle = postgres;
  set local extra_float_digits = 1; set local bytea_output = hex; set local lc_monetary = 'C';
  set local standard_conforming_strings = on; set local jit = off`;

async function select<Row>(client: pg.Client, text: string, ...values: unknown[]): Promise<Row[]> {
  return (await client.query(text, values)).rows.map((row) => withoutAbsent(row) as Row);
}

/** The time zone, and the planner's settings that differ from PostgreSQL 18's defaults. */
function changedSettings(settings: SessionRow['settings']): Record<string, string> {
  const changed = Object.entries(settings).flatMap(([given, value]): [string, string][] => {
    const name = findSetting(given);
    if (!name || name === 'search_path') return [];
    const differs = applySettings(DEFAULT_SETTINGS, { [name]: value })[name] !== DEFAULT_SETTINGS[name];
    return differs || name === 'timezone' ? [[name, value]] : [];
  });
  return Object.fromEntries(changed.sort(([a], [b]) => (a < b ? -1 : 1)));
}

function grouped<Row, Key>(rows: readonly Row[], keyOf: (row: Row) => Key): (key: Key) => Row[] {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return (key) => groups.get(key) ?? [];
}

async function readTables(
  client: pg.Client,
  oids: readonly number[],
  version: number,
  withValues: boolean,
): Promise<TableFacts[]> {
  const tables = await select<TableRow>(client, queries.tablesQuery(version), oids);
  const indexes = await select<IndexRow>(client, queries.INDEXES, oids);
  const scope = [[...new Set(tables.map(({ schema }) => schema))], [...tables, ...indexes].map(({ name }) => name)];
  const place = ({ schema, relation }: { schema: string; relation: string }): string => `${schema}\0${relation}`;
  const statsOf = grouped(
    await select<StatsRow>(client, queries.statisticsQuery(version, withValues), ...scope),
    place,
  );
  const extendedOf = grouped(
    await select<ExtendedStatsRow>(client, queries.extendedStatisticsQuery(version, withValues), ...scope),
    place,
  );
  const indexesOf = grouped(indexes, (index) => index.table);

  return tables.map((row) => {
    const { schema, name, oid, columns = [] } = row;
    const byColumn = grouped(statsOf(place({ schema, relation: name })), (stats) => stats.column);
    for (const column of columns) {
      column.stats = byColumn(column.name).find(({ inherited }) => !inherited)?.stats;
      column.inherited_stats = byColumn(column.name).find(({ inherited }) => inherited)?.stats;
    }
    for (const index of indexesOf(oid)) {
      for (const { column, stats } of statsOf(place({ schema, relation: index.name }))) {
        for (const key of index.columns) if (key.label === column) key.stats = stats;
      }
    }
    return { row, columns, indexes: indexesOf(oid), extendedStats: extendedOf(place({ schema, relation: name })) };
  });
}

function listed(problem: string, relations: readonly { schema: string; name: string }[]): string[] {
  if (relations.length === 0) return [];
  const names = relations.slice(0, NAMES_IN_WARNING).map(({ schema, name }) => `${schema}.${name}`);
  const rest = relations.length - names.length;
  return [`${problem}: ${names.join(', ')}${rest > 0 ? ` and ${rest} more` : ''}`];
}

function describeGaps(tables: readonly TableFacts[]): string[] {
  const those = (test: (table: TableFacts) => boolean): TableRow[] => tables.filter(test).map(({ row }) => row);
  const hasStats = ({ columns }: TableFacts): boolean =>
    columns.some((column) => column.stats ?? column.inherited_stats);
  const lacksExpressionStats = ({ indexes, row }: TableFacts): boolean =>
    !row.partition_by &&
    indexes.some(({ columns, where }) => !where && columns.some((key) => key.expression && !key.stats));
  return [
    ...listed(
      'this role cannot see all column statistics (it needs SELECT, and no row security) of',
      those(({ row }) => !row.readable),
    ),
    ...listed(
      'never analyzed, and so without statistics',
      those((table) => table.row.readable && !hasStats(table) && table.row.reltuples !== 0),
    ),
    ...listed(
      'statistics of indexed expressions are missing (only the owner and pg_read_all_data see them) for',
      those((table) => hasStats(table) && lacksExpressionStats(table)),
    ),
    ...listed(
      'extended statistics are missing (only the owner sees them) for',
      those((table) => hasStats(table) && table.extendedStats.length < table.row.statistics_objects),
    ),
  ];
}

async function readSnapshot(client: pg.Client, options: SnapshotOptions, timeoutMs: number): Promise<Snapshot> {
  await client.query(`begin isolation level repeatable read read only; set local statement_timeout = ${timeoutMs}`);
  const [session] = await select<SessionRow>(client, queries.SESSION);
  const version = Math.floor(session.version_number / 10_000);
  if (version < OLDEST_VERSION)
    throw new PgplanError(
      'input',
      `the server is PostgreSQL ${session.version}; a snapshot needs ${OLDEST_VERSION} or later`,
    );
  await client.query(OUTPUT_SETTINGS);

  const [{ extensions, inspector, ...locale }] = await select<DatabaseRow>(client, queries.DATABASE);
  const relations = selectRelations(
    await select<RelationRow>(client, queries.RELATIONS),
    options.schemas ?? [],
    options.tables ?? [],
  );
  const oids = relations.map(({ oid }) => oid);
  const collations = await select<CollationEntry>(client, queries.COLLATIONS);
  const types = await select<TypeEntry>(client, queries.typesQuery(version));
  const functions = await select<FunctionEntry>(client, queries.functionsQuery(version));
  const operators: Record<string, unknown[]> = {};
  for (const [field, query] of Object.entries(OPERATOR_QUERIES)) operators[field] = await select(client, query);
  const views = await select<ViewEntry>(client, queries.VIEWS, oids);
  const access = await readAccess((text, ...values) => select(client, text, ...values), oids);
  const tables = await readTables(client, oids, version, options.values ?? true);

  await client.query(probeSettings(timeoutMs));
  const unprobed: TableRow[] = [];
  for (const table of tables) {
    if (!table.row.readable || table.row.partition_by) continue;
    if (!(await probeTable(client, table))) unprobed.push(table.row);
    if (inspector) await probeGinIndexes(client, table, inspector);
  }
  await client.query('rollback');

  const byOid = new Map(tables.map(({ row }) => [row.oid, row]));
  return {
    document: {
      version: FORMAT_VERSION,
      captured_at: session.captured_at,
      values_omitted: options.values === false || undefined,
      complete: true,
      server: { version: session.version, ...locale },
      settings: changedSettings(session.settings),
      search_path: session.search_path ?? [],
      role: session.role,
      roles: access.roles,
      extensions,
      collations,
      types,
      functions: functions.map((fn) => ({ ...fn, body: fn.body && singleSelect(fn.body) })),
      ...operators,
      views: views.map(access.addTo),
      tables: tables.map((table) => access.addTo(tableEntry(table, byOid))),
    },
    warnings: [
      ...describeGaps(tables),
      ...listed('index heights are estimated, and least and greatest values unknown, for', unprobed),
      ...listed(
        'foreign tables are left out',
        relations.filter(({ kind }) => kind === 'f'),
      ),
    ],
  };
}

/**
 * Reads a database's schema and statistics in one read-only transaction. It needs no extension and no superuser, and
 * scans no table. The result holds values sampled from real rows, unless `values` is false.
 *
 * @example
 * const { document } = await takeSnapshot({ connection: 'postgresql://reader@db.example.com/shop' });
 * fs.writeFileSync('stats.json', formatCatalog(document));
 */
export async function takeSnapshot(options: SnapshotOptions = {}): Promise<Snapshot> {
  const { connection = '', timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (!(timeoutMs >= 0 && timeoutMs < 2 ** 31))
    throw new PgplanError('input', 'the timeout must be between 0 and 24 days');
  const client = await connect(connection);
  try {
    return await readSnapshot(client, options, Math.ceil(timeoutMs));
  } catch (error) {
    // What the driver and the network throw is a plain Error or has a code. Anything else is a bug here.
    const { code } = error as { code?: string };
    if (code === undefined && (error as object).constructor !== Error) throw error;
    const hint =
      code === QUERY_CANCELED
        ? 'A table may be locked. Try again, raise the timeout, or choose fewer tables.'
        : undefined;
    throw serverError('read the statistics', error, hint);
  } finally {
    await client.end();
  }
}
