import type { Choices } from './choices.js';

export type Value = number | string | boolean | null;
export type Row = readonly Value[];

/** The rows of each table, with the columns `id`, `a` and `b`. */
export type Contents = Readonly<Record<string, readonly Row[]>>;

export const COLUMNS = ['id', 'a', 'b'];

/** The values are small numbers, or their digits. */
export type ValueType = 'int' | 'text';

/** One of the text columns is a varchar, whose comparisons go through a relabelling. */
export function typeOfColumn(column: string, type: ValueType): string {
  return type === 'text' && column === 'a' ? 'varchar(5)' : type;
}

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
    { name: 'indexed_partial', columns: ['id'], where: "b > '1'" },
  ],
  heap: [],
  guarded: [{ name: 'guarded_a', columns: ['a'], unique: true }],
  parted: [],
  parted_alike: [],
  parted_shifted: [],
  listed: [],
  listed_apart: [],
};

export const TABLES = Object.keys(INDEXES);

/** The policies of `guarded`, for the role that runs the queries. */
export const READER = 'reader';
export const POLICIES = [
  { name: 'small', using: "b < '2'" },
  { name: 'unowned', using: 'a IS NULL' },
  { name: 'known', restrictive: true, using: "id = '1' OR EXISTS (SELECT FROM keyed WHERE keyed.a = guarded.id)" },
];

export const BARRIER_VIEW = { name: 'shielded', definition: "SELECT id, a, b FROM guarded WHERE id <> '3'" };

/** The predicates of the partial indexes. */
export const INDEX_PREDICATES: Readonly<Record<string, (row: Row) => boolean>> = {
  indexed_partial: ([, , b]) => Number(b) > 1,
};

interface Partition {
  readonly parent: string;
  readonly bound: string;
  readonly holds: readonly (number | null)[];
  readonly partitionBy?: string;
}

const range = (from: number | string, to: number | string): string =>
  `FOR VALUES FROM (${typeof from === 'number' ? `'${from}'` : from}) TO (${typeof to === 'number' ? `'${to}'` : to})`;

const listing = (parent: string, ...holds: (number | null)[]): Partition => ({
  parent,
  bound: `FOR VALUES IN (${holds.map((a) => (a === null ? 'NULL' : `'${a}'`)).join()})`,
  holds,
});

function inThreeRanges(parent: string): Record<string, Partition> {
  return {
    [`${parent}_low`]: { parent, bound: range('MINVALUE', 2), holds: [0, 1], partitionBy: 'LIST (a)' },
    [`${parent}_0`]: listing(`${parent}_low`, 0),
    [`${parent}_1`]: listing(`${parent}_low`, 1),
    [`${parent}_two`]: { parent, bound: range(2, 3), holds: [2] },
    [`${parent}_rest`]: { parent, bound: 'DEFAULT', holds: [3, null] },
  };
}

/** All are by `a`. The bounds are equal, overlap or leave gaps, so that partitions pair off in every way, or fail to. */
const PARTITIONS: Readonly<Record<string, Partition>> = {
  ...inThreeRanges('parted'),
  ...inThreeRanges('parted_alike'),
  parted_shifted_1: { parent: 'parted_shifted', bound: range(1, 2), holds: [1] },
  parted_shifted_2: { parent: 'parted_shifted', bound: range(2, 3), holds: [2] },
  parted_shifted_3: { parent: 'parted_shifted', bound: range(3, 'MAXVALUE'), holds: [3] },
  listed_odd: listing('listed', 1, 3),
  listed_even: listing('listed', 0, 2),
  listed_null: listing('listed', null),
  listed_apart_2: listing('listed_apart', 2),
  listed_apart_rest: { parent: 'listed_apart', bound: 'DEFAULT', holds: [1, 3] },
  listed_apart_null: listing('listed_apart', null),
};

/** The partitioned tables, by their kind of key. */
export const PARTITIONED: Readonly<Record<string, readonly string[]>> = {
  'RANGE (a)': ['parted', 'parted_alike', 'parted_shifted'],
  'LIST (a)': ['listed', 'listed_apart'],
};

function isHeldBy({ holds }: Partition, [, a]: Row): boolean {
  return holds.includes(a === null ? null : Number(a));
}

export function rowsOf(contents: Contents, table: string): readonly Row[] {
  const partition = PARTITIONS[table];
  return partition ? rowsOf(contents, partition.parent).filter((row) => isHeldBy(partition, row)) : contents[table];
}

function hasPlaceIn(table: string, row: Row): boolean {
  const partitions = Object.values(PARTITIONS).filter(({ parent }) => parent === table);
  return partitions.length === 0 || partitions.some((partition) => isHeldBy(partition, row));
}

function keysOf(table: string): number[][] {
  const keys = INDEXES[table].filter(({ primary, unique }) => primary || unique);
  return keys.map(({ columns }) => columns.map((column) => COLUMNS.indexOf(column as string)));
}

function hasPrimaryKey(table: string): boolean {
  return INDEXES[table].some(({ primary }) => primary);
}

/** A few rows from a small range, so that joins find no match, one and several. */
export function makeContents(choices: Choices, type: ValueType): Contents {
  const value = (): Value => choices.oneOf([1, 2, 0, 1, 2, 3, null]);
  const fill = (table: string): Row[] => {
    const rows: Row[] = [];
    for (let left = choices.oneOf([0, 1, 3, 4, 4, 5, 5, 6]); left > 0; left--) {
      const row = [hasPrimaryKey(table) ? choices.below(5) : value(), value(), value()].map((cell) =>
        type === 'text' && cell !== null ? String(cell) : cell,
      );
      const collides = (key: number[]): boolean =>
        rows.some((old) => key.every((i) => row[i] !== null && row[i] === old[i]));
      if (!keysOf(table).some(collides) && hasPlaceIn(table, row)) rows.push(row);
    }
    return rows;
  };
  return Object.fromEntries(TABLES.map((table) => [table, fill(table)]));
}

/** Statistics that have nothing to do with the contents, so that many different plans come out cheapest. */
export function makeCatalog(choices: Choices, type: ValueType): object {
  const describe = (name: string, indexes: readonly IndexDefinition[]): object => ({
    name,
    reltuples: choices.oneOf([100, 1, 5, 30, 1000, 20_000, 1_000_000]),
    columns: COLUMNS.map((column) => ({
      name: column,
      type: typeOfColumn(column, type),
      not_null: column === 'id' && indexes.some(({ primary }) => primary),
      stats: { n_distinct: choices.oneOf([-1, -0.2, 2, 10, 300]), correlation: choices.oneOf([0, 1]) },
    })),
    indexes,
  });
  const tables = TABLES.map((name) => ({
    ...describe(name, INDEXES[name]),
    ...(name === 'guarded' && { row_security: true, policies: POLICIES }),
    partition_by: Object.keys(PARTITIONED).find((key) => PARTITIONED[key].includes(name)),
  }));
  const partitions = Object.entries(PARTITIONS).map(([name, { parent, bound, partitionBy }]) => ({
    ...describe(name, [{ name: `${name}_a`, columns: ['a'] }]),
    parent,
    partition_by: partitionBy,
    partition_bound: bound,
  }));

  const views = [{ ...BARRIER_VIEW, security_barrier: true, security_invoker: true }];
  return { role: READER, roles: [{ name: READER }], tables: [...tables, ...partitions], views };
}
