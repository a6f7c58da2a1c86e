import type pg from 'pg';
import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { firstValues } from './probes.js';
import { type IndexRow, select, type TableFacts } from './rows.js';

// A GIN index keeps its sizes in its first page, which only a superuser with pageinspect can read. Any other role can
// work them out from what the planner charges for searches of the index (gincostestimate), with unit costs of 0 and 1.

type GinSizes = NonNullable<IndexRow['gin']>;

/** For each index, a key with an operator that can be made to read every entry. */
const SEARCHABLE_KEYS = `
  select distinct on (indexrelid) indrelid as table, c.relname as name, k as key, oprname as operator,
    oprnamespace::regnamespace::text as schema, typname as type
  from pg_index join pg_class c on c.oid = indexrelid join pg_am m on m.oid = relam, generate_series(0, indnkeyatts - 1) k,
    pg_opclass o join pg_amop on amopfamily = opcfamily join pg_operator p on p.oid = amopopr
    join pg_type t on t.oid = opcintype
  where indrelid = any($1) and amname = 'gin' and o.oid = indclass[k]
    and (oprname in ('@>', '~~') and amoprighttype = opcintype or oprname = '@@' and amoprighttype = 'tsquery'::regtype)
  order by indexrelid, k`;

interface SearchableKey {
  readonly table: number;
  readonly name: string;
  readonly key: number;
  readonly operator: string;
  readonly schema: string;
  readonly type: string;
}

/** So many conditions that no row is expected, and the row lists count as one page at most. */
const CONDITIONS = 8;
const OPERATIONS_PER_PAGE = 50;
/** EXPLAIN prints two decimals. */
const PRECISION = 0.01;

const PLAIN_PLANS = [
  ...['bitmapscan', 'nestloop'].map((name) => `enable_${name} = on`),
  ...['indexscan', 'material'].map((name) => `enable_${name} = off`),
  'cpu_index_tuple_cost = 0',
  `effective_cache_size = ${2 ** 31 - 1}`,
];

interface ExplainedNode {
  readonly 'Index Name'?: string;
  readonly 'Total Cost': number;
  readonly Plans?: readonly ExplainedNode[];
}

function costOfIndex(node: ExplainedNode, name: string): number | undefined {
  if (node['Index Name'] === name) return node['Total Cost'];
  return node.Plans?.map((child) => costOfIndex(child, name)).find((cost) => cost !== undefined);
}

/** Each search with the cost of a page read and of an operator under which to explain it. */
function searches({ row }: TableFacts, index: IndexRow, key: SearchableKey): [string, number, number][] {
  const table = `${quoteIdentifier(row.schema)}.${quoteIdentifier(row.name)}`;
  const { sql } = index.columns[key.key];
  const matches = (value: string): string => `${sql} operator(${key.schema}.${key.operator}) ${value}`;
  // A value that the planner cannot see counts as one entry.
  const unseen =
    key.operator === '@@'
      ? '(select null::tsquery)'
      : `(select ${sql} from json_populate_record(null::${table}, '{}'))`;
  const everything = { '@@': "'!a'", '~~': "'%'" }[key.operator] ?? (key.type === 'hstore' ? "''" : "'{}'");
  const conditions = (count: number, value = unseen): string[] => Array<string>(count).fill(matches(value));
  const where = (parts: readonly string[]): string => [`(${index.where ?? 'true'})`, ...parts].join(' and ');
  const single = [conditions(CONDITIONS), conditions(CONDITIONS + 1), [matches(everything), ...conditions(CONDITIONS)]];
  // Repeated often enough, searches read each page once, and the planner spreads that cost over the loops.
  const loops = 2 * (index.current_pages ?? 0) + 100;
  const outer = `(select ${unseen} from generate_series(1, ${loops}) offset 0) "pgplan loop"("pgplan value")`;
  return [
    ...single.flatMap((parts): [string, number, number][] => [
      [`select from only ${table} where ${where(parts)}`, 1, 0],
      [`select from only ${table} where ${where(parts)}`, 0, 1],
    ]),
    [
      `select from ${outer} left join lateral (select from only ${table}
        where ${where(conditions(CONDITIONS, '"pgplan value"'))}) searched on true`,
      loops * PRECISION,
      0,
    ],
  ];
}

