// In PostgreSQL: create_index_paths, in indxpath.c.
import type { Index } from '../../catalog/model.js';
import { matchesKey } from '../../jointree/base-relation.js';
import { isOr } from '../../jointree/clause.js';
import { deriveClausesFor } from '../../jointree/derived-joins.js';
import type { EquivalenceMember } from '../../jointree/equivalence-class.js';
import type { IndexClause, IndexInfo, IndexKey } from '../../jointree/index-info.js';
import { columnBits } from '../../query/traverse.js';
import { internals } from '../../support/internals.js';
import { emptyList } from '../../support/plain-loops.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { addPath } from '../pareto.js';
import type { Bitmap } from '../path-details.js';
import type { Scan } from '../scan.js';
import { addPartialBitmapScan, bitmapScan, chooseBitmap } from './bitmap-scans.js';
import { BitmapUnions } from './bitmap-unions.js';
import { collationFits, hasAny, type KeyClauses, matchClauses } from './index-matching.js';
import { abilitiesOf, isKnownMethod } from './index-methods.js';
import { distancesFor } from './index-order.js';
import { coversQuery, type IndexPath, IndexScans } from './index-scans.js';
import { canMoveToScan } from './parameters.js';
import { mayBeScanned } from './partial-indexes.js';

/** Bounds the sets of outer relations that one index is tried with, for each join clause that it can use. */
const OUTER_SETS_PER_CLAUSE = 10;

/** Offers a table's index and bitmap scans, both on its own conditions and driven by other relations. */
export function addIndexPaths(level: PlannerLevel, scan: Scan, only?: readonly Index[]): void {
  const { rel, relation } = scan;
  const mentioned = columnsToSearchBy(scan);
  const indexes = emptyList<IndexScans>();
  for (const index of scan.indexes) {
    const isOffered = (only?.includes(index.index) ?? true) && isUsable(level, scan, index);
    if (isOffered && mayServe(scan, index, mentioned)) indexes.push(new IndexScans(level, scan, index));
  }
  if (indexes.length === 0) return;
  const joinClauses = relation.joinClauses.filter((clause) => canMoveToScan(clause, relation));
  const standalone: Bitmap[] = [];
  const driven: Bitmap[] = [];
  for (const scans of indexes) {
    const { index } = scans;
    if (index.predicate.length > 0 && !index.predicateHolds) continue;
    const own = matchClauses(level, index, scan.restrictionsFor(index));
    standalone.push(...addScans(level, scan, scans, own));
    if (joinClauses.length === 0 && !rel.hasClassJoins) continue;
    const joined = matchClauses(level, index, joinClauses);
    const derived = matchClauses(
      level,
      index,
      rel.hasClassJoins ? index.keys.flatMap((key) => clausesFromClasses(level, scan, index, key)) : [],
    );
    if (!hasAny(joined) && !hasAny(derived)) continue;
    for (const outer of outerSets(joined, derived)) {
      const isAvailable = ({ source }: IndexClause): boolean => source.relids.isSubsetOf(outer);
      // The clauses of one class are redundant together, so one is enough.
      const clauses = own.map((fixed, key) => [
        ...joined[key].filter(isAvailable),
        ...derived[key].filter(isAvailable).slice(0, 1),
        ...fixed,
      ]);
      driven.push(...addScans(level, scan, scans, clauses));
    }
  }

  const unions = new BitmapUnions(level, scan, indexes);
  if (relation.restrictions.some(isOr)) standalone.push(...unions.find(relation.restrictions, []));
  if (joinClauses.some(isOr)) driven.push(...unions.find(joinClauses.filter(isOr), relation.restrictions));
  if (standalone.length > 0) {
    const bitmap = chooseBitmap(level, scan, standalone);
    addPath(rel, bitmapScan(level, scan, bitmap, rel.lateral, 1));
    if (rel.parallelSafe && rel.lateral.isEmpty) addPartialBitmapScan(level, scan, bitmap);
  }
  driven.forEach(({ needs }, i) => {
    if (driven.findIndex((other) => other.needs.equals(needs)) < i) return;
    const usable = driven.filter((other) => other.needs.isSubsetOf(needs));
    addPath(rel, bitmapScan(level, scan, chooseBitmap(level, scan, [...usable, ...standalone])));
  });
}

/** The `columnBits` of all conditions and orders. */
function columnsToSearchBy({ relation, isChild }: Scan): number {
  if (isChild || !internals.takesShortcuts) return -1;
  let bits = 0;
  for (const { expr } of relation.restrictions) bits |= columnBits(expr, relation.id);
  for (const { expr } of relation.joinClauses) bits |= columnBits(expr, relation.id);
  for (const { members } of relation.classes) for (const { expr } of members) bits |= columnBits(expr, relation.id);
  return bits;
}

