// In PostgreSQL: hash_inner_and_outer, in joinpath.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { HashJoinCost } from '../../cost/hash-join.js';
import { finishJoin } from '../../cost/join.js';
import { parallelDivisor } from '../../cost/parallel.js';
import { hashBucketStats, multiColumnBucketFraction } from '../../estimate/joins/join-stats.js';
import type { BucketStats, Clause, JoinKey } from '../../jointree/clause.js';
import { Method } from '../../query/hints.js';
import { UNORDERED, type Path } from '../path.js';
import type { Candidate } from './candidate.js';
import { NO_KEYS, costOfKeys, withKey } from './join-keys.js';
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
    const keys = hashKeys(pair);
    if (keys.length === 0 || !settings.enable_hashjoin || outer.disabled + inner.disabled > 0) return Infinity;
    if (!pair.areIndependent) return Infinity;
    for (const { clause } of keys) if (!clause.leftOuter?.bucket || !clause.rightOuter?.bucket) return Infinity;
    if (pair.joined.parallelSafe && !(outer.parallelSafe && inner.parallelSafe)) return Infinity;
    cost.start(settings, outer, inner, keys.length, inner.rows, 1);
    this.finishCost(pair, keys, outer, inner, pair.clauses, pair.joined.rows);
    return cost.total;
  }

  offer(pair: JoinPair): void {
    const { outer, role } = pair;
    const keys = hashKeys(pair);
    if (keys.length === 0 || !pair.areIndependent) return;

    const cheapestInner = pair.cheapestInner();
    const fastest = outer.fastestStart;
    if (role === 'unique-outer' || role === 'unique-inner') {
      this.tryHash(pair, keys, pair.cheapestOuter(), cheapestInner, 'none');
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

  private offerParameterized(pair: JoinPair, keys: readonly JoinKey[]): void {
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

  private offerPartial(pair: JoinPair, keys: readonly JoinKey[], cheapestInner: Path): void {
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

  private tryHash(pair: JoinPair, keys: readonly JoinKey[], outer: Path, inner: Path, sharing: Sharing): void {
    const { cost, candidate } = this;
    const { level, type, innerUnique } = pair;
    const { settings } = level;
    const isPartial = sharing !== 'none';
    const needs = outer.needs.union(inner.needs);
    if (isPartial ? !needs.isEmpty : !pair.mayNeed(needs)) return;
    const tableRows = sharing === 'shared' ? inner.rows * parallelDivisor(settings, inner.workers) : inner.rows;
    cost.start(settings, outer, inner, keys.length, tableRows, sharing === 'shared' ? outer.workers + 1 : 1);
    const isEnabled = settings.enable_hashjoin && pair.allows(Method.hashJoin, isPartial);
    const disabled = outer.disabled + inner.disabled + disabledCount(level, isEnabled);
    if (!candidate.beginIfPromising(pair, cost, disabled, UNORDERED, needs, isPartial)) return;

    candidate.setInputs(pair, outer, inner, pair.clauses);
    const { clauses } = candidate;
    this.finishCost(pair, keys, outer, inner, clauses, candidate.rows);
    if (!candidate.displaceRivals(pair, cost)) return;
    const path = candidate.keep(
      pair,
      'hash-join',
      { type, innerUnique, clauses, keys, spills: cost.spills },
      outer,
      inner,
    );
    path.parallelAware = sharing === 'shared';
  }

  private finishCost(
    pair: JoinPair,
    keys: readonly JoinKey[],
    outer: Path,
    inner: Path,
    clauses: readonly Clause[],
    rows: number,
  ): void {
    const { cost } = this;
    const { level, firstMatch } = pair;
    const { bucketFraction, commonFrequency } =
      inner.kind === 'uniquify' || pair.isMadeDistinct(pair.inner)
        ? { bucketFraction: 1 / cost.buckets, commonFrequency: 0 }
        : bucketStats(pair, keys, cost.buckets);
    cost.startup += penaltyFor(level, level.settings.enable_hashjoin);
    cost.penalizeOverflow(level.settings, inner, commonFrequency);
    const comparison = costOfKeys(level, keys);
    let pairs: number;
    if (firstMatch === null) {
      cost.addProbes(outer.rows, inner.rows * bucketFraction, comparison);
      pairs = pair.pairsPassing(keys, outer, inner);
    } else {
      const matched = cost.addEarlyStoppingProbes(
        outer.rows,
        inner.rows,
        inner.rows * bucketFraction,
        comparison,
        firstMatch,
      );
      pairs = pair.type === 'anti' ? outer.rows - matched : matched;
    }
    const all = pair.costOf(clauses);
    finishJoin(
      cost,
      level.settings,
      pairs,
      all.startup - comparison.startup,
      all.perRow - comparison.perRow,
      rows,
      pair.joined.output.cost,
    );
  }
}

function hashKeys(pair: JoinPair): readonly JoinKey[] {
  const { clauses } = pair;
  let keys = NO_KEYS;
  for (let i = 0; i < clauses.length; i++) {
    const key = clauses[i].canHash && pair.decidesMatch(clauses[i]) ? pair.keyOf(clauses[i]) : null;
    if (key !== null) keys = withKey(keys, key);
  }
  return keys;
}

/** The most selective key decides. As in PostgreSQL, a key keeps the estimate of the first table that it was asked about. */
function bucketStats({ level, inner }: JoinPair, keys: readonly JoinKey[], buckets: number): BucketStats {
  const ignoresUnknown = level.profile.sizesBucketsByCommonestValue;
  if (keys.length === 1 && !ignoresUnknown) return (keys[0].bucket ??= hashBucketStats(level, keys[0].inner, buckets));
  const combined =
    level.hasExtendedStats && level.profile.sizesBucketsByExtendedStatistics
      ? multiColumnBucketFraction(
          level,
          inner.relids,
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
