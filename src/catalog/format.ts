import { CatalogError } from '../support/errors.js';
import { CAST, OPERATOR, OPERATOR_CLASS, OPERATOR_FAMILY } from './format-operators.js';
import { ROLE, TABLE_ACCESS, VIEW_ACCESS } from './access-format.js';
import {
  dictionary,
  flag,
  isObject,
  list,
  name,
  named,
  number,
  numbers,
  object,
  oneOf,
  orShorthand,
} from './shapes.js';
import { Reading, scalar, text, uncheckedList } from './shapes.js';
import type { Infer, JsonSchema, Shape } from './shapes.js';
import { FOREIGN_SOURCE, SEQUENCE, TABLESPACE } from './storage-format.js';

// The statistics file, field by field.

export const FORMAT_VERSION = 1;

/** PostgreSQL's own limits where it has them; otherwise far above any real database. */
export const CatalogLimits = {
  objects: 200_000,
  columns: 1600,
  indexColumns: 32,
  functionArguments: 100,
  indexes: 1000,
  perTable: 5000,
  sampledValues: 200_000,
  inheritanceDepth: 100,
} as const;

const { objects, perTable, sampledValues } = CatalogLimits;
const fraction = number(0, 1);
const pages = number(0, 2 ** 32, 'integer');
const rows = number(-1, 1e15);
const cost = number(0, 1e30);
const sampled = uncheckedList(sampledValues);
const fractions = numbers(0, 1, sampledValues);
const names = list(name, CatalogLimits.columns, 1);
const schema = [name, 'Default: the first schema of the search path.'] as const;
const tablespace = [name, "If it is not the database's."] as const;
const actualRange = [
  list(scalar, 2, 2),
  'The least and the greatest value, which PostgreSQL reads from a B-tree.',
] as const;

/** Range lengths can be infinite, which JSON can only spell as a string. */
const length: Shape<number> = { read: number(0, Infinity).read, schema: () => ({ type: ['number', 'string'] }) };

const STATS = named(
  'stats',
  object({
    null_frac: [fraction, 'The fraction of rows that are NULL.'],
    avg_width: [number(0, 2 ** 30), 'Average bytes of a value.'],
    n_distinct: [number(-1, 1e15), 'Distinct values; if negative, minus their fraction of the rows.'],
    most_common_vals: [sampled, "Values in PostgreSQL's text form."],
    most_common_freqs: [fractions, 'The fraction of rows with each common value.'],
    histogram_bounds: [sampled, 'Values that split the other rows into equal groups.'],
    correlation: [number(-1.001, 1.001), 'Between the order of values and the order of rows on disk.'],
    most_common_elems: [sampled, 'Common elements of arrays, or lexemes.'],
    most_common_elem_freqs: [fractions, 'Their frequencies, then the least, the greatest and that of NULL.'],
    elem_count_histogram: [numbers(0, 1e15, sampledValues), 'Of distinct elements in a value, then the average.'],
    range_empty_frac: [fraction, 'The fraction of ranges that are empty.'],
    range_length_histogram: [list(length, sampledValues), 'Of the lengths of ranges.'],
    range_bounds_histogram: [sampled, 'Of lower and of upper bounds, written together as ranges.'],
  }),
);

const FIELD = object(
  { name: [text, 'Its name.'], type: [name, 'Its type.'], collation: [name, "If it is not the type's."] },
  'name',
  'type',
);

const TYPE = object(
  {
    schema,
    name: [name, "The type's name. With no other field, it is an extension's type."],
    labels: [list(text, objects), 'Of an enum, in sort order.'],
    base_type: [name, 'Of a domain.'],
    constrained: [flag, 'Whether a domain has a CHECK or NOT NULL. Default: true.'],
    constraint_names: [list(name, perTable), 'Those of its checks, and NOT NULL if it has that, for migrations.'],
    default: [scalar, "SQL for a domain's default."],
    collation: [name, "Of a domain or of an extension's type; default stands for the database's."],
    length: [number(-2, 32_767, 'integer'), "Bytes of an extension's type. Default: -1, for variable."],
    alignment: [number(1, 8, 'integer'), "In bytes, of an extension's type. Default: 4."],
    by_value: [flag, "Whether an extension's type is passed by value."],
    category: [name, "The letter in pg_type.typcategory of an extension's type. Default: U."],
    preferred: [flag, 'Whether it is the preferred type of its category.'],
    subtype: [name, 'Of a range; for a multirange, its range type.'],
    fields: [list(FIELD, CatalogLimits.columns), 'Of a composite type.'],
  },
  'name',
);

