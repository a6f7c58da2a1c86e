// In PostgreSQL: brincostestimate, in selfuncs.c.
import { settingsAt } from '../catalog/tablespaces.js';
import { selectivityOfAll } from '../estimate/selectivity.js';
import { examineKey } from '../estimate/statistics/operand.js';
import { searchValuesCost } from './index-model.js';
import type { IndexAccess, IndexSearch } from './index-model.js';

const RANGES_PER_MAP_PAGE = 1360;
const MIN_CORRELATION = 1e-10;
/** The cost of marking one table page in the bitmap, in operator calls. */
const MARK_OPERATIONS = 0.1;

/** A BRIN index is read whole, and yields every range of table pages that may hold a match. */
export function brinAccess(search: IndexSearch): IndexAccess {
  const { scope, index, clauses, conditions, loops } = search;
  const { seq_page_cost, random_page_cost, cpu_operator_cost } = settingsAt(index.index, scope.statement.settings);
  const { pagesPerRange } = index.index;
  const ranges = Math.max(Math.ceil((scope.relation(index.rel)?.pages ?? 0) / pagesPerRange), 1);
  // The server does not count the first page of the range map.
  const mapPages = Math.ceil(ranges / RANGES_PER_MAP_PAGE) - 1;

  const correlation = clauses.reduce(
    (best, { key }) => Math.max(best, Math.abs(examineKey(scope, index, key).stats?.correlation ?? 0)),
    0,
  );
  const ifSorted = Math.ceil(ranges * selectivityOfAll(scope, conditions, index.rel));
  const matching = correlation < MIN_CORRELATION ? ranges : Math.min(ifSorted / correlation, ranges);

  const startup = seq_page_cost * mapPages * loops + searchValuesCost(search);
  const summaries = random_page_cost * (index.pages - mapPages) * loops;
  const total = startup + summaries + MARK_OPERATIONS * cpu_operator_cost * matching * pagesPerRange;
  return { startup, total, selectivity: matching / ranges, correlation, pages: index.pages };
}
