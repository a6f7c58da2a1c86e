import { DEFAULT_DATE_STYLE, splitDateStyle } from '../support/date-style.js';
import { CatalogError } from '../support/errors.js';
import { needMemory } from '../support/memory.js';
import { majorVersion, SERVER_VERSIONS, type ServerVersion, versionOfServer } from '../support/profile.js';
import type { Settings } from '../support/settings.js';
import { didYouMean } from '../support/suggest.js';
import { memoize } from '../types/memo.js';
import type { OwnCollation, ValueEnv } from '../types/model.js';
import { TypeSystem } from '../types/type-system.js';
import { timestampFromUnixMillis } from '../types/values/calendar.js';
import { parseTimestamp } from '../types/values/datetime-input.js';
import { Definitions } from './definitions.js';
import { type CatalogDocument, CatalogLimits, type ForeignKeyEntry, readDocument, type TableEntry } from './format.js';
import { implausibleStatistics } from './implausible.js';
import type { ForeignKey, PageCosts, Table, View } from './model.js';
import { OperatorDefinitions } from './operator-definitions.js';
import { pgvectorEntries } from './pgvector.js';
import { Roles } from './roles.js';
import { sequenceAsTable } from './sequences.js';
import { at } from './statistics.js';
import { CatalogTable } from './tables.js';
import { pageCostsOf } from './tablespaces.js';
import { CatalogView } from './views.js';

const TABLES_BETWEEN_MEMORY_CHECKS = 64;

function checkMemory(tablesLoaded: number): void {
  if ((tablesLoaded + 1) % TABLES_BETWEEN_MEMORY_CHECKS === 0) needMemory('loading the catalog');
}

const IMPLIED_SCHEMAS = ['pg_temp', 'pg_catalog'];
const MAX_WARNINGS = 20;
const WITHOUT_VALUES = 'the catalog has no sampled values, so estimates for constants and skewed joins can be far off';

/** The name in `pg_collation` of the order that a locale gives. */
function collationName(locale = 'C', provider?: string): string {
  if (provider === 'icu') return locale.endsWith('-x-icu') ? locale : `${locale}-x-icu`;
  if (provider !== 'builtin' || locale === 'C') return locale;
  return /^C\./.test(locale) ? 'pg_c_utf8' : 'pg_unicode_fast';
}

/** A validated and indexed statistics file. It never changes, so one can serve any number of plans. */
export class Catalog {
  readonly types: TypeSystem;
  readonly searchPath: readonly string[];
  /** As the file spells them. */
  readonly settings: Readonly<Record<string, string>>;
  readonly collation: string;
  readonly capturedAt: string | null;
  readonly serverVersion: string | null;
  readonly majorVersion: number | undefined;
  /** What is odd about the file, though not wrong enough to refuse it. */
  readonly warnings: readonly string[];
  /** Those that every plan repeats. The others are about one table, and go on the plans that read it. */
  readonly commonWarnings: readonly string[];
  /** In creation order. */
  readonly tables: readonly Table[];
  readonly views: readonly View[];
  readonly roles: Roles;
  /** By schema, then by name. */
  private readonly relations = new Map<string, Map<string, CatalogTable | View>>();
  private readonly ownCollations: ReadonlyMap<string, OwnCollation>;
  private readonly now: number;