const AGGREGATE = object({
  kind: [oneOf('normal', 'ordered-set', 'hypothetical'), 'Default: normal.'],
  direct_arguments: [number(0, CatalogLimits.functionArguments, 'integer'), 'How many stand before WITHIN GROUP.'],
  transition: [name, 'The transition function. Aggregates with the same one and the same start share their state.'],
  initial_value: [scalar, 'The first state, as text.'],
  modifies_state: [flag, 'Whether the final function leaves the state unfit for another aggregate.'],
  sort_operator: [name, 'For one like min or max, which an index can answer: an operator such as <(pair,pair).'],
  state_type: [name, 'Default: the result type.'],
  state_space: [number(0, 2 ** 31), 'Bytes of state, if declared.'],
  transition_cost: [cost, 'The cost of the transition function.'],
  final_cost: [cost, 'The cost of the final function, if there is one.'],
  combine_cost: [cost, 'The cost of the combine function, if there is one.'],
  serialize_cost: [cost, 'The cost of the serial function, if there is one.'],
  deserialize_cost: [cost, 'The cost of the deserial function, if there is one.'],
});

const FUNCTION = object(
  {
    schema,
    name: [name, "The function's name."],
    arguments: [list(name, CatalogLimits.functionArguments), 'The types of its input arguments.'],
    argument_names: [list(text, CatalogLimits.functionArguments), 'Their names; an empty string for none.'],
    defaults: [list(text, CatalogLimits.functionArguments), 'SQL for the defaults of the last arguments.'],
    variadic: [flag, 'Whether the last argument is VARIADIC.'],
    outputs: [list(FIELD, CatalogLimits.columns), 'Its OUT arguments.'],
    returns: [name, 'A type, SETOF a type, or TABLE(name type, ...). Default: text.'],
    kind: [oneOf('function', 'aggregate', 'window'), 'Default: function.'],
    language: [name, 'Decides the default cost.'],
    body: [
      text,
      'The SELECT of an SQL function that PostgreSQL may inline, or the one RETURN of a PL/pgSQL one as such.',
    ],
    bound_body: [flag, 'Whether the body was written with RETURN or BEGIN ATOMIC, and so follows renames.'],
    volatility: [oneOf('immutable', 'stable', 'volatile'), 'Default: volatile.'],
    parallel: [oneOf('safe', 'restricted', 'unsafe'), 'Default: unsafe.'],
    strict: [flag, 'Whether a NULL argument gives NULL.'],
    leakproof: [flag, 'As declared.'],
    procost: [cost, 'In units of cpu_operator_cost. Default: 1 for C functions, otherwise 100.'],
    prorows: [number(0, 1e15), 'Rows that a set-returning function yields. Default: 1000.'],
    support: [name, 'The name of its planner support function.'],
    aggregate: [AGGREGATE, 'What an aggregate costs.'],
  },
  'name',
);

const VIEW = object(
  {
    schema,
    name: [name, "The view's name."],
    definition: [text, 'Its query.'],
    row_type: [
      list(FIELD, CatalogLimits.columns),
      'Its columns with their types, for functions that take or return its rows.',
    ],
    columns: [list(name, CatalogLimits.columns), "The names of its columns. Default: the query's."],
    ...VIEW_ACCESS,
  },
  'name',
  'definition',
);

