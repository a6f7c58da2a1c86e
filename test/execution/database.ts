import type { Choices } from './choices.js';

export type Value = number | boolean | null;
export type Row = readonly Value[];

/** The rows of each table, with the columns `id`, `a` and `b`. */
export type Contents = Readonly<Record<string, readonly Row[]>>;

export const COLUMNS = ['id', 'a', 'b'];

interface IndexDefinition {
  readonly name: string;
  readonly columns: readonly (string | { column: string; descending: boolean })[];
  readonly primary?: boolean;
  readonly unique?: boolean;
  readonly where?: string;
}

const INDEXES: Readonly<Record<string, readonly IndexDefinition[]>> = {
  keyed: [
    { name: 'keyed_pkey', columns: ['id'], primary: true },
    { name: 'keyed_a', columns: ['a'] },
  ],
  twice_keyed: [
    { name: 'twice_keyed_pkey', columns: ['id'], primary: true },
    { name: 'twice_keyed_a', columns: ['a'], unique: true },
  ],
  pair_keyed: [{ name: 'pair_keyed_a_b', columns: ['a', 'b'], unique: true }],
  indexed: [
    { name: 'indexed_a_b', columns: [{ column: 'a', descending: true }, 'b'] },
    { name: 'indexed_partial', columns: ['id'], where: 'b > 1' },
  ],
  heap: [],
  parted: [],
};

export const TABLES = Object.keys(INDEXES);

/** The predicates of the partial indexes. */
export const INDEX_PREDICATES: Readonly<Record<string, (row: Row) => boolean>> = {
  indexed_partial: ([, , b]) => Number(b) > 1,
};

const PARTITIONS: Readonly<Record<string, { bound: string; holds: (a: Value) => boolean }>> = {
  parted_low: { bound: 'FOR VALUES FROM (MINVALUE) TO (2)', holds: (a) => a !== null && Number(a) < 2 },
  parted_two: { bound: 'FOR VALUES FROM (2) TO (3)', holds: (a) => a === 2 },
  parted_rest: { bound: 'DEFAULT', holds: (a) => a === null || Number(a) > 2 },
};

export function rowsOf(contents: Contents, table: string): readonly Row[] {
  return table in PARTITIONS ? contents.parted.filter(([, a]) => PARTITIONS[table].holds(a)) : contents[table];
}

function keysOf(table: string): number[][] {
  const keys = INDEXES[table].filter(({ primary, unique }) => primary || unique);
  return keys.map(({ columns }) => columns.map((column) => COLUMNS.indexOf(column as string)));
}

function hasPrimaryKey(table: string): boolean {
  return INDEXES[table].some(({ primary }) => primary);
}

/** A few rows from a small range, so that joins find no match, one and several. */
export function makeContents(choices: Choices): Contents {
  const value = (): Value => choices.oneOf([1, 2, 0, 1, 2, 3, null]);
  const fill = (table: string): Row[] => {
    const rows: Row[] = [];
    for (let left = choices.oneOf([0, 1, 3, 4, 4, 5, 5, 6]); left > 0; left--) {
      const row = [hasPrimaryKey(table) ? choices.below(5) : value(), value(), value()];
      const collides = (key: number[]): boolean =>
        rows.some((old) => key.every((i) => row[i] !== null && row[i] === old[i]));
      if (!keysOf(table).some(collides)) rows.push(row);
    }
    return rows;
  };
  return Object.fromEntries(TABLES.map((table) => [table, fill(table)]));
}

/** Statistics that have nothing to do with the contents, so that many different plans come out cheapest. */
export function makeCatalog(choices: Choices): object {
  const describe = (name: string, indexes: readonly IndexDefinition[]): object => ({
    name,
    reltuples: choices.oneOf([100, 1, 5, 30, 1000, 20_000, 1_000_000]),
    columns: COLUMNS.map((column) => ({
      name: column,
      type: 'integer',
      not_null: column === 'id' && indexes.some(({ primary }) => primary),
      stats: { n_distinct: choices.oneOf([-1, -0.2, 2, 10, 300]), correlation: choices.oneOf([0, 1]) },
    })),
    indexes,
  });
  const tables = TABLES.map((name) => ({
    ...describe(name, INDEXES[name]),
    ...(name === 'parted' && { partition_by: 'RANGE (a)' }),
  }));
  const partitions = Object.entries(PARTITIONS).map(([name, { bound }]) => ({
    ...describe(name, [{ name: `${name}_a`, columns: ['a'] }]),
    parent: { name: 'parted' },
    partition_bound: bound,
  }));
  return { tables: [...tables, ...partitions] };
}
