import { quoteIdentifier } from '../../support/identifiers.js';
import type { Column, Relation } from '../objects.js';

// What the names in a stored query meant when it was defined.

/** A column that a query can name. */
export interface ScopeColumn {
  /** When the query was defined. */
  readonly name: string;
  /** Now. */
  readonly currentName: () => string;
  /** SQL that means this column now, and no other. */
  readonly sql: () => string;
  /** The columns of tables and views that naming it makes the query depend on. */
  readonly reads: readonly Column[];
  /** The column whose values it shows unchanged. */
  readonly origin?: Column;
}

export interface OutputColumn {
  readonly name: string;
  readonly origin?: Column;
}

/** An item of FROM. */
export interface ScopeItem {
  /** What `name.column` can name. */
  readonly sources: readonly {
    readonly name: string;
    readonly sql: () => string;
    readonly columns: readonly ScopeColumn[];
  }[];
  /** What a bare name and `*` can. */
  readonly columns: readonly ScopeColumn[];
  /** Whether it may have more columns than these. */
  readonly isOpen: boolean;
}

export interface Scope {
  readonly outer: Scope | null;
  readonly ctes: Map<string, readonly OutputColumn[] | undefined>;
  items: readonly ScopeItem[];
}

export function within(outer: Scope | null, items: readonly ScopeItem[] = []): Scope {
  return { outer, ctes: new Map(), items };
}

export function* outwards(scope: Scope | null): Generator<Scope> {
  for (; scope; scope = scope.outer) yield scope;
}

/** `qualifier` is empty where the item has no name. */
export function itemOf(
  name: string,
  qualifier: () => string,
  columns: readonly Omit<ScopeColumn, 'sql'>[] | undefined,
): ScopeItem {
  const named = (columns ?? []).map((column) => ({
    ...column,
    sql: () => [qualifier(), quoteIdentifier(column.currentName())].filter(Boolean).join('.'),
  }));
  return { sources: [{ name, sql: qualifier, columns: named }], columns: named, isOpen: columns === undefined };
}

/** Columns whose names the query itself fixes, the first of them by an alias list. */
export function fixedColumns(
  outputs: readonly OutputColumn[],
  aliases: readonly string[] = [],
): Omit<ScopeColumn, 'sql'>[] {
  return outputs.map(({ name, origin }, i) => ({
    name: aliases[i] ?? name,
    currentName: () => aliases[i] ?? name,
    reads: [],
    origin,
  }));
}

export function relationColumns({ columns }: Relation, aliases: readonly string[] = []): Omit<ScopeColumn, 'sql'>[] {
  return columns.map((column, i) => ({
    name: aliases[i] ?? column.name,
    currentName: () => aliases[i] ?? column.name,
    reads: [column],
    origin: column,
  }));
}

export function findSource(scope: Scope, name: string): ScopeItem['sources'][number] | undefined {
  for (const { items } of outwards(scope))
    for (const { sources } of items) for (const source of sources) if (source.name === name) return source;
  return undefined;
}

export function findColumn(scope: Scope, names: readonly string[]): ScopeColumn | undefined {
  const isMeant = ({ name }: ScopeColumn): boolean => name === names.at(-1);
  if (names.length > 1) return findSource(scope, names[names.length - 2])?.columns.find(isMeant);
  for (const { items } of outwards(scope)) {
    for (const { columns } of items) if (columns.some(isMeant)) return columns.find(isMeant);
    if (items.some(({ isOpen }) => isOpen)) break;
  }
  return undefined;
}
