// A second way to do what `JoinBuilder` does, for the problems that are both commonest and largest: see eligibility.ts.
//
// Relations and paths are rows in columns of numbers, and only the result is made into objects, so the search stays in
// the processor's cache. The same joins are offered in the same order and costed by the same formulas, which gives the
// same result to the last bit. The methods' files follow their namesakes in ../joins.
import { plainJoin } from '../../jointree/special-join.js';
import { clampRows } from '../../support/arithmetic.js';
import type { JoinBuilder, Joiner } from '../join-builder.js';
import { estimateJoinRows } from '../joins/join-rows.js';
import type { Rel } from '../rel.js';
import { FlatHashes } from './hashes.js';
import { Links } from './links.js';
import { FlatLoops } from './loops.js';
import { FlatMerges } from './merges.js';
import { FlatPair } from './pair.js';
import { FlatPaths, NO_PATH } from './paths.js';
import { RealPaths } from './real-paths.js';
import { type FlatRel, FlatRelations } from './relations.js';

/** The items of a relation are its key in the memo, and must fit in one word. */
export const MOST_MEMO_ITEMS = 31;

/** The relations that a search has built, by their masks. */
export type FlatMemo = Map<number, FlatRel>;

export class FlatBuilder implements Joiner<FlatRel> {
  readonly items: readonly FlatRel[];
  private readonly relations: FlatRelations;
  private readonly paths: FlatPaths;
  private readonly pair: FlatPair;
  private readonly loops: FlatLoops;
  private readonly merges: FlatMerges;
  private readonly hashes: FlatHashes;

  /** `builder` gives the problem, counts the work and holds it to its limits. */
  constructor(private readonly builder: JoinBuilder) {
    const { level, items } = builder;
    this.items = items.map((_, position) => position);
    this.relations = new FlatRelations(items, new Links(level, items));
    this.paths = new FlatPaths(items, level.goal.wanted > 0);
    this.pair = new FlatPair(level, this.relations, this.paths);
    this.loops = new FlatLoops(this.pair);
    this.merges = new FlatMerges(this.pair);
    this.hashes = new FlatHashes(this.pair);
  }

  maskOf(rel: FlatRel): number {
    return this.relations.maskOf(rel);
  }

  overlap(a: FlatRel, b: FlatRel): boolean {
    return (this.maskOf(a) & this.maskOf(b)) !== 0;
  }

  linksOf(rel: FlatRel): number {
    return this.relations.classBitsOf(rel);
  }

  hasPartners(rel: FlatRel): boolean {
    return this.linksOf(rel) !== 0;
  }

  areConnected(a: FlatRel, b: FlatRel): boolean {
    return this.relations.nextSharedClass(a, b, 0) >= 0;
  }

  /** As `JoinBuilder.join`. No join is illegal. */
  join(a: FlatRel, b: FlatRel, memo: FlatMemo | null): FlatRel {
    this.builder.countPair(memo);
    this.pair.connect(a, b);
    const mask = this.maskOf(a) | this.maskOf(b);
    let rel = memo?.get(mask);
    if (rel === undefined) {
      rel = this.makeRelation(a, b);
      memo?.set(mask, rel);
    }
    this.offerEachMethod(rel, false);
    this.offerEachMethod(rel, true);
    return rel;
  }

  joinOnce(a: FlatRel, b: FlatRel): FlatRel {
    const rel = this.join(a, b, null);
    this.finish(rel);
    return rel;
  }

  finish(rel: FlatRel): void {
    this.builder.pathsKept += this.paths.settle(rel);
  }

  /** Of a finished relation's cheapest path. */
  costOf(rel: FlatRel): number {
    return this.paths.total[this.paths.cheapest[rel]];
  }

  /** Frees the rows of all joins, so that a search of many trees stays within the processor's cache. */
  forgetJoins(): void {
    this.relations.forgetJoins();
    this.paths.forgetJoins();
  }

  /** A finished relation as `JoinBuilder` would have built it. */
  realize(rel: FlatRel): Rel {
    return new RealPaths(this.pair, this.loops, this.merges).result(rel);
  }

  private makeRelation(a: FlatRel, b: FlatRel): FlatRel {
    const { relations, builder } = this;
    const { rows } = relations;
    const rel = relations.join(a, b);
    const hasForeignKeys = builder.level.foreignKeys.length > 0;
    rows[rel] = clampRows(hasForeignKeys ? this.estimateRows(rel, a, b) : rows[a] * rows[b] * this.pair.selectivity);
    this.paths.open(rel);
    builder.relationsBuilt++;
    return rel;
  }

  private estimateRows(rel: FlatRel, a: FlatRel, b: FlatRel): number {
    const { relations, pair } = this;
    const left = { relids: relations.relidsOf(a), rows: relations.rows[a] };
    const right = { relids: relations.relidsOf(b), rows: relations.rows[b] };
    const join = plainJoin(left.relids, right.relids);
    return estimateJoinRows(pair.level, relations.relidsOf(rel), left, right, join, pair.clauses);
  }

  private offerEachMethod(joined: FlatRel, isTurned: boolean): void {
    const { pair, paths, loops, merges } = this;
    pair.face(joined, isTurned);
    merges.offerSortingBoth();
    loops.prepare();
    for (let outer = paths.first[pair.outer]; outer !== NO_PATH; outer = paths.next[outer]) {
      const ordering = paths.ordering[outer];
      const result = ordering.length === 0 ? ordering : pair.resultOrder(ordering);
      loops.offer(outer, result);
      if (ordering.length > 0) merges.offerForOrderedOuter(outer, result);
    }
    this.hashes.offer();
  }
}
