// In PostgreSQL: genericcostestimate, in selfuncs.c.
import { settingsAt } from '../catalog/tablespaces.js';
import { arrayLength } from '../estimate/sizes.js';
import { roundHalfEven } from '../support/arithmetic.js';
import { indexedShare, PAGE_VISIT_OPERATIONS, pageReads, searchValuesCost, tableTuples } from './index-model.js';
import type { IndexAccess, IndexSearch } from './index-model.js';

/** What a search does in an index whose entries for one value lie together. */
export interface TreeWalk {
  /** One for each combination of the values in IN lists and skipped keys. */
  readonly descents: number;
  /** The entries read after each descent; 0 if they are just those that pass all conditions. */
  readonly entries: number;
  /** The comparisons made and the pages passed on the way down. */
  readonly comparisons: number;
  readonly levels: number;
  readonly correlation: number;
}

const ASSUMED_FANOUT = 100;

export function treeAccess(search: IndexSearch, walk: TreeWalk): IndexAccess {
  const { index, conditions, orderBy } = search;
  const { cpu_operator_cost, cpu_index_tuple_cost, random_page_cost } = settingsAt(
    index.index,
    search.scope.statement.settings,
  );
  const { descents } = walk;
  const selectivity = indexedShare(search, conditions);
  const expected = walk.entries > 0 ? walk.entries : roundHalfEven((selectivity * tableTuples(search)) / descents);
  const entries = Math.max(Math.min(expected, index.tuples), 1);
  // GiST has no metapage.
  const metapages = Number(search.scope.statement.profile.excludesIndexMetapage && index.index.method !== 'gist');
  const pages =
    index.pages > 1 && index.tuples > 1 ? Math.ceil((entries * (index.pages - metapages)) / index.tuples) : 1;

  const values = searchValuesCost(search);
  const perEntry = cpu_index_tuple_cost + cpu_operator_cost * (conditions.length + orderBy.length);
  const leaves =
    pageReads(search, pages, descents, index.pages, random_page_cost) + values + entries * descents * perEntry;
  // The upper levels stay in the cache, so a descent costs only CPU time.
  const comparing = walk.comparisons * cpu_operator_cost;
  const passing = walk.levels * PAGE_VISIT_OPERATIONS * cpu_operator_cost;
  return {
    startup: values + comparing + passing,
    total: leaves + descents * comparing + descents * passing,
    selectivity,
    correlation: walk.correlation,
    pages,
  };
}

/** One for each combination of the values in all IN lists. */
export function arrayDescents({ scope, conditions }: IndexSearch): number {
  let descents = 1;
  for (const { expr } of conditions)
    if (expr.kind === 'array-op') descents *= Math.max(arrayLength(scope, expr.args[1]), 1);
  return descents;
}

/** A hash index goes straight to its bucket. */
export function hashAccess(search: IndexSearch): IndexAccess {
  return treeAccess(search, { descents: arrayDescents(search), entries: 0, comparisons: 0, levels: 0, correlation: 0 });
}

/** GiST and SP-GiST, whose height is not recorded. */
export function searchTreeAccess(search: IndexSearch): IndexAccess {
  const { pages, tuples } = search.index;
  return treeAccess(search, {
    descents: arrayDescents(search),
    entries: 0,
    comparisons: tuples > 1 ? Math.ceil(Math.log(tuples)) : 0,
    levels: 1 + (pages > 1 ? Math.floor(Math.log(pages) / Math.log(ASSUMED_FANOUT)) : 0),
    correlation: 0,
  });
}
