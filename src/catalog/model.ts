import type { Collation, Datum, PgType } from '../types/model.js';
import type { PolicyEntry, RuleEntry, WriteEvent } from './access-format.js';
import type { ForeignSource } from './storage-format.js';

/** What a tablespace sets in the place of these settings. */
export interface PageCosts {
  readonly seq_page_cost?: number;
  readonly random_page_cost?: number;
}

/** A table as the catalog describes it, with all that the file left out derived. SQL fragments stay text. */
export interface Table {
  readonly kind: 'table';
  readonly schema: string;
  readonly name: string;
  /** Position in the file, which stands for creation order. */
  readonly order: number;
  /** -1 if never analyzed. */
  readonly reltuples: number;
  readonly relpages: number;
  readonly relallvisible: number;
  readonly currentPages: number;
  /** A percentage; 100 unless the table sets it. */
  readonly fillfactor: number;
  /** The table's `parallel_workers` option. */
  readonly parallelWorkers: number | null;
  readonly pageCosts: PageCosts | null;
  readonly foreign: ForeignSource | null;
  readonly isSequence: boolean;
  readonly isMaterialized: boolean;
  /** Their places in the stored row, ascending. `Column.number` does not count them. */
  readonly droppedColumns: readonly number[];
  /** Whether a stored row is just its columns: none was dropped, and none added with a default that it lacks. */
  readonly storesPlainRows: boolean;
  readonly rowType: PgType;
  readonly columns: readonly Column[];
  /** In creation order. */
  readonly indexes: readonly Index[];
  readonly foreignKeys: readonly ForeignKey[];
  readonly checks: readonly string[];
  readonly extendedStats: readonly ExtendedStats[];
  readonly partitionBy: string | null;
  readonly partitionBound: string | null;
  readonly parent: Table | null;
  /** Partitions or inheritance children, in creation order. */
  readonly children: readonly Table[];
  /** Whether the planner looks for children (relhassubclass). It may find none. */
  readonly isParent: boolean;
  /** Null if the catalog does not say. */
  readonly owner: string | null;
  /** The roles that may read some of its columns, but not all. */
  readonly partialReaders: readonly string[];
  /** `forced` holds for the owner too. */
  readonly rowSecurity: 'off' | 'on' | 'forced';
  /** In the order of their names. */
  readonly policies: readonly PolicyEntry[];
  /** Those that fire, in the order of their names. */
  readonly rules: readonly RuleEntry[];
  column(name: string): Column | undefined;
}

export interface View {
  readonly kind: 'view';
  readonly schema: string;
  readonly name: string;
  readonly definition: string;
  /** Those of its first columns, where they are not the query's. */
  readonly columnNames: readonly string[];
  readonly owner: string | null;
  readonly securityBarrier: boolean;
  readonly securityInvoker: boolean;
  readonly checkOption: 'local' | 'cascaded' | null;
  /** SQL by column name. */
  readonly defaults: ReadonlyMap<string, string>;
  /** Those that fire, in the order of their names. */
  readonly rules: readonly RuleEntry[];
  readonly insteadOfTriggers: readonly WriteEvent[];
  /** Null if the catalog does not list its columns. */
  readonly rowType: PgType | null;
}

export interface Column {
  readonly name: string;
  /** Counted from 1. */
  readonly number: number;
  readonly type: PgType;
  readonly typmod: number;
  readonly collation: Collation;
  readonly notNull: boolean;
  /** For a generated column, the expression that generates it. */
  readonly default: string | null;
  readonly generated: 'identity' | 'stored' | 'virtual' | null;
  /** Whether an identity column is GENERATED ALWAYS. */
  readonly identityAlways: boolean;
  readonly stats: ColumnStats | null;
  readonly inheritedStats: ColumnStats | null;
  readonly actualRange: readonly [least: Datum, greatest: Datum] | null;
}

/** One row of `pg_stats`. Fractions are rounded to float4; what is absent is an empty array. */
export interface ColumnStats {
  readonly nullFrac: number;
  /** 0 if unknown. */
  readonly avgWidth: number;
  /** Negative for a fraction of the rows, 0 if unknown. */
  readonly nDistinct: number;
  readonly correlation: number | null;
  /** A catalog without sampled values has these, though `values().common` is empty. The same goes for elements. */
  readonly commonFreqs: readonly number[];
  readonly elementFreqs: readonly number[];
  readonly elementCountHistogram: readonly number[];
  readonly rangeEmptyFrac: number | null;
  readonly rangeLengths: readonly number[];
  /** The sampled values, read on first use. The caller gives the type because an index expression's is not stored. */
  values(type: PgType): SampledValues;
}

export interface SampledValues {
  readonly common: readonly Datum[];
  readonly histogram: readonly Datum[];
  readonly elements: readonly Datum[];
  readonly rangeBounds: readonly Datum[];
}

export interface Index {
  readonly name: string;
  readonly table: Table;
  readonly method: string;
  /** False for a deferrable constraint, which proves nothing within a transaction. */
  readonly unique: boolean;
  readonly nullsNotDistinct: boolean;
  readonly primary: boolean;
  readonly columns: readonly IndexColumn[];
  readonly include: readonly Column[];
  readonly where: string | null;
  readonly reltuples: number;
  readonly relpages: number;
  readonly currentPages: number;
  /** Levels above the leaves of a B-tree; -1 for other methods. */
  readonly treeHeight: number;
  readonly gin: GinStats | null;
  readonly pageCosts: PageCosts | null;
  /** Of a BRIN index. */
  readonly pagesPerRange: number;
  /** The storage parameters of an extension's method. */
  readonly options: Readonly<Record<string, string>>;
}

/** Exactly one of `column` and `expression` is set. */
export interface IndexColumn {
  readonly column: Column | null;
  readonly expression: string | null;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly opclass: string | null;
  /** Set if the index names a collation of its own. */
  readonly collation: string | null;
  readonly stats: ColumnStats | null;
  /** The least and greatest value of an expression, whose type the caller gives. */
  actualRange(type: PgType): readonly [least: Datum, greatest: Datum] | null;
}

export interface GinStats {
  readonly pendingPages: number;
  readonly totalPages: number;
  readonly entryPages: number;
  readonly dataPages: number;
  readonly entries: number;
}

export interface ForeignKey {
  readonly columns: readonly Column[];
  readonly referencedTable: Table;
  readonly referencedColumns: readonly Column[];
}

/** Columns are given by number throughout; the expressions are -1, -2 and so on. */
export interface ExtendedStats {
  readonly name: string;
  readonly columns: readonly number[];
  readonly expressions: readonly { readonly text: string; readonly stats: ColumnStats | null }[];
  /** Whether they describe the table together with its partitions or children. */
  readonly inherited: boolean;
  readonly nDistinct: readonly { readonly columns: readonly number[]; readonly count: number }[];
  readonly dependencies: readonly { readonly from: readonly number[]; readonly to: number; readonly degree: number }[];
  /** `values` follows the order of `columns`. */
  readonly commonRows: readonly {
    readonly values: readonly Datum[];
    /** As text, since the expressions' types are not stored. */
    readonly expressionValues: readonly (string | null)[];
    readonly frequency: number;
    readonly baseFrequency: number;
  }[];
}
