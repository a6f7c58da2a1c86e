import type { IndexColumnEntry } from '../../catalog/format.js';
import type { Index, Table } from '../../catalog/model.js';
import { quoteIdentifier } from '../../support/identifiers.js';

// An index as the advisor handles it: plain data, since it crosses threads.

export interface TableName {
  readonly schema: string;
  readonly name: string;
}

export type Key = Pick<IndexColumnEntry, 'column' | 'expression' | 'descending' | 'nulls' | 'opclass' | 'collation'>;

export interface Shape {
  readonly method: string;
  readonly keys: readonly Key[];
  readonly include: readonly string[];
  readonly where?: string;
}

export interface Candidate extends Shape {
  /** For a partition, the partitioned table at the top. */
  readonly table: TableName;
  /** The columns that each key reads. */
  readonly keyColumns: readonly (readonly string[])[];
  readonly whereColumns: readonly string[];
}

export function tableText({ schema, name }: TableName): string {
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function topOf(table: Table): Table {
  return table.partitionBound !== null && table.parent ? topOf(table.parent) : table;
}

export function keyText({ column, expression, collation, opclass, descending, nulls }: Key): string {
  const parts = [
    column === undefined ? `(${expression})` : quoteIdentifier(column),
    collation && `COLLATE ${quoteIdentifier(collation)}`,
    opclass,
    descending && 'DESC',
    nulls && `NULLS ${nulls.toUpperCase()}`,
  ];
  return parts.filter(Boolean).join(' ');
}

/** What follows the table's name in CREATE INDEX. */
export function shapeText({ method, keys, include, where }: Shape): string {
  const parts = [
    method !== 'btree' && `USING ${method}`,
    `(${keys.map(keyText).join(', ')})`,
    include.length > 0 && `INCLUDE (${include.map(quoteIdentifier).join(', ')})`,
    where && `WHERE ${where}`,
  ];
  return parts.filter(Boolean).join(' ');
}

export function candidateText(candidate: Candidate): string {
  return `${tableText(candidate.table)} ${shapeText(candidate)}`;
}

export function columnsOf({ keyColumns, include, whereColumns }: Candidate): string[] {
  return [...keyColumns.flat(), ...include, ...whereColumns];
}

/** A key's direction, with NULLS spelt only where it is not the default. */
export function direction(descending: boolean, nullsFirst: boolean): Pick<Key, 'descending' | 'nulls'> {
  return {
    ...(descending && { descending }),
    ...(nullsFirst !== descending && { nulls: nullsFirst ? 'first' : 'last' }),
  };
}

export function shapeOf({ method, columns, include, where }: Index): Shape {
  const keys = columns.map(({ column, expression, opclass, collation, descending, nullsFirst }) => ({
    column: column?.name,
    expression: expression ?? undefined,
    opclass: opclass ?? undefined,
    collation: collation ?? undefined,
    ...direction(descending, nullsFirst),
  }));
  return { method, keys, include: include.map(({ name }) => name), where: where ?? undefined };
}

function reversed(key: Key): Key {
  const { descending = false, nulls, ...rest } = key;
  return { ...rest, ...direction(!descending, !(nulls ? nulls === 'first' : descending)) };
}

/** Whether `wide` can do all that `narrow` can. A B-tree serves the leading part of its keys, read in either direction. */
export function covers(wide: Shape, narrow: Shape): boolean {
  if (wide.method !== narrow.method || wide.where !== narrow.where) return false;
  const isBtree = wide.method === 'btree';
  if (isBtree ? wide.keys.length < narrow.keys.length : wide.keys.length !== narrow.keys.length) return false;
  const leadsWith = (keys: readonly Key[]): boolean => keys.every((key, i) => keyText(key) === keyText(wide.keys[i]));
  const holds = (name: string): boolean =>
    wide.include.includes(name) || wide.keys.some(({ column }) => column === name);
  return (leadsWith(narrow.keys) || (isBtree && leadsWith(narrow.keys.map(reversed)))) && narrow.include.every(holds);
}

/** A table's columns that an index stores or tests. Names in its SQL text are found by their spelling. */
export function columnsInIndex(index: Index): string[] {
  const text = shapeText(shapeOf(index));
  const words = new Set(text.match(/"(?:[^"]|"")+"|[^\s(),:'=<>|-]+/g));
  return index.table.columns.map(({ name }) => name).filter((name) => words.has(quoteIdentifier(name)));
}