/** Most indexes have nothing to do with the query, and need not be looked at key by key. */
function mayServe(scan: Scan, index: IndexInfo, mentioned: number): boolean {
  if (index.predicate.length > 0) return mayBeScanned(index, scan.relation);
  return index.keys.some(({ column }) => column === 0 || (mentioned & (1 << column)) !== 0) || coversQuery(scan, index);
}

/** An index that pgplan cannot cost is passed over, with a warning if it could serve this scan. */
function isUsable(level: PlannerLevel, scan: Scan, index: IndexInfo): boolean {
  if (isKnownMethod(index)) return abilitiesOf(index).fillsBitmaps || distancesFor(level, scan, index).length > 0;
  const { restrictions, joinClauses } = scan.relation;
  const derived = scan.rel.hasClassJoins
    ? index.keys.flatMap((key) => clausesFromClasses(level, scan, index, key))
    : [];
  const couldServe =
    index.predicate.length > 0
      ? index.predicateHolds
      : !level.statement.catalog.types.isComplete ||
        hasAny(matchClauses(level, index, [...restrictions, ...joinClauses, ...derived])) ||
        distancesFor(level, scan, index).length > 0;
  const { name, method } = index.index;
  if (couldServe) level.statement.warn(`index ${name} is passed over: its method, ${method}, belongs to an extension`);
  return false;
}

/** Offers the index scans for some conditions, and returns the bitmaps that they could feed. */
function addScans({ profile }: PlannerLevel, { rel }: Scan, scans: IndexScans, clauses: KeyClauses): Bitmap[] {
  const { searchesArrays, returnsRows, fillsBitmaps } = abilitiesOf(scans.index);
  const isArray = ({ source }: IndexClause): boolean => source.expr.kind === 'array-op';
  // A bitmap can be filled by one search for each element, even if the index itself knows no arrays.
  const needsBitmap = !searchesArrays && clauses.some((forKey) => forKey.some(isArray));
  const withoutArraysFrom = (first: number): KeyClauses =>
    clauses.map((forKey, key) => (key < first ? forKey : forKey.filter((clause) => !isArray(clause))));
  // Where each element takes a scan of its own, an array on a later key spoils the order.
  const losesOrder = !profile.searchesArraysInOneScan && clauses.some((forKey, key) => key > 0 && forKey.some(isArray));
  let paths: IndexPath[];
  if (needsBitmap) paths = scans.ordinary(withoutArraysFrom(0));
  else if (losesOrder) paths = [...scans.ordinary(withoutArraysFrom(1)), ...scans.ordinary(clauses, false)];
  else paths = scans.ordinary(clauses);
  if (returnsRows) for (const path of paths) addPath(rel, path);
  if (!fillsBitmaps) return [];
  const selective = paths.filter(({ ordering, detail }) => ordering.length === 0 || detail.selectivity < 1);
  return needsBitmap ? [...selective, ...scans.forBitmap(clauses, scans.index.predicateHolds)] : selective;
}

function clausesFromClasses(
  { graph }: PlannerLevel,
  scan: Scan,
  index: IndexInfo,
  key: IndexKey,
): ReturnType<typeof deriveClausesFor> {
  const isKey = ({ owner, expr }: EquivalenceMember): boolean =>
    (index.index.method !== 'btree' || owner.families.includes(key.opclass.family)) &&
    collationFits(key, owner.collation) &&
    matchesKey(expr, key);
  return deriveClausesFor(graph, scan.relation, isKey);
}

/** The sets of relations to drive an index with: those of each join clause, and unions of them that add a condition. */
function outerSets(joined: KeyClauses, derived: KeyClauses): Relids[] {
  const sets: Relids[] = [];
  const isNew = (relids: Relids): boolean => !sets.some((known) => known.equals(relids));
  let clauseCount = 0;
  for (const clauses of joined.flatMap((forKey, key) => [forKey, derived[key]])) {
    clauseCount += clauses.length;
    for (const { source } of clauses) {
      const { relids, derivedFrom } = source;
      if (!isNew(relids)) continue;
      for (const earlier of sets.slice()) {
        if (relids.isSubsetOf(earlier) || earlier.isSubsetOf(relids)) continue;
        const repeatsClass = ({ source: other }: IndexClause): boolean =>
          other.derivedFrom === derivedFrom && other.relids.isSubsetOf(earlier);
        if (derivedFrom !== null && clauses.some(repeatsClass)) continue;
        if (sets.length >= OUTER_SETS_PER_CLAUSE * clauseCount) break;
        if (isNew(relids.union(earlier))) sets.push(relids.union(earlier));
      }
      sets.push(relids);
    }
  }
  return sets;
}
