// In PostgreSQL: hash_inner_and_outer, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { HashJoinCost, matchedRows } from '../../cost/hash-join.js';
import { finishJoin } from '../../cost/join.js';
import { parallelDivisor } from '../../cost/parallel.js';
import { hashBucketStats, multiColumnBucketFraction } from '../../estimate/joins/join-stats.js';
import type { BucketStats, Clause, JoinKey } from '../../jointree/clause.js';
import { Method } from '../../query/hints.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { mayBeKept } from '../pareto.js';
import { type Path, UNORDERED } from '../path.js';
import type { Candidate } from './candidate.js';
import type { KeyList } from './join-keys.js';
import type { JoinPair } from './join-pair.js';
import { innerForWorkers } from './merge-joins.js';

/** `shared`: all workers fill one table together. `private`: each builds its own from the whole inner input. */
type Sharing = 'none' | 'private' | 'shared';

export class HashJoins {
  private readonly cost = new HashJoinCost();

  constructor(private readonly candidate: Candidate) {}

  /**
   * What the hash join of the cheapest paths will cost when its turn comes. Infinity if that cannot be told without
   * making an estimate early, which would change the table size that the estimate is made for.
   */
  foresee(pair: JoinPair): number {
    const { cost } = this;
    const { settings } = pair.level;
    const outer = pair.outer.cheapest;
    const inner = pair.inner.cheapest;
    const list = pair.condition.hashKeys;
    if (list === null || !settings.enable_hashjoin || outer.disabled + inner.disabled > 0) return Infinity;
    if (!pair.areIndependent) return Infinity;
    for (const { clause } of list.keys)
      if (!isEstimated(clause.leftOuter) || !isEstimated(clause.rightOuter)) return Infinity;
    if (pair.joined.parallelSafe && !(outer.parallelSafe && inner.parallelSafe)) return Infinity;
    cost.start(settings, outer, inner, list.keys.length, inner.rows, 1);
    this.finishCost(pair, list, outer, inner, pair.condition.clauses, pair.joined.rows);
    return cost.total;
  }

  offer(pair: JoinPair): void {
    const { outer, role, cheapestInner } = pair;
    const keys = pair.condition.hashKeys;
    if (keys === null || !pair.areIndependent) return;

    const fastest = outer.fastestStart;
    if (role === 'unique-outer' || role === 'unique-inner') {
      this.tryHash(pair, keys, pair.cheapestOuter, cheapestInner, 'none');
      if (role === 'unique-inner' && fastest !== null && fastest !== outer.cheapest)
        this.tryHash(pair, keys, fastest, cheapestInner, 'none');
    } else {
      if (fastest !== null) this.tryHash(pair, keys, fastest, cheapestInner, 'none');
      if (!pair.sources.isEmpty) this.offerParameterized(pair, keys);
      else if (fastest !== outer.cheapest) this.tryHash(pair, keys, outer.cheapest, cheapestInner, 'none');
    }
    // Workers cannot agree on which inner rows a right semi join has already returned.
    if (pair.allowsPartial && role !== 'right-semi') this.offerPartial(pair, keys, cheapestInner);
  }

  private offerParameterized(pair: JoinPair, keys: KeyList): void {
    const { outer, inner } = pair;
    for (const outerPath of outer.candidates) {
      if (outerPath.needs.overlaps(inner.topRelids)) continue;
      for (const innerPath of inner.candidates) {
        const wasTried = outerPath === outer.fastestStart && innerPath === inner.cheapest;
        if (!wasTried && !innerPath.needs.overlaps(outer.topRelids))
          this.tryHash(pair, keys, outerPath, innerPath, 'none');
      }
    }
  }

  private offerPartial(pair: JoinPair, keys: KeyList, cheapestInner: Path): void {
    const { inner, role } = pair;
    if (pair.keepsInner && !pair.level.profile.hasParallelOuterHashJoins) return;
    const [outer] = pair.outer.partialPaths;
    if (inner.partialPaths.length > 0 && role !== 'unique-inner' && pair.level.settings.enable_parallel_hash) {
      this.tryHash(pair, keys, outer, inner.partialPaths[0], 'shared');
    }
    // With private tables, no worker knows whether another has matched an inner row.
    const whole = pair.keepsInner ? null : innerForWorkers(pair, cheapestInner);
    if (whole !== null) this.tryHash(pair, keys, outer, whole, 'private');
  }