  /** Use `loadCatalog`. */
  constructor(
    readonly document: CatalogDocument,
    earlierWarnings: readonly string[] = [],
    builtinsVersion = versionOfServer(document.server?.version),
  ) {
    const warnings = [...earlierWarnings];
    this.searchPath = document.search_path ?? ['public'];
    this.settings = document.settings ?? {};
    this.collation = collationName(document.server?.collation, document.server?.collation_provider);
    this.ownCollations = new Map(
      document.collations?.map(({ name, locale, provider, deterministic = true }) => [
        name,
        { like: collationName(locale, provider), deterministic },
      ]),
    );
    this.capturedAt = document.captured_at ?? null;
    this.serverVersion = document.server?.version ?? null;
    this.majorVersion = majorVersion(this.serverVersion ?? '');
    const timezone = Object.entries(this.settings).find(([name]) => name.toLowerCase() === 'timezone')?.[1] ?? 'UTC';
    this.now = this.readNow(timezone);
    this.types = new TypeSystem(
      this.searchPath,
      (schema, name, searchPath) => this.findRelation(schema, name, searchPath)?.rowType ?? undefined,
      builtinsVersion,
    );

    const defaultSchema = this.searchPath.find((schema) => schema !== '$user' && schema !== 'pg_catalog') ?? 'public';
    const tables = document.tables.map((entry, i) => {
      checkMemory(i);
      return this.register(new CatalogTable(entry, entry.schema ?? defaultSchema, i, this.types), `tables[${i}]`);
    });
    this.tables = tables;
    const views = (document.views ?? []).map((entry, i) =>
      this.register(new CatalogView(entry, entry.schema ?? defaultSchema, this.types), `views[${i}]`),
    );
    this.views = views;
    const sequences = (document.sequences ?? []).map(({ schema = defaultSchema, name }, i) =>
      this.register(new CatalogTable(sequenceAsTable(name), schema, -1, this.types, true), `sequences[${i}]`),
    );
    this.roles = new Roles(document.roles, document.role ?? null);

    // Of a version without a profile, what is built in is not known.
    const hasProfile = SERVER_VERSIONS.some((version) => version === parseInt(this.serverVersion ?? `${version}`, 10));
    this.types.isComplete = (document.complete ?? false) && hasProfile;
    const definitions = new Definitions(this.types, defaultSchema, warnings);
    for (const extension of document.extensions ?? []) this.types.addExtension(extension);
    definitions.addTypes(document.types ?? []);
    const indexNames = memoize((schema: string) => new Set(this.relations.get(schema)?.keys()));
    const pageCosts = (tablespace?: string): PageCosts | null => pageCostsOf(document.tablespaces ?? [], tablespace);
    const context = { types: this.types, definitions, env: this.valueEnv(timezone), indexNames, pageCosts };
    tables.forEach((table, i) => {
      checkMemory(i);
      table.complete(context);
    });
    for (const sequence of sequences) sequence.complete(context);
    views.forEach((view, i) => view.complete(definitions, `views[${i}]`));
    for (const table of tables) this.link(table);
    for (const table of tables) {
      // A child's row can stand for its ancestor's.
      for (const { rowType } of ancestorsOf(table))
        this.types.casts.add(table.rowType, rowType, { context: 'implicit', path: { via: 'relabel' } });
    }
    for (const table of tables) warnings.push(...implausibleStatistics(table, context.env));
    document.functions?.forEach((entry, i) => definitions.addFunction(entry, `functions[${i}]`));
    const operators = new OperatorDefinitions(this.types, definitions, defaultSchema, warnings);
    operators.add(document);
    const pgvector = pgvectorEntries(this.types);
    for (const entry of pgvector.functions) definitions.addFunction(entry, 'functions');
    operators.add(pgvector);

    if (document.values_omitted) warnings.unshift(WITHOUT_VALUES);
    const ofTables = new Set(document.tables.flatMap((table) => table.warnings ?? []));
    const distinct = [...new Set(warnings)].filter((warning) => !ofTables.has(warning));
    const excess = distinct.length - MAX_WARNINGS;
    this.commonWarnings =
      excess > 1 ? [...distinct.slice(0, MAX_WARNINGS), `and ${excess} more warnings about the catalog`] : distinct;
    this.warnings = [...this.commonWarnings, ...ofTables];
  }

  private readonly otherVersions = memoize(
    (version: ServerVersion) => new Catalog(this.document, this.warnings, version),
  );

  /** The same database on a server with the built-in functions and types of another version. */
  withBuiltinsOf(version: ServerVersion): Catalog {
    return version === this.types.version ? this : this.otherVersions(version);
  }

  /** What values and stable functions depend on, in a session with this `timezone` setting. */
  readonly valueEnv: (timezone: string) => ValueEnv = memoize((timezone) => ({
    timezone,
    now: this.now,
    collation: this.collation,
    ownCollations: this.ownCollations,
  }));

  private readonly styledEnvs = new Map<string, ValueEnv>();

  /** The same, with the session's styles for dates and intervals. The catalog's own values are in the default ones. */
  sessionEnv({ timezone, datestyle, intervalstyle }: Settings): ValueEnv {
    const env = this.valueEnv(timezone);
    if (datestyle === DEFAULT_DATE_STYLE && intervalstyle === 'postgres') return env;
    const key = `${datestyle} ${intervalstyle} ${timezone}`;
    if (!this.styledEnvs.has(key))
      this.styledEnvs.set(key, { ...env, dateStyle: splitDateStyle(datestyle), intervalStyle: intervalstyle });
    return this.styledEnvs.get(key)!;
  }

  findRelation(
    schema: string | null,
    name: string,
    searchPath: readonly string[] = this.searchPath,
  ): Table | View | undefined {
    if (schema !== null) return this.lookUp([schema], name);
    // These two come first, unless the path gives them another place.
    const implied = IMPLIED_SCHEMAS.filter((each) => this.relations.has(each) && !searchPath.includes(each));
    return this.lookUp(implied, name) ?? this.lookUp(searchPath, name);
  }

  private lookUp(schemas: readonly string[], name: string): CatalogTable | View | undefined {
    for (const schema of schemas) {
      const relation = this.relations.get(schema)?.get(name);
      if (relation) return relation;
    }
    return undefined;
  }

