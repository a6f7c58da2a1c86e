import type { JoinPair } from './joins/join-pair.js';
import type { Rel } from './rel.js';
import type { Scan } from './scan.js';

/**
 * Steers one query level by hints, at the places where PostgreSQL has planner hooks. It takes each step itself, with
 * `level.settings` changed or with methods `forbidden`. A level without hints has no guide.
 */
export interface LevelGuide {
  /** `addPaths` gives a relation all paths but those that gather. */
  planScan(scan: Scan, addPaths: () => void): void;
  /** For each list of the joinlist. */
  search(items: readonly Rel[], isGenetic: boolean, run: () => Rel): Rel;
  /** For each pair that forms a join, which has the rows of its first pair. `estimate` gives those of this one. */
  sizeJoin(joined: Rel, left: Rel, right: Rel, estimate: () => number): void;
  planPair(pair: JoinPair, addPaths: () => void): void;
}
