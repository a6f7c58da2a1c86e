import type pg from 'pg';
import { quoteIdentifier } from '../../support/identifiers.js';
import type { ColumnRow, IndexRow, KeyRow, TableFacts } from './rows.js';

// Facts that the planner uses but that an ordinary role cannot read from the system catalogs. They are found by
// asking the server's planner, and by reading the two ends of an index.

const PROBE_TIMEOUT_MS = 2000;
/** What the planner charges for each level of a B-tree, in units of cpu_operator_cost. */
const COST_PER_LEVEL = 50;
const AS_TEXT = { getTypeParser: () => String };

/** Leaves an index as the only way to get rows in order, and makes its descent show in the startup cost. */
export function probeSettings(timeoutMs: number): string {
  const off = ['enable_seqscan', 'enable_sort', 'enable_incremental_sort', 'enable_bitmapscan', 'jit'];
  return [
    ...off.map((name) => `${name} = off`),
    'enable_indexscan = on',
    'enable_indexonlyscan = on',
    'max_parallel_workers_per_gather = 0',
    'cpu_operator_cost = 1',
    `statement_timeout = ${Math.min(timeoutMs || Infinity, PROBE_TIMEOUT_MS)}`,
  ]
    .map((setting) => `set local ${setting};`)
    .join(' ');
}

/**
 * The first value of each statement, in one round trip, or undefined if the server refuses any. Going back to the
 * savepoint frees the locks, of which a database of many tables would otherwise take more than the server has.
 */
export async function firstValues(
  client: pg.Client,
  statements: readonly string[],
): Promise<(string | undefined)[] | undefined> {
  if (statements.length === 0) return [];
  const undo = 'rollback to probe; release probe';
  try {
    const text = `savepoint probe; ${statements.join('; ')}; ${undo}`;
    const results = (await client.query({ text, rowMode: 'array', types: AS_TEXT })) as unknown as pg.QueryArrayResult<
      string[]
    >[];
    return statements.map((_, i) => results[i + 1].rows[0]?.[0] ?? undefined);
  } catch {
    await client.query(undo);
    return undefined;
  }
}

function source({ row }: TableFacts): string {
  return `only ${quoteIdentifier(row.schema)}.${quoteIdentifier(row.name)}`;
}

interface ExplainedNode {
  readonly 'Index Name'?: string;
  readonly 'Startup Cost': number;
}

function planOf(json: string | undefined): ExplainedNode | undefined {
  return json === undefined ? undefined : (JSON.parse(json) as [{ Plan: ExplainedNode }])[0].Plan;
}

/** A scan's startup cost is one comparison for each halving of the entries, fewer than 50, plus 50 for each level. */
async function findHeights(client: pg.Client, table: TableFacts, btrees: readonly IndexRow[]): Promise<boolean> {
  const tall = btrees.filter((index) => (index.current_pages ?? 0) > 2);
  for (const index of btrees) if (!tall.includes(index)) index.tree_height = 0;
  const queries = tall.map(({ columns, include = [], where = 'true' }) => {
    const order = columns.map((key) => `${key.sql} ${key.ordering}`).join(', ');
    return `explain (format json) select ${include.map(quoteIdentifier).join(', ')} from ${source(table)} where ${where} order by ${order}`;
  });
  const plans = (await firstValues(client, queries))?.map(planOf);
  tall.forEach((index, i) => {
    const plan = plans?.[i];
    if (plan?.['Index Name'] === index.name) index.tree_height = Math.floor(plan['Startup Cost'] / COST_PER_LEVEL) - 1;
  });
  return plans !== undefined;
}

/** The planner looks up the ends of a histogram in an index that starts with the column, and so does this. */
async function findRanges(client: pg.Client, table: TableFacts, btrees: readonly IndexRow[]): Promise<boolean> {
  const subjects = new Map<ColumnRow | KeyRow, KeyRow>();
  for (const { columns, where } of btrees) {
    const [key] = columns;
    const subject = table.columns.find(({ name }) => name === key.column) ?? key;
    if (!where && !key.opclass && !key.collation && subject.stats?.histogram_bounds) subjects.set(subject, key);
  }
  // NULLs must sort as in the index, or the query could not use it.
  const queries = [...subjects.values()].flatMap(({ sql, nulls }) =>
    (nulls ? ['nulls first', 'desc nulls last'] : ['', 'desc']).map(
      (direction) => `select ${sql} from ${source(table)} where ${sql} is not null order by 1 ${direction} limit 1`,
    ),
  );
  const ends = await firstValues(client, queries);
  [...subjects.keys()].forEach((subject, i) => {
    const [least, greatest] = ends?.slice(2 * i) ?? [];
    if (least !== undefined && greatest !== undefined) subject.actual_range = [least, greatest];
  });
  return ends !== undefined;
}

/** Fills in the heights of a table's B-trees and the ends of its indexed columns. False if the server refused. */
export async function probeTable(client: pg.Client, table: TableFacts): Promise<boolean> {
  const btrees = table.indexes.filter(({ method }) => method === 'btree');
  return (await findHeights(client, table, btrees)) && findRanges(client, table, btrees);
}