  private tryHash(pair: JoinPair, keys: KeyList, outer: Path, inner: Path, sharing: Sharing): void {
    const { cost, candidate } = this;
    const { level, type, innerUnique } = pair;
    const { settings } = level;
    const isPartial = sharing !== 'none';
    const needs = outer.needs.union(inner.needs);
    if (!needs.isEmpty && (isPartial || !pair.mayNeed(needs))) return;
    const ceiling = !isPartial && needs.isEmpty ? candidate.ceiling(pair, UNORDERED) : Infinity;
    if (outer.total + inner.total > ceiling) return;
    const tableRows = sharing === 'shared' ? inner.rows * parallelDivisor(settings, inner.workers) : inner.rows;
    cost.start(settings, outer, inner, keys.keys.length, tableRows, sharing === 'shared' ? outer.workers + 1 : 1);
    if (cost.total > ceiling) return;
    const isEnabled = settings.enable_hashjoin && pair.allows(Method.hashJoin, isPartial);
    const disabled = outer.disabled + inner.disabled + disabledCount(level, isEnabled);
    // The first join to pass the server's own test settles the keys' estimate, so that test is made in full.
    if (keys.bucket === null && !isPartial && !mayBeKept(pair.joined, cost, disabled, UNORDERED, needs)) return;
    if (!candidate.beginIfPromising(pair, cost, disabled, UNORDERED, needs, isPartial)) return;

    const clauses = candidate.setInputs(pair, outer, inner, pair.condition.clauses);
    this.finishCost(pair, keys, outer, inner, clauses, candidate.rows);
    if (!candidate.displaceRivals(pair, cost)) return;
    const detail = { type, innerUnique, clauses, keys: keys.keys, spills: cost.spills };
    candidate.keep(pair, 'hash-join', detail, outer, inner).parallelAware = sharing === 'shared';
  }

  private finishCost(
    pair: JoinPair,
    keys: KeyList,
    outer: Path,
    inner: Path,
    clauses: readonly Clause[],
    rows: number,
  ): void {
    const { cost } = this;
    const { level, firstMatch } = pair;
    const bucket =
      inner.kind === 'uniquify' || pair.isMadeDistinct(pair.inner)
        ? { bucketFraction: 1 / cost.buckets, commonFrequency: 0 }
        : (keys.bucket ??= bucketStats(level, pair.inner.relids, keys.keys, cost.buckets));
    const { comparison } = keys;
    cost.startup += penaltyFor(level, level.settings.enable_hashjoin);
    cost.probe(level.settings, outer, inner, bucket, comparison, firstMatch);
    const passing = firstMatch === null ? pair.pairsPassing(keys, outer, inner) : matchedRows(outer, firstMatch);
    const pairs = pair.type === 'anti' ? outer.rows - passing : passing;
    finishJoin(cost, level.settings, pairs, pair.costOf(clauses), comparison, rows, pair.joined.output.cost);
  }
}

function isEstimated(key: JoinKey | null): boolean {
  return key !== null && key.bucket !== null;
}

/** The most selective key decides. As in PostgreSQL, a key keeps the estimate of the first table that it was asked about. */
export function bucketStats(
  level: PlannerLevel,
  inner: Relids,
  keys: readonly JoinKey[],
  buckets: number,
): BucketStats {
  const ignoresUnknown = level.profile.sizesBucketsByCommonestValue;
  if (keys.length === 1 && !ignoresUnknown) return (keys[0].bucket ??= hashBucketStats(level, keys[0].inner, buckets));
  const combined =
    level.hasExtendedStats && level.profile.sizesBucketsByExtendedStatistics
      ? multiColumnBucketFraction(
          level,
          inner,
          keys.map(({ clause }) => clause),
        )
      : null;
  let bucketFraction = combined?.fraction ?? 1;
  let commonFrequency = 1;
  for (const key of keys) {
    if (combined !== null && !combined.remaining.includes(key.clause)) continue;
    key.bucket ??= hashBucketStats(level, key.inner, buckets);
    bucketFraction = Math.min(bucketFraction, key.bucket.bucketFraction);
    if (key.bucket.commonFrequency > 0 || !ignoresUnknown)
      commonFrequency = Math.min(commonFrequency, key.bucket.commonFrequency);
  }
  return { bucketFraction, commonFrequency };
}