/**
 * A search for n entries under c conditions reads `pending + n * depth + lists` pages. Beyond 50 operations for each
 * of those, it costs `50 * pending + n * (perEntry + c)`. Undefined if the costs do not fit that.
 */
function solve(costs: readonly number[], pages: number): GinSizes | undefined {
  const [few, more, all] = [0, 2, 4].map((i) => costs[i + 1] - OPERATIONS_PER_PAGE * costs[i]);
  const perEntry = more - few - (2 * CONDITIONS + 1);
  const pending = (few - CONDITIONS * (perEntry + CONDITIONS)) / OPERATIONS_PER_PAGE;
  const entries = (all - OPERATIONS_PER_PAGE * pending) / (perEntry + CONDITIONS + 1);
  const depth = (perEntry - 2 * Math.ceil(Math.log(entries) / Math.LN2)) / OPERATIONS_PER_PAGE - 1;
  const lists = costs[4] - pending - entries * depth;
  const entryPages = Math.round(costs[6] / PRECISION) - lists;
  if (![pending, entries, depth, lists, entryPages].every((count) => Number.isInteger(count) && count >= 0))
    return undefined;
  // The planner makes up this shape for an index whose counts are missing or old.
  if (entries === 100 * entryPages && entryPages === Math.floor((Math.max(pages, 10) - pending) * 0.9))
    return { pending_pages: pending };
  // A search is charged one page of row lists even where there is none.
  const dataPages = lists === 1 && 1 + pending + entryPages + lists !== pages ? 0 : lists;
  return { pending_pages: pending, total_pages: pages, entry_pages: entryPages, data_pages: dataPages, entries };
}

async function sizesFromCosts(
  client: pg.Client,
  table: TableFacts,
  index: IndexRow,
  key: SearchableKey,
): Promise<GinSizes | undefined> {
  const statements = searches(table, index, key).flatMap(([query, pageCost, operatorCost]) => [
    `set local random_page_cost = ${pageCost}`,
    `set local cpu_operator_cost = ${operatorCost}`,
    `explain (format json) ${query}`,
  ]);
  const plans = await firstValues(client, [...PLAIN_PLANS.map((setting) => `set local ${setting}`), ...statements]);
  const costs = plans?.flatMap((json) => (json ? (costOfIndex(JSON.parse(json)[0].Plan, index.name) ?? NaN) : []));
  return costs && solve(costs, index.current_pages ?? 0);
}

async function sizesFromPage(
  client: pg.Client,
  { row }: TableFacts,
  { name }: IndexRow,
  inspector: string,
): Promise<GinSizes | undefined> {
  const page = `${inspector}.get_raw_page(${quoteLiteral(`${quoteIdentifier(row.schema)}.${quoteIdentifier(name)}`)}, 0)`;
  const query = `select json_build_object('pending_pages', n_pending_pages, 'total_pages', n_total_pages,
    'entry_pages', n_entry_pages, 'data_pages', n_data_pages, 'entries', n_entries) from ${inspector}.gin_metapage_info(${page})`;
  const [json] = (await firstValues(client, [query])) ?? [];
  return json === undefined ? undefined : (JSON.parse(json) as GinSizes);
}

/** `inspector` is the schema of pageinspect, if the role may use it. */
export async function probeGinIndexes(
  client: pg.Client,
  tables: readonly TableFacts[],
  inspector: string | undefined,
): Promise<void> {
  const indexed = tables.filter(({ indexes }) => indexes.some(({ method }) => method === 'gin'));
  if (indexed.length === 0) return;
  const keys = await select<SearchableKey>(
    client,
    SEARCHABLE_KEYS,
    indexed.map(({ row }) => row.oid),
  );
  for (const table of indexed) {
    for (const index of table.indexes.filter(({ method }) => method === 'gin')) {
      const key = keys.find((found) => found.table === table.row.oid && found.name === index.name);
      if (inspector) index.gin = await sizesFromPage(client, table, index, inspector);
      if (key) index.gin ??= await sizesFromCosts(client, table, index, key);
    }
  }
}
