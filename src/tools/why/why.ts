import { reusingAnalysis } from '../../planner/reuse.js';
import { type CatalogSource, readQuery, type ScriptOptions, withAnalyzed } from '../../planner/script.js';
import type { Query, TableEntry } from '../../query/query.js';
import { forEachLevel } from '../../query/query-traverse.js';
import { DEFAULT_TIMEOUT_MS, type TimeLimit } from '../../support/budget.js';
import { PgplanError } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { type Progress, runTrial, type Trial } from '../compare/trial.js';
import { expectedPlan } from './expected.js';
import { isSameTable, type Reading, readingsOf } from './readings.js';
import type { Why } from './result.js';
import { TableJudge, unread } from './tables.js';
import { Trials } from './trials.js';

export interface WhyOptions extends ScriptOptions, TimeLimit {
  /** The plan that was expected, in the words of pg_hint_plan or of pg_plan_advice. The server needs neither. */
  readonly hint?: string;
  /** Names or aliases of the tables to explain; all unless given. */
  readonly tables?: readonly string[];
  readonly onProgress?: Progress;
}

/** The table that an INSERT fills is named, but never read. */
function tablesNamedIn(query: Query): TableEntry[] {
  const named: TableEntry[] = [];
  forEachLevel(query, ({ relations, modification }) => {
    const written = modification?.command === 'insert' ? [modification.rel, modification.onConflict?.excluded] : [];
    for (const entry of relations)
      if (entry.kind === 'table' && !written.includes(entry.id) && !named.some((other) => isSameTable(entry, other)))
        named.push(entry);
  });
  return named;
}

function namesOf({ entry, alias }: Pick<Reading, 'entry' | 'alias'>): string[] {
  return [alias, entry.alias, entry.table.name, `${entry.table.schema}.${entry.table.name}`];
}

function chosenAmong<T extends Pick<Reading, 'entry' | 'alias'>>(all: readonly T[], wanted: readonly string[]): T[] {
  return all.filter((table) => wanted.length === 0 || namesOf(table).some((name) => wanted.includes(name)));
}

/** `baseline` is the plan to explain. The limits are for the plannings that this adds. */
export function whyPlan(
  baseline: Trial,
  { hint, tables: wanted = [], timeoutMs = DEFAULT_TIMEOUT_MS, onProgress }: WhyOptions,
  mostPairs = Infinity,
): Why {
  const { source, plan, cost } = baseline;
  const warnings = new Set(baseline.warnings);
  const trials = new Trials(baseline, performance.now() + timeoutMs, mostPairs, onProgress);
  const readings = readingsOf(baseline);
  const left = withAnalyzed(source, ({ query, products }) => {
    if (products.length > 1) warnings.add('rules turn the statement into several, and only the first is explained');
    return tablesNamedIn(query).filter((entry) => !readings.some((reading) => isSameTable(reading.entry, entry)));
  }).map((entry) => ({ entry, alias: entry.alias }));
  const names = [...readings, ...left].flatMap(namesOf);
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new PgplanError('input', `the statement reads no table "${unknown}"`, didYouMean(unknown, names));

  const expected = hint === undefined ? null : expectedPlan(baseline, hint, timeoutMs);
  if (expected && baseline.planned.hints.length > 0)
    warnings.add("in the expected plan, the given hint replaces the statement's own");
  const read = new TableJudge(trials).judgeAll(chosenAmong(readings, wanted));
  if (trials.isCutShort)
    warnings.add('the time limit ended before every index was costed; name fewer tables, or raise it');
  if (baseline.planned.searches.some(({ algorithm }) => algorithm === 'geqo'))
    warnings.add('GEQO chose the join order, partly by chance, so a forced plan can cost more or less for that alone');
  const tables = [...read, ...chosenAmong(left, wanted).map(({ entry }) => unread(entry))];
  return { serverVersion: source.profile.version, cost, plan, tables, expected, warnings: [...warnings] };
}

/**
 * Says for each table of one statement why each of its indexes is not used, and what can be done about it.
 *
 * @example
 * const [orders] = whySql("SELECT * FROM orders WHERE id::text = '7'", catalog).tables;
 * orders.indexes[0].verdict; // 'cast'
 *
 * @throws {PgplanError} for any bad input.
 */
export function whySql(sql: string, catalog: CatalogSource, options: WhyOptions = {}): Why {
  const { hint, tables = [], timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (hint !== undefined && typeof hint !== 'string') throw new PgplanError('input', 'the hint must be a string');
  if (!Array.isArray(tables)) throw new PgplanError('input', 'the tables must be a list of names');
  const baseline = runTrial(reusingAnalysis(readQuery(sql, catalog, options)), { timeoutMs });
  return whyPlan(baseline, { ...options, timeoutMs: Math.max(timeoutMs - baseline.ms, 1) });
}
