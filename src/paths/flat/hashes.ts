import { HashJoinCost, matchedRows } from '../../cost/hash-join.js';
import { finishJoin } from '../../cost/join.js';
import { FREE } from '../../cost/model.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { bucketStats } from '../joins/hash-joins.js';
import { UNORDERED } from '../path.js';
import type { FlatPair } from './pair.js';
import type { FlatPath } from './paths.js';
import { Recipe } from './recipe.js';

/** Offers hash joins. */
export class FlatHashes {
  private readonly cost = new HashJoinCost();
  private readonly bucket = { bucketFraction: UNSET, commonFrequency: UNSET };

  constructor(private readonly pair: FlatPair) {}

  offer(): void {
    const { paths, outer, keyCount } = this.pair;
    if (keyCount === 0) return;
    this.tryHash(paths.fastest[outer]);
    if (paths.fastest[outer] !== paths.cheapest[outer]) this.tryHash(paths.cheapest[outer]);
  }

  private tryHash(outer: FlatPath): void {
    const { pair, cost } = this;
    const { level, paths, outerInput, innerInput, firstMatch } = pair;
    const inner = paths.cheapest[pair.inner];
    const ceiling = pair.ceiling(UNORDERED);
    if (paths.total[outer] + paths.total[inner] > ceiling) return;
    pair.load(outerInput, outer);
    pair.load(innerInput, inner);
    cost.start(level.settings, outerInput, innerInput, pair.keyCount, innerInput.rows, 1);
    if (cost.total > ceiling || !this.findBucket()) return;
    cost.probe(level.settings, outerInput, innerInput, this.bucket, pair.cost, firstMatch);
    const pairs =
      firstMatch === null
        ? clampRows(pair.selectivity * outerInput.rows * innerInput.rows)
        : matchedRows(outerInput, firstMatch);
    finishJoin(cost, level.settings, pairs, pair.cost, pair.cost, pair.relations.rows[pair.joined], FREE);
    pair.offer(cost, UNORDERED, outer, inner, cost.spills ? Recipe.hash | Recipe.stores : Recipe.hash);
  }

  /** The first join to pass the server's own test settles a key's estimate. False if this one would have to, and fails. */
  private findBucket(): boolean {
    const { pair, cost, bucket } = this;
    bucket.bucketFraction = bucket.commonFrequency = 1;
    for (let i = 0; i < pair.keyCount; i++) {
      const key = pair.keys[i];
      if (Number.isNaN(key.bucketFraction)) {
        if (!pair.paths.mayKeep(pair.joined, cost)) return false;
        const own = bucketStats(pair.level, pair.relations.relidsOf(pair.inner), key.key.alone, cost.buckets);
        key.bucketFraction = own.bucketFraction;
        key.commonFrequency = own.commonFrequency;
      }
      if (key.bucketFraction < bucket.bucketFraction) bucket.bucketFraction = key.bucketFraction;
      if (key.commonFrequency < bucket.commonFrequency) bucket.commonFrequency = key.commonFrequency;
    }
    return true;
  }
}
