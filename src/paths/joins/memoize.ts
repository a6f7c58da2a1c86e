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

/** Null if the pair's nested loops cannot put a cache over this inner path. */
export function cacheKeysFor(pair: JoinPair, { parameterization }: Path): CacheKeys | null {
  const { level, type, outer } = pair;
  const { scan } = pair.inner;
  if (parameterization === null || scan === null || !level.settings.enable_memoize) return null;
  // One row cannot hit the cache, but a hint may leave no other loop.
  if (!pair.mayUse(Method.memoizedLoop) || (outer.rows < 2 && pair.mayUse(Method.plainLoop))) return null;
  // A scan that stops at its first match leaves its entry unfinished, unless that match is known to be all.
  if (pair.innerUnique ? !testsAll(parameterization, pair) : type === 'semi' || type === 'anti') return null;
  if (!pair.mayWrapInner) return null;
  let keys = scan.cacheKeys.get(parameterization);
  if (keys === undefined) scan.cacheKeys.set(parameterization, (keys = findCacheKeys(level, scan, parameterization)));
  return keys !== null && keys.sources.isSubsetOf(outer.topRelids) ? keys : null;
}

function testsAll({ clauses }: Parameterization, pair: JoinPair): boolean {
  if (!pair.level.profile.memoizesOnlyWholeConditions) return clauses.length >= pair.clauses.length;
  for (const { serial } of pair.clauses) if (!hasSerial(clauses, serial)) return false;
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
