import type pg from 'pg';
import type {
  ColumnEntry,
  ExtendedStatsEntry,
  IndexColumnEntry,
  IndexEntry,
  StatsEntry,
  TableEntry,
} from '../../catalog/format.js';
import type { Writable } from '../../support/writable.js';

// What the queries on the system catalogs return, once NULLs and empty lists are taken out.

export interface SessionRow {
  readonly captured_at: string;
  readonly version: string;
  readonly version_number: number;
  readonly jit_available?: true;
  readonly role: string;
  readonly search_path?: readonly string[];
  readonly settings: Readonly<Record<string, string>>;
}

export interface DatabaseRow {
  readonly collation: string;
  readonly collation_provider?: 'icu' | 'builtin';
  readonly extensions?: readonly string[];
  /** The schema of pageinspect, quoted, if it is installed and this role may use it. */
  readonly inspector?: string;
}

export interface RelationRow {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: string;
  /** Set for the relations of pg_catalog and information_schema. */
  readonly system?: true;
  readonly owned_by?: { readonly table: string; readonly column: string };
  readonly needs?: readonly number[];
}

export interface ColumnRow extends Writable<ColumnEntry> {
  /** Counts dropped columns too. */
  readonly number: number;
}

export interface TableRow extends Omit<TableEntry, 'parent' | 'other_parents' | 'columns' | 'foreign_keys'> {
  readonly oid: number;
  readonly schema: string;
  readonly reltuples: number;
  readonly parents?: readonly number[];
  /** Whether the role may read every column of every row, and so see the statistics. */
  readonly readable: boolean;
  /** Set for an unlogged table on a standby. */
  readonly absent?: true;
  readonly statistics_objects: number;
  readonly columns?: readonly ColumnRow[];
  readonly foreign_keys?: readonly { name: string; columns: string[]; table: number; referenced: string[] }[];
}

export interface KeyRow extends Writable<IndexColumnEntry> {
  /** The key's name in `pg_stats`. */
  readonly label: string;
  readonly sql: string;
  readonly ordering?: string;
}

export interface IndexRow extends Writable<Omit<IndexEntry, 'columns'>> {
  readonly table: number;
  name: string;
  readonly columns: readonly KeyRow[];
}

interface OfRelation {
  readonly schema: string;
  readonly relation: string;
}

export interface StatsRow extends OfRelation {
  readonly column: string;
  readonly inherited: boolean;
  readonly stats: StatsEntry;
}

export type ByColumns = Readonly<Record<string, number>>;

export type ColumnsFigure = { readonly attributes: readonly number[] } & (
  { readonly ndistinct: number } | { readonly dependency: number; readonly degree: number }
);

export interface ExtendedStatsRow extends OfRelation, Omit<ExtendedStatsEntry, 'n_distinct' | 'dependencies'> {
  readonly n_distinct?: ByColumns | readonly ColumnsFigure[];
  readonly dependencies?: ByColumns | readonly ColumnsFigure[];
}

/** Everything that was read about one table. */
export interface TableFacts {
  readonly row: TableRow;
  readonly columns: readonly ColumnRow[];
  readonly indexes: readonly IndexRow[];
  readonly extendedStats: readonly ExtendedStatsRow[];
}

/** Drops the fields of objects that are NULL or an empty list. NULLs inside lists stay. */
function withoutAbsent(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(withoutAbsent);
  const present = Object.entries(value).filter(
    ([, field]) => field !== null && field !== undefined && !(Array.isArray(field) && field.length === 0),
  );
  return Object.fromEntries(present.map(([key, field]) => [key, withoutAbsent(field)]));
}

export async function select<Row>(client: pg.Client, text: string, ...values: unknown[]): Promise<Row[]> {
  return (await client.query(text, values)).rows.map((row) => withoutAbsent(row) as Row);
}
