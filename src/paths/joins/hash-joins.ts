import { finishJoin } from '../../cost/nested-loop.js';
import { parallelDivisor } from '../../cost/parallel.js';
import { hashBucketStats, multiColumnBucketFraction } from '../../estimate/join-stats.js';
import type { BucketStats, JoinKey } from '../../jointree/clause.js';
import { UNORDERED } from '../path.js';
import type { Path } from '../path.js';
import { cheapestParallelSafe } from '../rel.js';
import type { JoinPair } from './join-pair.js';
import { costOfKeys } from './merge-joins.js';

/** `shared`: all workers fill one table together. `private`: each builds its own from the whole inner input. */
type Sharing = 'none' | 'private' | 'shared';

export function offerHashJoins(pair: JoinPair): void {
  const { outer, inner, role } = pair;
  const keys: JoinKey[] = [];
  for (const clause of pair.clauses) {
    const key = clause.canHash && pair.decidesMatch(clause) ? pair.keyOf(clause) : null;
    if (key !== null) keys.push(key);
  }
  if (keys.length === 0 || outer.cheapest.needs.overlaps(inner.relids) || inner.cheapest.needs.overlaps(outer.relids)) return;

  const cheapestInner = pair.cheapestInner();
  const fastest = outer.fastestStart;
  if (role === 'unique-outer' || role === 'unique-inner') {
    tryHash(pair, keys, pair.cheapestOuter(), cheapestInner, 'none');
    if (role === 'unique-inner' && fastest !== null && fastest !== outer.cheapest) tryHash(pair, keys, fastest, cheapestInner, 'none');
  } else {
    if (fastest !== null) tryHash(pair, keys, fastest, cheapestInner, 'none');
    for (const outerPath of outer.candidates) {
      if (outerPath.needs.overlaps(inner.relids)) continue;
      for (const innerPath of inner.candidates) {
        const wasTried = outerPath === fastest && innerPath === cheapestInner;
        if (!wasTried && !innerPath.needs.overlaps(outer.relids)) tryHash(pair, keys, outerPath, innerPath, 'none');
      }
    }
  }
  // Workers cannot agree on which inner rows a right semi join has already returned.
  if (pair.allowsPartial && role !== 'right-semi') offerPartialHashJoins(pair, keys, cheapestInner);
}

function offerPartialHashJoins(pair: JoinPair, keys: readonly JoinKey[], cheapestInner: Path): void {
  const { inner, role } = pair;
  const [outer] = pair.outer.partialPaths;
  if (inner.partialPaths.length > 0 && role !== 'unique-inner' && pair.level.settings.enable_parallel_hash) {
    tryHash(pair, keys, outer, inner.partialPaths[0], 'shared');
  }
  // With private tables, no worker knows whether another has matched an inner row.
  if (pair.keepsInner) return;
  const whole = cheapestInner.parallelSafe ? cheapestInner : role === 'unique-inner' ? null : cheapestParallelSafe(inner);
  if (whole !== null) tryHash(pair, keys, outer, whole, 'private');
}

function tryHash(pair: JoinPair, keys: readonly JoinKey[], outer: Path, inner: Path, sharing: Sharing): void {
  const { level, firstMatch } = pair;
  const { settings } = level;
  const isPartial = sharing !== 'none';
  const needs = outer.needs.union(inner.needs);
  if (isPartial ? !needs.isEmpty : !pair.mayNeed(needs, outer, inner)) return;
  const cost = pair.bench.hash;
  const tableRows = sharing === 'shared' ? inner.rows * parallelDivisor(settings, inner.workers) : inner.rows;
  cost.start(settings, outer, inner, keys.length, tableRows, sharing === 'shared' ? outer.workers + 1 : 1);
  const disabled = outer.disabled + inner.disabled + (settings.enable_hashjoin ? 0 : 1);
  if (!pair.consider(cost, disabled, UNORDERED, needs, isPartial)) return;

  pair.setInputs(outer, inner, pair.detail, isPartial);
  const join = pair.candidateDetail;
  const { bucketFraction, commonFrequency } =
    inner.kind === 'uniquify' ? { bucketFraction: 1 / cost.buckets, commonFrequency: 0 } : bucketStats(pair, keys, cost.buckets);
  cost.penalizeOverflow(settings, inner, commonFrequency);
  const comparison = costOfKeys(level, keys);
  let pairs: number;
  if (firstMatch === null) {
    cost.addProbes(outer.rows, inner.rows * bucketFraction, comparison);
    pairs = pair.pairsPassing(keys, outer, inner);
  } else {
    const matched = cost.addEarlyStoppingProbes(outer.rows, inner.rows, inner.rows * bucketFraction, comparison, firstMatch);
    pairs = pair.type === 'anti' ? outer.rows - matched : matched;
  }
  const all = pair.costOf(join);
  finishJoin(cost, settings, pairs, all.startup - comparison.startup, all.perRow - comparison.perRow, pair.candidateRows, pair.joined.output.cost);
  if (pair.admits(cost, isPartial)) pair.keep('hash-join', { join, keys, spills: cost.spills }, isPartial).parallelAware = sharing === 'shared';
}

/** The most selective key decides. As in PostgreSQL, a key keeps the estimate of the first table that it was asked about. */
function bucketStats({ level, inner }: JoinPair, keys: readonly JoinKey[], buckets: number): BucketStats {
  if (keys.length === 1) return (keys[0].bucket ??= hashBucketStats(level, keys[0].inner, buckets));
  const { fraction, remaining } = multiColumnBucketFraction(level, inner.relids, keys.map(({ clause }) => clause));
  let bucketFraction = fraction;
  let commonFrequency = 1;
  for (const key of keys) {
    if (!remaining.includes(key.clause)) continue;
    key.bucket ??= hashBucketStats(level, key.inner, buckets);
    bucketFraction = Math.min(bucketFraction, key.bucket.bucketFraction);
    commonFrequency = Math.min(commonFrequency, key.bucket.commonFrequency);
  }
  return { bucketFraction, commonFrequency };
}