  private readNow(timezone: string): number {
    const { capturedAt, collation } = this;
    const loadedAt = timestampFromUnixMillis(Date.now());
    if (capturedAt === null) return loadedAt;
    const now = at('captured_at', () => parseTimestamp(capturedAt, { timezone, now: loadedAt, collation }, true));
    if (typeof now === 'number' && Number.isFinite(now)) return now;
    throw new CatalogError('captured_at', `"${capturedAt}" is too far from the present`);
  }

  private register<R extends CatalogTable | View>(relation: R, path: string): R {
    const { schema, name } = relation;
    const inSchema = this.relations.get(schema) ?? new Map<string, CatalogTable | View>();
    const earlier = inSchema.get(name);
    if (earlier) {
      const first = earlier.kind === 'table' ? `, first at ${earlier.path}` : '';
      throw new CatalogError(path, `duplicate ${relation.kind} "${schema}.${name}"${first}`);
    }
    this.relations.set(schema, inSchema.set(name, relation));
    return relation;
  }

  private referencedTable(
    from: Table,
    { schema, name }: { schema?: string; name: string },
    path: string,
  ): CatalogTable {
    const table = this.lookUp(schema ? [schema] : [from.schema, ...this.searchPath], name);
    if (table?.kind === 'table') return table;
    const hint = didYouMean(
      name,
      this.tables.map((other) => other.name).filter((other) => other !== name),
    );
    throw new CatalogError(path, `table "${schema ? `${schema}.` : ''}${name}" is not in the catalog`, hint);
  }

  private link(table: CatalogTable): void {
    const { entry, path } = table;
    if (entry.parent) table.parent = this.inherit(table, entry.parent, `${path}.parent`);
    entry.other_parents?.forEach((name, i) => {
      const other = this.inherit(table, name, `${path}.other_parents[${i}]`);
      if (!entry.parent || entry.partition_bound || other.partitionBy !== null)
        throw new CatalogError(`${path}.other_parents`, 'needs a "parent", and cannot be combined with partitioning');
    });
    if ((table.partitionBound === null) !== ((table.parent?.partitionBy ?? null) === null)) {
      throw new CatalogError(path, 'a partition needs both a "partition_bound" and a "parent" that has "partition_by"');
    }
    entry.foreign_keys?.forEach((key, i) =>
      table.foreignKeys.push(this.buildForeignKey(table, key, `${path}.foreign_keys[${i}]`)),
    );
  }

  private inherit(table: CatalogTable, name: NonNullable<TableEntry['parent']>, path: string): CatalogTable {
    const parent = this.referencedTable(table, name, path);
    const missing = parent.columns.find(({ name, type }) => table.column(name)?.type !== type);
    if (missing)
      throw new CatalogError(
        `${table.path}.columns`,
        `column "${missing.name}" of its parent is missing or of another type`,
      );
    if (table.parents.includes(parent)) throw new CatalogError(path, `"${parent.name}" is already its parent`);
    table.parents.push(parent);
    parent.children.push(table);
    return parent;
  }

  private buildForeignKey(
    table: CatalogTable,
    { columns: names, references }: ForeignKeyEntry,
    path: string,
  ): ForeignKey {
    const columns = table.columnsNamed(names, `${path}.columns`);
    const referencedTable = this.referencedTable(table, references, `${path}.references`);
    const referencedColumns = references.columns
      ? referencedTable.columnsNamed(references.columns, `${path}.references.columns`)
      : referencedTable.indexes.find((index) => index.primary)?.columns.flatMap((key) => key.column ?? []);
    if (!referencedColumns)
      throw new CatalogError(`${path}.references`, `needs "columns", since "${references.name}" has no primary key`);
    if (referencedColumns.length === columns.length) return { columns, referencedTable, referencedColumns };
    throw new CatalogError(path, `has ${columns.length} columns but refers to ${referencedColumns.length}`);
  }
}

function ancestorsOf(table: CatalogTable): Set<CatalogTable> {
  const ancestors = new Set<CatalogTable>();
  for (let level = table.parents, depth = 1; level.length > 0; depth++) {
    if (level.includes(table))
      throw new CatalogError(`${table.path}.parent`, `table "${table.name}" is its own ancestor`);
    if (depth > CatalogLimits.inheritanceDepth)
      throw new CatalogError(
        `${table.path}.parent`,
        `has more than ${CatalogLimits.inheritanceDepth} levels of parents`,
      );
    level = level.filter((parent) => !ancestors.has(parent) && ancestors.add(parent)).flatMap(({ parents }) => parents);
  }
  return ancestors;
}

/**
 * Validates and indexes a parsed statistics file. A bad one throws a `CatalogError` that names the place. Sampled
 * values are read only when a query needs them, so a bad one among those is reported by that query.
 *
 * @example
 * const catalog = loadCatalog(JSON.parse(fs.readFileSync('stats.json', 'utf8')));
 */
export function loadCatalog(json: unknown): Catalog {
  if (json instanceof Catalog) return json;
  const { document, warnings } = readDocument(json);
  return new Catalog(document, warnings);
}