const COLUMN = object(
  {
    name: [name, 'As stored, without quotes.'],
    type: [name, 'As in CREATE TABLE.'],
    not_null: [flag, 'Implied for the columns of a primary key.'],
    default: [scalar, 'SQL for its default, or for the value of a generated column.'],
    generated: [oneOf('identity', 'stored', 'virtual'), 'How it is generated, if it is.'],
    identity_always: [flag, 'Whether an identity column is GENERATED ALWAYS.'],
    collation: [name, "If it is not the database's."],
    added_with_default: [flag, 'Whether older rows lack it and get its default when read (atthasmissing).'],
    stats: [STATS, 'Its row of pg_stats.'],
    inherited_stats: [STATS, 'The same over the table and all its partitions or children.'],
    actual_range: actualRange,
  },
  'name',
  'type',
);

const INDEX_COLUMN = object({
  column: [name, 'A column of the table.'],
  expression: [name, 'SQL, in place of a column.'],
  descending: [flag, 'Whether it is DESC.'],
  nulls: [oneOf('first', 'last'), 'Default: last, or first if descending.'],
  opclass: [name, "If it is not the type's default."],
  collation: [name, "If it is not the column's."],
  stats: [STATS, 'The statistics of an expression.'],
  actual_range: actualRange,
});

const GIN = object({
  pending_pages: [pages, 'Pages of the pending list.'],
  total_pages: [pages, 'All pages at the last VACUUM.'],
  entry_pages: [pages, 'Pages of the entry tree.'],
  data_pages: [pages, 'Pages of posting trees.'],
  entries: [number(0, 1e15), 'Distinct keys.'],
});

const INDEX = object(
  {
    name: [name, 'Default: the name that PostgreSQL would choose.'],
    method: [name, 'Default: btree.'],
    unique: [flag, 'Implied by primary.'],
    primary: [flag, 'Whether it is the primary key.'],
    constraint: [flag, 'Whether it stands for a UNIQUE or EXCLUDE constraint.'],
    replica_identity: [flag, "Whether it is the table's REPLICA IDENTITY."],
    nulls_not_distinct: [flag, 'Whether it allows only one NULL.'],
    deferrable: [flag, 'Whether its uniqueness may be checked only at commit.'],
    columns: [
      list(
        orShorthand(INDEX_COLUMN, (column) => ({ column })),
        CatalogLimits.indexColumns,
        1,
      ),
      'Its keys.',
    ],
    include: [list(name, CatalogLimits.indexColumns), 'Columns stored beside the keys.'],
    where: [name, 'SQL for the condition of a partial index.'],
    reltuples: [rows, "Entries. Default: the table's rows."],
    relpages: [pages, 'Pages at the last VACUUM or ANALYZE. Default: estimated from the keys.'],
    current_pages: [pages, 'Pages on disk now. Default: relpages.'],
    tree_height: [number(-1, 64, 'integer'), "Levels above a B-tree's leaves. Default: estimated."],
    hypothetical: [flag, 'Whether it is yet to be built, so that the sizes inside it are estimated too.'],
    gin: [GIN, "From a GIN index's metapage."],
    options: [dictionary(scalar), "The storage parameters of an extension's method, such as m or lists."],
    tablespace,
    pages_per_range: [number(1, 131_072, 'integer'), 'Of a BRIN index. Default: 128.'],
  },
  'columns',
);

const tableName = {
  schema: [name, 'Default: found through the search path.'],
  name: [name, "The table's name."],
} as const;
const PARENT = orShorthand(object(tableName, 'name'), (short) => ({ name: short }));
const REFERENCE = orShorthand(
  object({ ...tableName, columns: [names, 'Default: its primary key.'] }, 'name'),
  (short) => ({ name: short }),
);

const FOREIGN_KEY = object(
  {
    name: [name, 'For migrations. Default: the name that PostgreSQL would choose.'],
    columns: [names, 'The referencing columns.'],
    references: [REFERENCE, 'The referenced table.'],
  },
  'columns',
  'references',
);

