// In PostgreSQL: gincostestimate, in selfuncs.c.
import { settingsAt } from '../catalog/tablespaces.js';
import { expectedValue } from '../estimate/restriction.js';
import { arrayLength } from '../estimate/sizes.js';
import type { IndexInfo } from '../jointree/index-info.js';
import { stripRelabel } from '../query/traverse.js';
import { PAGE_BYTES, roundHalfEven } from '../support/arithmetic.js';
import { arrayElements } from '../types/values.js';
import { ginLookup, SINGLE_ENTRY } from './index-gin-lookup.js';
import type { GinLookup } from './index-gin-lookup.js';
import { indexedShare, PAGE_VISIT_OPERATIONS, pageReads, searchValuesCost } from './index-model.js';
import type { IndexAccess, IndexSearch } from './index-model.js';

/** A GIN index is a tree of entries, each with a list of rows, plus a list of rows that are yet to be inserted. */
interface GinShape {
  readonly pendingPages: number;
  readonly entryPages: number;
  readonly dataPages: number;
  readonly entries: number;
}

/** The entries that one scan looks up, and the number of scans that IN lists cause. */
interface Workload {
  exact: number;
  prefixes: number;
  scans: number;
}

const ENTRIES_PER_PREFIX = 100;
const ROWS_PER_DATA_PAGE = Math.floor(PAGE_BYTES / 3);
/** Statistics from before the index grew by this factor are not trusted. */
const MAX_GROWTH = 4;
const TREE_DEPTH_EXPONENT = 0.15;
const NO_MATCH: IndexAccess = { startup: 0, total: 0, selectivity: 0, correlation: 0, pages: 0 };

export function ginAccess(search: IndexSearch): IndexAccess {
  const { index, conditions } = search;
  const { cpu_operator_cost, cpu_index_tuple_cost, random_page_cost } = settingsAt(
    index.index,
    search.scope.statement.settings,
  );
  const { pendingPages, entryPages, dataPages, entries } = shapeOf(index);
  const work = workloadOf(search, entries);
  if (work === null) return NO_MATCH;
  const { scans } = work;
  const lookups = work.exact + work.prefixes;
  const selectivity = indexedShare(search, conditions);
  const { chargesGinPageVisits } = search.scope.statement.profile;
  const perOperation = chargesGinPageVisits ? cpu_operator_cost : 0;
  const pageVisit = PAGE_VISIT_OPERATIONS * perOperation;

  // Before the first row: the pending list, a descent for each entry, and all that the prefixes match.
  const prefixShare = Math.min((work.prefixes * ENTRIES_PER_PREFIX) / entries, 1);
  const depth = roundHalfEven(entryPages ** TREE_DEPTH_EXPONENT);
  const entryVisits = pendingPages + Math.ceil(lookups * depth) + Math.ceil(entryPages * prefixShare);
  const prefixVisits = Math.ceil(dataPages * prefixShare);
  const descent = entries > 1 ? Math.ceil(Math.log(entries) / Math.LN2) * perOperation : 0;
  const reads = pageReads(search, entryVisits, scans, entryPages) + pageReads(search, prefixVisits, scans, dataPages);
  const startup =
    descent * lookups +
    entryVisits * pageVisit +
    prefixVisits * pageVisit +
    reads * random_page_cost +
    pageVisit * lookups;

  // Then the row lists, which for a frequent entry are far longer than the average.
  const listVisits = Math.max(
    Math.ceil((dataPages * work.exact) / entries),
    Math.ceil(selectivity * (index.tuples / ROWS_PER_DATA_PAGE)),
  );
  const pages = pageReads(search, listVisits, scans, dataPages);
  const visiting =
    scans * descent * lookups +
    entryVisits * scans * pageVisit +
    prefixVisits * (scans - 1) * pageVisit +
    listVisits * scans * pageVisit;
  const values = searchValuesCost(search);
  const tests = chargesGinPageVisits ? lookups * scans : index.tuples * selectivity;
  const testing = tests * (cpu_operator_cost * conditions.length);
  const total =
    visiting +
    (startup + pages * random_page_cost) +
    values +
    testing +
    index.tuples * selectivity * cpu_index_tuple_cost;
  return { startup: startup + values, total, selectivity, correlation: 0, pages };
}

/** The counts of the last VACUUM scaled to the present size, or else typical proportions. */
function shapeOf({ index: { gin }, pages }: IndexInfo): GinShape {
  const pendingPages = gin !== null && gin.pendingPages < pages ? gin.pendingPages : 0;
  if (
    gin === null ||
    gin.totalPages > pages ||
    gin.totalPages <= pages / MAX_GROWTH ||
    gin.entryPages === 0 ||
    gin.entries === 0
  ) {
    const treePages = Math.max(pages, 10) - pendingPages;
    const entryPages = Math.floor(treePages * 0.9);
    return { pendingPages, entryPages, dataPages: treePages - entryPages, entries: Math.max(entryPages * 100, 1) };
  }
  const growth = pages / gin.totalPages;
  const entryPages = Math.min(Math.ceil(gin.entryPages * growth), pages - pendingPages);
  const dataPages = Math.min(Math.ceil(gin.dataPages * growth), pages - pendingPages - entryPages);
  return { pendingPages, entryPages, dataPages, entries: Math.ceil(gin.entries * growth) };
}

/** Null if some condition can match nothing. */
function workloadOf({ scope, index, clauses }: IndexSearch, allEntries: number): Workload | null {
  const { statement } = scope;
  const work: Workload = { exact: 0, prefixes: 0, scans: 1 };
  const keysReadWhole = new Set<number>();
  const keysSearched = new Set<number>();
  for (const { key, conditions } of clauses) {
    for (const { expr } of conditions) {
      if (expr.kind !== 'op' && expr.kind !== 'array-op') continue;
      const query = stripRelabel(expectedValue(expr.args[1], statement));
      let lookups: GinLookup[] = [SINGLE_ENTRY];
      if (query.kind === 'const') {
        const values = expr.kind === 'op' || query.value === null ? [query.value] : arrayElements(query.value);
        lookups = values.flatMap((value) =>
          value === null ? [] : (ginLookup(statement, index.keys[key], expr.op, value) ?? []),
        );
        if (lookups.length === 0) return null;
        if (expr.kind === 'op') (lookups[0].readsAll ? keysReadWhole : keysSearched).add(key);
      }
      if (expr.kind === 'array-op') {
        work.scans *= query.kind === 'const' ? lookups.length : arrayLength(scope, query);
        lookups = lookups.map((lookup) => (lookup.readsAll ? { ...lookup, exact: allEntries, prefixes: 0 } : lookup));
      }
      work.exact += lookups.reduce((sum, { exact }) => sum + exact, 0) / lookups.length;
      work.prefixes += lookups.reduce((sum, { prefixes }) => sum + prefixes, 0) / lookups.length;
    }
  }
  const readsAll = clauses.length === 0 || [...keysReadWhole].some((key) => !keysSearched.has(key));
  return readsAll ? { exact: allEntries, prefixes: 0, scans: work.scans } : work;
}
