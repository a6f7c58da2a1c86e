// In PostgreSQL: btcostestimate, in selfuncs.c.
import { DEFAULT_RANGE } from '../estimate/defaults.js';
import { arrayLength } from '../estimate/sizes.js';
import { examineKey } from '../estimate/statistics/operand.js';
import type { Clause } from '../jointree/clause.js';
import type { IndexKey } from '../jointree/index-info.js';
import type { Expr } from '../query/expr.js';
import { roundHalfEven } from '../support/arithmetic.js';
import { BtreeStrategy } from '../types/model.js';
import { indexedShare, tableTuples } from './index-model.js';
import type { IndexAccess, IndexSearch } from './index-model.js';
import { arrayDescents, treeAccess } from './index-tree.js';

/** The conditions that decide where a scan starts and stops; the others only filter the entries between. */
interface Boundaries {
  readonly conditions: readonly Clause[];
  readonly descents: number;
  /** Whether each key is compared for equality with one non-null value. */
  readonly pinsAllKeys: boolean;
}

/** Nearby values are reached without a new descent, so there are never more descents than this share of the pages. */
const MAX_DESCENTS_PER_PAGE = 0.3333333;
/** Further keys disturb the order of rows that the first key's correlation describes. */
const MULTI_KEY_CORRELATION = 0.75;

export function btreeAccess(search: IndexSearch): IndexAccess {
  const { index } = search;
  const boundaries = findBoundaries(search);
  const { searchesArraysInOneScan } = search.scope.statement.profile;
  const most = searchesArraysInOneScan ? Math.ceil(index.pages * MAX_DESCENTS_PER_PAGE) : Infinity;
  const descents = Math.max(Math.min(boundaries.descents, most), 1);
  const isSingleRow = index.index.unique && boundaries.pinsAllKeys;
  return treeAccess(search, {
    descents: searchesArraysInOneScan ? descents : arrayDescents(search),
    entries: isSingleRow
      ? 1
      : roundHalfEven((indexedShare(search, boundaries.conditions) * tableTuples(search)) / descents),
    comparisons: index.tuples > 1 ? Math.ceil(Math.log(index.tuples) / Math.LN2) : 0,
    levels: index.index.treeHeight + 1,
    correlation: correlationOf(search),
  });
}

/** A key without an equality ends the boundaries, unless the scan can skip through its values one by one. */
function findBoundaries(search: IndexSearch): Boundaries {
  const { scope, index, clauses } = search;
  let used = 0;
  let descents = 1;
  let isPlain = true;
  let hasRowComparison = false;
  // The key in hand, where its conditions start, and whether one of them is an equality.
  let key = 0;
  let keyStart = 0;
  let isPinned = false;
  for (const clause of clauses) {
    if (clause.key > key) {
      if (hasRowComparison) break;
      const firstSkipped = isPinned ? key + 1 : key;
      if (firstSkipped < clause.key) {
        isPlain = false;
        if (!scope.statement.profile.hasSkipScans) break;
        const ranges = isPinned ? [] : search.conditions.slice(keyStart, used);
        const withSkips = skipDescents(search, firstSkipped, clause.key, ranges, descents);
        if (withSkips === null) break;
        descents = withSkips;
      }
      key = clause.key;
      keyStart = used;
      isPinned = false;
    }
    for (const { expr } of clause.conditions) {
      if (expr.kind === 'array-op') descents *= Math.max(arrayLength(scope, expr.args[1]), 1);
      isPlain &&= expr.kind !== 'array-op' && !(expr.kind === 'null-test' && !expr.negated);
      hasRowComparison ||= expr.kind === 'row-compare';
      isPinned ||= isEquality(expr, index.keys[key]);
      used++;
    }
  }
  const conditions = used === search.conditions.length ? search.conditions : search.conditions.slice(0, used);
  return { conditions, descents, pinsAllKeys: isPlain && isPinned && key === index.keys.length - 1 };
}

/** The descents once the keys from `first` up to `end` are skipped through; null if skipping would not pay. */
function skipDescents(
  search: IndexSearch,
  first: number,
  end: number,
  firstKeyRanges: readonly Clause[],
  before: number,
): number | null {
  let descents = before;
  for (let key = first; key < end; key++) {
    const distinct = examineKey(search.scope, search.index, key).knownDistinct;
    if (distinct === null) return null;
    if (key === first && firstKeyRanges.length > 0) {
      const share = indexedShare(search, firstKeyRanges);
      if (share < DEFAULT_RANGE) return null;
      descents *= Math.max(roundHalfEven(distinct * share), 1);
    } else {
      // Without a lower bound, finding the first value takes a descent too.
      descents *= distinct + 1;
    }
    if (descents > search.index.pages) return null;
  }
  return descents;
}

function isEquality(expr: Expr, { opclass }: IndexKey): boolean {
  if (expr.kind === 'null-test') return !expr.negated;
  return (expr.kind === 'op' || expr.kind === 'array-op') && expr.op.equalityFamilies.includes(opclass.family);
}

/** ANALYZE measures correlation under the type's default order, so it says nothing about another operator class. */
function correlationOf({ scope, index }: IndexSearch): number {
  const { column, expr, stats, opclass, descending } = index.keys[0];
  const measured = (column === 0 ? stats : index.index.table.columns[column - 1].stats)?.correlation ?? 0;
  const less = opclass.family.member(opclass.inputType, opclass.inputType, BtreeStrategy.less);
  if (less !== scope.statement.catalog.types.sortOperators(expr.type).less) return 0;
  return (descending ? -measured : measured) * (index.keys.length > 1 ? MULTI_KEY_CORRELATION : 1);
}