const EXTENDED_STATS = object({
  name: [name, 'The name of the statistics object.'],
  columns: [list(name, CatalogLimits.columns), 'The columns it covers.'],
  expressions: [
    list(
      object({ expression: [name, 'SQL.'], stats: [STATS, 'Its statistics.'] }, 'expression'),
      CatalogLimits.indexColumns,
    ),
    'The expressions it covers, numbered -1, -2 and so on. Their values follow those of the columns.',
  ],
  inherited: [flag, "Whether it covers the table's children too. Default: whether the table is partitioned."],
  n_distinct: [dictionary(number(0, 1e15)), 'By column numbers, such as "3, 4".'],
  dependencies: [dictionary(fraction), 'By column numbers, such as "3 => 4".'],
  most_common_vals: [
    list(uncheckedList(CatalogLimits.columns), sampledValues),
    'Rows of values, in the order of columns.',
  ],
  most_common_freqs: [fractions, 'The frequency of each row.'],
  most_common_base_freqs: [fractions, 'What it would be if the columns were independent.'],
});

const UNVALIDATED_CHECK = object({ name: [name, 'Its name.'], condition: [name, 'SQL.'] }, 'name', 'condition');

const TABLE = object(
  {
    schema,
    name: [name, 'As stored, without quotes.'],
    reltuples: [rows, 'Rows at the last VACUUM or ANALYZE. Default: -1, never analyzed.'],
    relpages: [number(-1, 2 ** 32, 'integer'), 'Pages at that time. Default: estimated from rows and widths.'],
    relallvisible: [pages, 'Pages that an index-only scan need not visit. Default: 0.'],
    current_pages: [pages, 'Pages on disk now, which scale reltuples. Default: relpages.'],
    fillfactor: [number(10, 100, 'integer'), 'The storage parameter.'],
    parallel_workers: [number(0, 1024, 'integer'), 'The storage parameter.'],
    tablespace,
    foreign: [FOREIGN_SOURCE, 'Of a foreign table.'],
    dropped_columns: [
      numbers(1, CatalogLimits.columns, CatalogLimits.columns),
      'Their places in the row, counted from 1.',
    ],
    partition_by: [name, 'Such as RANGE (created_at).'],
    parent: [PARENT, 'The table that it is a partition of, or inherits from.'],
    other_parents: [list(PARENT, perTable), 'The further tables that it inherits from.'],
    had_children: [flag, 'Whether its last child is gone, and no ANALYZE has yet told the planner.'],
    partition_bound: [name, 'FOR VALUES ..., or DEFAULT.'],
    columns: [list(COLUMN, CatalogLimits.columns), 'In order.'],
    indexes: [list(INDEX, CatalogLimits.indexes), 'In creation order.'],
    foreign_keys: [list(FOREIGN_KEY, perTable), 'Those that this table holds.'],
    checks: [list(name, perTable), 'SQL for each CHECK constraint.'],
    check_names: [list(name, perTable), 'Their names, for migrations. Default: those that PostgreSQL would choose.'],
    unvalidated_checks: [
      list(UNVALIDATED_CHECK, perTable),
      'Those that are NOT VALID, which a migration may validate.',
    ],
    query: [text, 'Of a materialized view, so that a migration can drop it with what it reads.'],
    warnings: [list(text, objects), 'For the plans that read it, such as of a migration that could not be followed.'],
    extended_stats: [list(EXTENDED_STATS, perTable), 'From CREATE STATISTICS.'],
    ...TABLE_ACCESS,
  },
  'name',
  'columns',
);

const PROVIDER = oneOf('libc', 'icu', 'builtin');

const SERVER = object({
  version: [scalar, 'Such as 18.1.'],
  collation: [name, "The database's locale. Default: C."],
  collation_provider: [PROVIDER, 'Default: libc.'],
  jit_available: [flag, 'Whether it can compile plans, and so prints the JIT section. Default: false.'],
});

const COLLATION = object(
  {
    name: [name, 'As columns and indexes name it.'],
    locale: [name, 'Such as de_DE.UTF-8 or und-u-ks-level2.'],
    provider: [PROVIDER, 'Default: libc.'],
    deterministic: [flag, 'Default: true.'],
  },
  'name',
  'locale',
);

