import type pg from 'pg';
import {
  type CatalogDocument,
  type CollationEntry,
  FORMAT_VERSION,
  type FunctionEntry,
  type TypeEntry,
  type ViewEntry,
} from '../../catalog/format.js';
import type { TablespaceEntry } from '../../catalog/storage-format.js';
import { bodyOf } from '../../sql/ddl/routines.js';
import { PgplanError } from '../../support/errors.js';
import { ENABLE_HINT_SETTING, HINT_SETTINGS } from '../../support/hint-extensions.js';
import { versionOfServer } from '../../support/profile.js';
import { applySettings, findSetting } from '../../support/settings.js';
import { defaultSettingsOf } from '../../support/settings-versions.js';
import { serverError, withSession } from '../connection/session.js';
import { readAccess } from './access.js';
import { readDespiteDdl, type Watch } from './concurrent-ddl.js';
import { UNCONVERTED_IF_SQL_ASCII } from './encoding.js';
import { tableEntry } from './entries.js';
import { describeGaps, listed } from './gaps.js';
import { probeGinIndexes } from './gin-probe.js';
import { OPERATOR_QUERIES } from './operator-queries.js';
import { probeSettings, probeTable } from './probes.js';
import * as queries from './queries.js';
import { readTables } from './read-tables.js';
import { type DatabaseRow, type RelationRow, select, type SessionRow, type TableRow } from './rows.js';
import { selectRelations } from './selection.js';
import { TABLESPACES } from './storage-queries.js';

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
const QUERY_CANCELED = '57014';

/** The forms in which the statistics file keeps values. */
const OUTPUT_SETTINGS = `set local search_path = ''; set local datestyle = 'ISO, MDY'; set local intervalstyle = postgres;
  set local extra_float_digits = 1; set local bytea_output = hex; set local lc_monetary = 'C';
  set local standard_conforming_strings = on; set local jit = off`;

/** The time zone, those of the hint extensions, and the planner's settings that differ from its version's defaults. */
function changedSettings({ settings, version }: SessionRow, extensions: readonly string[]): Record<string, string> {
  const defaults = defaultSettingsOf(versionOfServer(version));
  const changed = Object.entries(settings).flatMap(([given, value]): [string, string][] => {
    if (HINT_SETTINGS.includes(given)) return value ? [[given, value]] : [];
    const name = findSetting(given);
    if (!name || name === 'search_path') return [];
    const differs = applySettings(defaults, { [name]: value })[name] !== defaults[name];
    return differs || name === 'timezone' ? [[name, value]] : [];
  });
  // CREATE EXTENSION does not load the library.
  if (extensions.includes('pg_hint_plan') && !(ENABLE_HINT_SETTING in settings))
    changed.push([ENABLE_HINT_SETTING, 'off']);
  return Object.fromEntries(changed.sort(([a], [b]) => (a < b ? -1 : 1)));
}

async function readSnapshot(client: pg.Client, options: SnapshotOptions, watch: Watch): Promise<Snapshot> {
  await client.query(UNCONVERTED_IF_SQL_ASCII);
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
  await watch(oids);
  const collations = await select<CollationEntry>(client, queries.COLLATIONS);
  const standard = relations.some(({ schema }) => schema === 'information_schema') ? ['information_schema'] : [];
  const types = await select<TypeEntry>(client, queries.typesQuery(version), standard);
  const functions = await select<FunctionEntry>(client, queries.functionsQuery(version), standard);
  const operators: Record<string, unknown[]> = {};
  for (const [field, query] of Object.entries(OPERATOR_QUERIES)) operators[field] = await select(client, query);
  const tablespaces = await select<TablespaceEntry>(client, TABLESPACES);
  const views = await select<ViewEntry>(client, queries.VIEWS, oids);
  const access = await readAccess((text, ...values) => select(client, text, ...values), oids);
  const tables = await readTables(client, oids, version, options.values ?? true);

  await client.query(probeSettings(Math.ceil(options.timeoutMs ?? DEFAULT_TIMEOUT_MS)));
  const probed = tables.filter(({ row }) => row.readable && !row.partition_by && !row.absent && !row.foreign);
  const unprobed: TableRow[] = [];
  for (const table of probed) if (!(await probeTable(client, table))) unprobed.push(table.row);
  await probeGinIndexes(client, probed, inspector);

  const byOid = new Map(tables.map(({ row }) => [row.oid, row]));
  return {
    document: {
      version: FORMAT_VERSION,
      captured_at: session.captured_at,
      values_omitted: options.values === false || undefined,
      complete: true,
      server: { version: session.version, ...locale, ...(session.jit_available && { jit_available: true }) },
      settings: changedSettings(session, extensions ?? []),
      search_path: session.search_path ?? [],
      role: session.role,
      roles: access.roles,
      extensions,
      collations,
      types,
      functions: functions.map((fn) => ({ ...fn, body: fn.body && bodyOf(fn.body, fn.language) })),
      ...operators,
      tablespaces,
      relation_oids: relations.some(({ system }) => system)
        ? Object.fromEntries(relations.map(({ schema, name, oid }) => [`${schema}.${name}`, oid]))
        : undefined,
      sequences: relations
        .filter(({ kind }) => kind === 'S')
        .map(({ schema, name, owned_by }) => ({ schema, name, owned_by })),
      views: views.map(access.addTo),
      tables: tables.map((table) => access.addTo(tableEntry(table, byOid))),
    },
    warnings: [
      ...describeGaps(tables),
      ...listed('index heights are estimated, and least and greatest values unknown, for', unprobed),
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
  return withSession(connection, 'pgplan snapshot', (session) =>
    readDespiteDdl(session, timeoutMs, (watch) => readSnapshot(session.client, options, watch)).catch((error) => {
      const hint = 'A table may be locked. Try again, raise the timeout, or choose fewer tables.';
      throw serverError('read the statistics', error, error.code === QUERY_CANCELED ? hint : undefined);
    }),
  );
}
