// In PostgreSQL: get_memoize_path, in joinpath.c.
import { estimateGroupsInDetail } from '../../estimate/groups.js';
import { isBinaryOp } from '../../jointree/clause-factory.js';
import { distinctExprs } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import { Method } from '../../query/hints.js';
import { isVolatile } from '../../query/properties.js';
import { variablesOf } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import type { Parameterization, Path } from '../path.js';
import type { MemoizeDetail } from '../path-details.js';
import { exprsOf, widthOf } from '../projection.js';
import type { Scan } from '../scan.js';
import type { JoinPair } from './join-pair.js';
import { hasSerial } from './parameterized-joins.js';

/** How a cache over a parameterized scan would be keyed. */
export interface CacheKeys extends MemoizeDetail {
  /** The relations that the keys of its join clauses come from. */
  readonly sources: Relids;
}

/** Whether the pair's nested loops may put a cache over an inner path at all. */
export function mayMemoize(pair: JoinPair): boolean {
  const { type } = pair;
  if (pair.inner.scan === null || !pair.level.settings.enable_memoize || !pair.mayWrapInner) return false;
  // One row cannot hit the cache, but a hint may leave no other loop.
  if (!pair.mayUse(Method.memoizedLoop) || (pair.outer.rows < 2 && pair.mayUse(Method.plainLoop))) return false;
  // A scan that stops at its first match leaves its entry unfinished, unless that match is known to be all.
  return pair.innerUnique || (type !== 'semi' && type !== 'anti');
}

/** Null if this inner path cannot be cached. Its `sources` must still be among the outer relations. */
export function cacheKeysFor(pair: JoinPair, { parameterization }: Path): CacheKeys | null {
  const scan = pair.inner.scan as Scan;
  if (parameterization === null || (pair.innerUnique && !testsAll(parameterization, pair))) return null;
  let keys = scan.cacheKeys.get(parameterization);
  if (keys === undefined)
    scan.cacheKeys.set(parameterization, (keys = findCacheKeys(pair.level, scan, parameterization)));
  return keys;
}

function testsAll({ clauses }: Parameterization, pair: JoinPair): boolean {
  if (!pair.level.profile.memoizesOnlyWholeConditions) return clauses.length >= pair.condition.clauses.length;
  for (const { serial } of pair.condition.clauses) if (!hasSerial(clauses, serial)) return false;
  return true;
}

function findCacheKeys(level: PlannerLevel, scan: Scan, { clauses }: Parameterization): CacheKeys | null {
  const { relids, output } = scan.rel;
  const lateral = lateralValues(level, scan);
  const compared: Expr[] = [];
  let sources = Relids.EMPTY;
  for (const { expr, leftRelids, rightRelids } of clauses) {
    const isOnLeft = rightRelids.isSubsetOf(relids);
    if (!isBinaryOp(expr) || !(isOnLeft || leftRelids.isSubsetOf(relids))) return null;
    compared.push(expr.args[isOnLeft ? 0 : 1]);
    sources = sources.union(isOnLeft ? leftRelids : rightRelids);
  }
  const all = [...compared, ...lateral];
  const keys = level.profile.deduplicatesCacheKeys ? distinctExprs(all) : all;
  const { types } = level.statement.catalog;
  if (keys.length === 0 || !keys.every((key) => types.sortOperators(key.type).hashable)) return null;
  const conditions = [...scan.relation.restrictions, ...clauses].map(({ expr }) => expr);
  if ([...exprsOf(output), ...conditions, ...lateral].some(isVolatile)) return null;
  const { groups, usedDefault } = estimateGroupsInDetail(level, keys, Infinity);
  const binary = lateral.length > 0 || clauses.some(({ canHash }) => !canHash);
  return {
    keys,
    binary,
    sources,
    width: keys.reduce((sum, key) => sum + widthOf(level, key), 0),
    distinct: usedDefault ? Infinity : groups,
  };
}

function lateralValues(level: PlannerLevel, { relation }: Scan): Expr[] {
  if (!level.profile.memoizesMoreLaterally) return [...relation.lateralVariables];
  const { placeholders } = level.graph;
  const viaPlaceholders = placeholders.all.flatMap(({ expr, computedAt, lateral }): readonly Expr[] => {
    if (lateral.isEmpty || !computedAt.equals(relation.relids)) return [];
    if (!level.relidsOf(expr.args[0]).overlaps(relation.relids)) return expr.args;
    return variablesOf(expr.args).filter((v) =>
      v.kind === 'column' ? lateral.has(v.rel) : placeholders.infoFor(v).computedAt.isSubsetOf(lateral),
    );
  });
  return [...viaPlaceholders, ...relation.lateralVariables];
}