const CATALOG = object(
  {
    $schema: [text, 'For editors.'],
    version: [number(1, FORMAT_VERSION, 'integer'), 'The version of this format.'],
    captured_at: [name, 'What now() means in estimates. Default: the time of loading.'],
    values_omitted: [flag, 'Set by snapshot --no-values. Plans then carry a warning.'],
    complete: [flag, 'Whether it lists every type, function, operator and cast, so that any other is an error.'],
    server: [SERVER, 'Where the statistics come from.'],
    settings: [dictionary(scalar), "Planner settings that differ from PostgreSQL's defaults."],
    search_path: [list(name, objects), 'Default: public.'],
    role: [name, 'The role that took the snapshot, for which queries are planned unless they name another.'],
    roles: [list(ROLE, objects), 'All roles, for row-level security.'],
    extensions: [list(name, objects), 'The names of the installed extensions.'],
    collations: [list(COLLATION, objects), 'From CREATE COLLATION.'],
    types: [list(TYPE, objects), 'In creation order.'],
    functions: [list(FUNCTION, objects), "The database's own functions."],
    operators: [list(OPERATOR, objects), 'From CREATE OPERATOR.'],
    casts: [list(CAST, objects), 'From CREATE CAST.'],
    operator_families: [list(OPERATOR_FAMILY, objects), 'The operators that each kind of index can serve.'],
    operator_classes: [list(OPERATOR_CLASS, objects), 'From CREATE OPERATOR CLASS.'],
    tablespaces: [list(TABLESPACE, objects), 'Those that set costs of their own.'],
    relation_oids: [dictionary(number(0, 2 ** 32, 'integer')), 'By schema.name, for queries on the system catalogs.'],
    sequences: [list(SEQUENCE, objects), 'A query can read each as a table of one row.'],
    views: [list(VIEW, objects), 'Materialized views are tables.'],
    tables: [list(TABLE, objects), 'In creation order, which can decide ties.'],
  },
  'tables',
);

/** A statistics file that has passed validation, with every lenient form made plain. */
export type CatalogDocument = Infer<typeof CATALOG>;
export type CollationEntry = Infer<typeof COLLATION>;
export type TypeEntry = Infer<typeof TYPE>;
export type FunctionEntry = Infer<typeof FUNCTION>;
export type ViewEntry = Infer<typeof VIEW>;
export type TableEntry = Infer<typeof TABLE>;
export type ColumnEntry = Infer<typeof COLUMN>;
export type StatsEntry = Infer<typeof STATS>;
export type IndexEntry = Infer<typeof INDEX>;
export type IndexColumnEntry = Infer<typeof INDEX_COLUMN>;
export type ForeignKeyEntry = Infer<typeof FOREIGN_KEY>;
export type ExtendedStatsEntry = Infer<typeof EXTENDED_STATS>;

export function readDocument(json: unknown): { document: CatalogDocument; warnings: string[] } {
  const reading = new Reading();
  if (!isObject(json)) {
    const hint =
      typeof json === 'string' ? 'Pass JSON through JSON.parse first, and SQL to loadSqlCatalog.' : undefined;
    reading.expected('an object with "tables"', json, hint);
  } else if (
    (typeof json.version === 'number' || typeof json.version === 'string') &&
    Number(json.version) > FORMAT_VERSION
  ) {
    // Before all else, since any field may have changed its meaning.
    const problem = `the catalog is in format ${json.version}, and this pgplan reads format ${FORMAT_VERSION}`;
    throw new CatalogError('version', problem, 'Upgrade pgplan, or take a new snapshot with this one.');
  }
  return { document: CATALOG.read(json, reading), warnings: reading.warnings };
}

export function catalogJsonSchema(): JsonSchema {
  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title: `pgplan statistics file, version ${FORMAT_VERSION}`,
    ...CATALOG.schema(),
    $defs: STATS.definition(),
  };
}
