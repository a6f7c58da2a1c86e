import { Catalog } from '../../catalog/catalog.js';
import type { IndexEntry } from '../../catalog/format.js';
import type { Index, Table } from '../../catalog/model.js';
import { tableSize } from '../../catalog/sizes.js';
import { PgplanError } from '../../support/errors.js';
import { md5 } from '../../types/functions/md5.js';
import { newIndexEntry, withPartitions } from '../what-if/new-index.js';
import { type Candidate, candidateText, covers, shapeOf, tableText } from '../what-if/candidate.js';
import type { Survey } from './survey.js';

// All candidates of a workload, and a catalog that has them.

export interface Pool {
  readonly candidates: readonly Candidate[];
  readonly digest: string;
}

const MAX_CANDIDATES = 4000;
const MAX_MERGED_COLUMNS = 4;
/** A smaller table is read as fast as its index. */
const MIN_TABLE_PAGES = 5;

export function findTable(catalog: Catalog, { table: { schema, name } }: Candidate): Table | undefined {
  const table = catalog.findRelation(schema, name);
  return table?.kind === 'table' ? table : undefined;
}

/** `places` gives each new index's place in the pool. A candidate that does not fit this catalog has no index. */
export function withPool(
  base: Catalog,
  candidates: readonly Candidate[],
): { catalog: Catalog; places: Map<Index, number> } {
  const added = base.tables.map((): [IndexEntry, number][] => []);
  candidates.forEach((candidate, place) => {
    const { method, keys, include, where, keyColumns } = candidate;
    const top = findTable(base, candidate);
    if (!top || ![...keyColumns.flat(), ...include].every((name) => top.column(name))) return;
    const definition = { name: `candidate ${place}`, method, columns: keys, include, where };
    try {
      const tables = withPartitions(top).filter(({ foreign }) => !foreign);
      const entries = tables.map((table) =>
        newIndexEntry(base, table, definition, table === top && keys.some(({ expression }) => expression)),
      );
      tables.forEach((table, i) => added[table.order].push([entries[i], place]));
    } catch (error) {
      if (!(error instanceof PgplanError)) throw error;
    }
  });
  const tables = base.document.tables.map((entry, i) => ({
    ...entry,
    indexes: [...(entry.indexes ?? []), ...added[i].map(([index]) => index)],
  }));
  const catalog = new Catalog({ ...base.document, tables }, base.warnings, base.types.version);
  const places = catalog.tables.flatMap(({ indexes }, i) =>
    added[i].map(([, place], k): [Index, number] => [indexes[indexes.length - added[i].length + k], place]),
  );
  return { catalog, places: new Map(places) };
}

/** Statements that want the same keys with other columns beside them may share one index that has all. */
function merged(candidates: readonly Candidate[]): Candidate[] {
  const byKeys = new Map<string, Candidate>();
  for (const candidate of candidates.filter(({ include }) => include.length > 0)) {
    const keys = candidateText({ ...candidate, include: [] });
    const include = [...new Set([...(byKeys.get(keys)?.include ?? []), ...candidate.include])];
    if (include.length <= MAX_MERGED_COLUMNS) byKeys.set(keys, { ...candidate, include });
  }
  return [...byKeys.values()];
}

/** A fresh copy of an existing index would only promise what REINDEX gives. */
function isNew(catalog: Catalog, candidate: Candidate): boolean {
  const table = findTable(catalog, candidate);
  if (!table || table.indexes.some((index) => covers(shapeOf(index), candidate))) return false;
  const stored = withPartitions(table).filter(({ partitionBy }) => partitionBy === null);
  return stored.reduce((sum, each) => sum + tableSize(each).pages, 0) >= MIN_TABLE_PAGES;
}

/** `surveys` come with the dearest statement first, whose candidates are kept if there are too many. */
export function gatherPool(catalog: Catalog, surveys: readonly Survey[]): Pool {
  const proposed = surveys.flatMap(({ proposals }) => proposals);
  const inTableOrder = (candidate: Candidate): Candidate => {
    const numberOf = (name: string): number => findTable(catalog, candidate)?.column(name)?.number ?? 0;
    return { ...candidate, include: candidate.include.toSorted((a, b) => numberOf(a) - numberOf(b)) };
  };
  const all = new Map([...proposed, ...merged(proposed).map(inTableOrder)].map((each) => [candidateText(each), each]));
  const kept = [...all.values()].filter((candidate) => isNew(catalog, candidate)).slice(0, MAX_CANDIDATES);
  // Of two indexes that cost a plan the same, the planner takes the newer, so the plainer come last.
  const width = ({ keys, include, where }: Candidate): number =>
    keys.length + 1.5 * include.length + (where ? 0.25 : 0);
  const candidates = kept.sort((a, b) => width(b) - width(a));
  return { candidates, digest: md5(candidates.map(candidateText).join('\n')) };
}

/** How a statement stands to the candidates. */
export interface Bearing {
  /** Those that could change its plan. No other is ever offered to it. */
  readonly relevant: ReadonlySet<number>;
  /** Those of them that it can search by their first key. */
  readonly promising: ReadonlySet<number>;
}

export function bearingOf({ readings, proposals }: Survey, { candidates }: Pool, tables: readonly string[]): Bearing {
  const [relevant, promising] = [new Set<number>(), new Set<number>()];
  const conditions = new Set(proposals.map(({ table, where }) => `${tableText(table)} ${where}`));
  candidates.forEach(({ keys, keyColumns, include, where, whereColumns }, place) => {
    for (const { table, tested, read } of readings) {
      if (table !== tables[place]) continue;
      const areTested = (columns: readonly string[]): boolean => columns.every((name) => tested.includes(name));
      if (!areTested(whereColumns)) continue;
      const holdsAll = read?.every((name) => include.includes(name) || keys.some(({ column }) => column === name));
      if (where || holdsAll || keyColumns.some(areTested)) relevant.add(place);
      if (where ? conditions.has(`${table} ${where}`) : areTested(keyColumns[0])) promising.add(place);
    }
  });
  return { relevant, promising };
}
