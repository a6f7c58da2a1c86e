import { CatalogError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { Types } from '../types/builtin.js';
import { extensionOfClass } from '../types/builtin-operators.js';
import type { Datum, PgType, ValueEnv } from '../types/model.js';
import type { TypeSystem } from '../types/type-system.js';
import type { Definitions } from './definitions.js';
import type { ColumnEntry, IndexColumnEntry, IndexEntry, TableEntry } from './format.js';
import type { Column, ExtendedStats, ForeignKey, Index, IndexColumn, PageCosts, Table } from './model.js';
import { chooseName, expressionName } from './names.js';
import { buildExtendedStats, buildStats, readValues } from './statistics.js';
import { estimateGin } from './storage/gin.js';
import type { IndexLayout, StoredKey } from './storage/layout.js';
import { estimateHeapPages, estimateIndexPages, estimateTreeHeight } from './storage/pages.js';
import { activeRules, inNameOrder } from './views.js';

const DEFAULT_PAGES_PER_RANGE = 128;

export interface TableContext {
  readonly types: TypeSystem;
  readonly definitions: Definitions;
  readonly env: ValueEnv;
  /** The names of all indexes so far, by schema. */
  readonly indexNames: (schema: string) => Set<string>;
  readonly pageCosts: (tablespace: string | undefined) => PageCosts | null;
}

type Range = readonly [Datum, Datum];

function readRange(range: readonly string[] | undefined, type: PgType, env: ValueEnv, path: string): Range | null {
  if (!range) return null;
  const [least, greatest] = readValues(range, type, env, `${path}.actual_range`);
  return [least, greatest];
}

class CatalogColumn implements Column {
  readonly name: string;
  readonly type: PgType;
  readonly typmod: number;
  readonly collation: Column['collation'];
  readonly default: string | null;
  readonly generated: Column['generated'];
  readonly identityAlways: boolean;
  readonly stats: Column['stats'];
  readonly inheritedStats: Column['stats'];
  private knownRange: Range | null = null;

  constructor(
    private readonly entry: ColumnEntry,
    readonly number: number,
    readonly notNull: boolean,
    private readonly context: TableContext,
    private readonly path: string,
    isSystemColumn: boolean,
  ) {
    const { type, typmod } = context.definitions.resolve(entry.type, `${path}.type`);
    if (type.kind === 'pseudo' && !isSystemColumn)
      throw new CatalogError(`${path}.type`, `a column cannot be of the pseudo-type ${type.name}`);
    this.name = entry.name;
    this.type = type;
    this.typmod = typmod;
    this.collation = type.collation && (entry.collation ?? type.collation);
    this.default = entry.default ?? null;
    this.generated = entry.generated ?? null;
    this.identityAlways = entry.identity_always ?? false;
    this.stats = buildStats(entry.stats, context.env, `${path}.stats`);
    this.inheritedStats = buildStats(entry.inherited_stats, context.env, `${path}.inherited_stats`);
  }

  get actualRange(): Range | null {
    return (this.knownRange ??= readRange(this.entry.actual_range, this.type, this.context.env, this.path));
  }
}

/** A table is built in steps, since its columns may be of another table's row type and its keys may refer to any. */
export class CatalogTable implements Table {
  readonly kind = 'table';
  readonly name: string;
  readonly reltuples: number;
  readonly relallvisible: number;
  readonly fillfactor: number;
  readonly parallelWorkers: number | null;
  readonly foreign: Table['foreign'];
  readonly droppedColumns: readonly number[];
  readonly storesPlainRows: boolean;
  readonly isMaterialized: boolean;
  readonly rowType: PgType;
  readonly checks: readonly string[];
  readonly partitionBy: string | null;
  readonly partitionBound: string | null;
  readonly owner: string | null;
  readonly partialReaders: readonly string[];
  readonly rowSecurity: Table['rowSecurity'];
  readonly policies: Table['policies'];
  readonly rules: Table['rules'];
  readonly columns: Column[] = [];
  readonly indexes: Index[] = [];
  readonly foreignKeys: ForeignKey[] = [];
  readonly extendedStats: ExtendedStats[] = [];
  readonly children: Table[] = [];
  pageCosts: PageCosts | null = null;
  relpages = 0;
  currentPages = 0;
  parent: Table | null = null;
  /** `parent`, and any others that it inherits from. */
  readonly parents: CatalogTable[] = [];
  private readonly byName = new Map<string, Column>();

  constructor(
    readonly entry: TableEntry,
    readonly schema: string,
    readonly order: number,
    types: TypeSystem,
    readonly isSequence = false,
  ) {
    const { name, reltuples = -1 } = entry;
    this.name = name;
    this.reltuples = reltuples < 0 ? -1 : Math.fround(reltuples);
    this.relallvisible = entry.relallvisible ?? 0;
    this.fillfactor = entry.fillfactor ?? 100;
    this.parallelWorkers = entry.parallel_workers ?? null;
    this.foreign = entry.foreign ?? null;
    this.droppedColumns = entry.dropped_columns?.toSorted((a, b) => a - b) ?? [];
    this.storesPlainRows =
      this.droppedColumns.length === 0 && !entry.columns.some((column) => column.added_with_default);
    this.isMaterialized = entry.query !== undefined;
    this.rowType = types.makeType({
      schema,
      name,
      kind: 'composite',
      category: 'C',
      alignment: 8,
      fields: this.columns,
    });
    this.checks = entry.checks ?? [];
    this.partitionBy = entry.partition_by ?? null;
    this.partitionBound = entry.partition_bound ?? null;
    this.owner = entry.owner ?? null;
    this.partialReaders = entry.partial_readers ?? [];
    this.rowSecurity = !entry.row_security ? 'off' : entry.force_row_security ? 'forced' : 'on';
    this.policies = inNameOrder(entry.policies);
    this.rules = activeRules(entry.rules);
  }

  get path(): string {
    return `tables[${this.order}]`;
  }

  column(name: string): Column | undefined {
    return this.byName.get(name);
  }

  get isParent(): boolean {
    return this.children.length > 0 || this.entry.had_children === true;
  }

  columnsNamed(names: readonly string[], path: string): Column[] {
    return names.map((name, i) => this.requireColumn(name, `${path}[${i}]`));
  }

  private requireColumn(name: string, path: string): Column {
    const column = this.byName.get(name);
    if (column) return column;
    throw new CatalogError(path, `table "${this.name}" has no column "${name}"`, didYouMean(name, this.byName.keys()));
  }

  complete(context: TableContext): void {
    const { entry, path } = this;
    const primaryKey = entry.indexes?.find((index) => index.primary)?.columns.map((key) => key.column) ?? [];
    entry.columns.forEach((source, i) => {
      const place = `${path}.columns[${i}]`;
      if (this.byName.has(source.name)) throw new CatalogError(place, `column "${source.name}" is listed twice`);
      const column = new CatalogColumn(
        source,
        i + 1,
        source.not_null === true || primaryKey.includes(source.name),
        context,
        place,
        this.schema === 'pg_catalog',
      );
      this.columns.push(column);
      this.byName.set(column.name, column);
    });
    this.pageCosts = context.pageCosts(entry.tablespace);
    const isSized = this.reltuples >= 0 && this.partitionBy === null;
    this.relpages =
      entry.relpages ??
      (isSized ? (entry.current_pages ?? estimateHeapPages(this.reltuples, this.columns, this.fillfactor)) : 0);
    this.currentPages = entry.current_pages ?? Math.max(this.relpages, 0);
    entry.indexes?.forEach((index, i) => this.indexes.push(this.buildIndex(index, context, `${path}.indexes[${i}]`)));
    entry.extended_stats?.forEach((stats, i) => {
      const place = `${path}.extended_stats[${i}]`;
      this.extendedStats.push(
        buildExtendedStats(
          { inherited: this.partitionBy !== null, ...stats },
          this.columnsNamed(stats.columns ?? [], `${place}.columns`),
          context.env,
          place,
        ),
      );
    });
  }

  private buildKey(entry: IndexColumnEntry, method: string, { env, types }: TableContext, path: string): IndexColumn {
    if ((entry.column === undefined) === (entry.expression === undefined)) {
      throw new CatalogError(path, 'needs either "column" or "expression"');
    }
    const column = entry.column === undefined ? null : this.requireColumn(entry.column, path);
    const opclass = entry.opclass ?? null;
    // A file need not list its extensions: an index that only one of them allows gives it away.
    const extension = (opclass !== null || method !== 'btree') && extensionOfClass(method, opclass, column?.type);
    if (extension) types.addExtension(extension);
    const descending = entry.descending ?? false;
    return {
      column,
      expression: entry.expression ?? null,
      descending,
      nullsFirst: entry.nulls ? entry.nulls === 'first' : descending,
      opclass,
      collation: entry.collation ?? null,
      stats: buildStats(entry.stats, env, `${path}.stats`),
      actualRange: (type) => readRange(entry.actual_range, type, env, path),
    };
  }

  private buildIndex(entry: IndexEntry, context: TableContext, path: string): Index {
    const method = entry.method?.toLowerCase() ?? 'btree';
    const columns = entry.columns.map((key, i) => this.buildKey(key, method, context, `${path}.columns[${i}]`));
    const include = this.columnsNamed(entry.include ?? [], `${path}.include`);
    const primary = entry.primary ?? false;
    const unique = primary || (entry.unique ?? false);
    const pagesPerRange = entry.pages_per_range ?? DEFAULT_PAGES_PER_RANGE;
    const reltuples = Math.fround(entry.reltuples ?? Math.max(this.reltuples, 0));
    const share = entry.where && reltuples > 0 && reltuples < this.reltuples ? reltuples / this.reltuples : 1;
    const layout: IndexLayout = {
      method,
      unique,
      keys: columns.map((key) => ({ ...this.storedKey(key, method), share })),
      include,
      pagesPerRange,
    };
    const isStored = this.partitionBy === null;
    const relpages =
      entry.relpages ??
      entry.current_pages ??
      (isStored ? estimateIndexPages(layout, Math.max(reltuples, 0), this.currentPages) : 0);
    const currentPages = entry.current_pages ?? relpages;
    const { pending_pages = 0, total_pages = 0, entry_pages = 0, data_pages = 0, entries = 0 } = entry.gin ?? {};
    return {
      name: this.nameIndex(entry, context.indexNames(this.schema), path),
      table: this,
      method,
      unique: unique && !entry.deferrable,
      nullsNotDistinct: entry.nulls_not_distinct ?? false,
      primary,
      columns,
      include,
      where: entry.where ?? null,
      reltuples,
      relpages,
      currentPages,
      treeHeight:
        method === 'btree' && isStored
          ? (entry.tree_height ?? estimateTreeHeight(layout, Math.max(reltuples, 0), currentPages))
          : -1,
      gin: entry.gin
        ? {
            pendingPages: pending_pages,
            totalPages: total_pages,
            entryPages: entry_pages,
            dataPages: data_pages,
            entries,
          }
        : method === 'gin' && entry.hypothetical && isStored
          ? estimateGin(layout, Math.max(reltuples, 0), this.currentPages)
          : null,
      pageCosts: context.pageCosts(entry.tablespace),
      options: entry.options ?? {},
      pagesPerRange,
    };
  }

  /** An expression without statistics is taken to be as wide and as varied as the first column that it mentions. */
  private storedKey({ column, expression, stats, opclass }: IndexColumn, method: string): StoredKey {
    // The statistics of a GIN or GiST key describe values of a type that is not known here.
    const hasOwnStats = stats !== null && (method === 'btree' || method === 'hash');
    const mentioned = hasOwnStats ? undefined : expression?.match(/\w+/g)?.find((word) => this.byName.has(word));
    const like = column ?? this.byName.get(mentioned ?? '') ?? { type: Types.text, typmod: -1, stats };
    return {
      type: like.type,
      typmod: like.typmod,
      stats: like.stats,
      opclass,
      isParsedText: /\bto_tsvector\b/i.test(expression ?? ''),
    };
  }

  private nameIndex(entry: IndexEntry, taken: Set<string>, path: string): string {
    let { name } = entry;
    if (name === undefined) {
      const keys = entry.columns.map((key) => key.column ?? expressionName(key.expression ?? ''));
      const parts = entry.primary ? [] : [...keys, ...(entry.include ?? [])];
      name = chooseName(this.name, parts, entry.primary ? 'pkey' : 'idx', (candidate) => taken.has(candidate));
    } else if (this.indexes.some((index) => index.name === name)) {
      throw new CatalogError(`${path}.name`, `index "${name}" is listed twice`);
    }
    taken.add(name);
    return name;
  }
}
