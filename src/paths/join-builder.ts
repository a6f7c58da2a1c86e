// In PostgreSQL: make_join_rel, in joinrels.c.
import type { Clause } from '../jointree/clause.js';
import { plainJoin, type SpecialJoinInfo } from '../jointree/special-join.js';
import { guidedRows } from '../query/guidance.js';
import { clampRows } from '../support/arithmetic.js';
import { internals } from '../support/internals.js';
import type { RelidsMap } from '../support/relids-map.js';
import type { Relids } from '../support/relids.js';
import { addGroupedJoin, finishGrouped } from './eager/grouped-rels.js';
import { addGatherPaths } from './gather.js';
import { checkFinishedJoin, checkJoinInputs } from './invariants.js';
import { isOrderRestricted, joinedRelids, legalJoin, mustBeTried, shareClause } from './join-legality.js';
import { JoinMethods } from './joins/join-methods.js';
import { clausesBetween, makeJoinRel } from './joins/join-rel.js';
import { estimateJoinRows, type Side } from './joins/join-rows.js';
import type { PlannerLevel } from './level.js';
import { addChildJoinPaths, appendChildJoins, type JoinInputs } from './partitionwise/child-joins.js';
import { partitioningOfJoin } from './partitionwise/join-partitioning.js';
import type { Rel } from './rel.js';
import type { SteadyRows } from './steady-rows.js';

const PAIRS_BETWEEN_CHECKS = 16;

/** The relations that a search has built, one for each set. */
export type Memo = RelidsMap<Rel>;

/** The estimate for a join, as the statement's guidance corrects it. */
function believedRows(
  level: PlannerLevel,
  joined: Relids,
  left: Side,
  right: Side,
  special: SpecialJoinInfo,
  clauses: readonly Clause[],
): number {
  const rows = estimateJoinRows(level, joined, left, right, special, clauses);
  const { guidance } = level.statement;
  return guidance ? guidedRows(guidance, rows, joined.minus(level.outerJoins), [left.relids, right.relids]) : rows;
}

/** What DP and GEQO ask of relations, however they are stored. */
export interface Joiner<R> {
  readonly items: readonly R[];
  /** Relations whose masks overlap do so too. */
  maskOf(rel: R): number;
  overlap(a: R, b: R): boolean;
  /** Whether a clause or a rule of order connects the relation with any other. */
  hasPartners(rel: R): boolean;
  /** Whether there is a reason to join two relations. Without one, their join is a Cartesian product. */
  areConnected(a: R, b: R): boolean;
  /** A mask that has a bit in common with that of each relation that this one is connected with. */
  linksOf(rel: R): number;
  /** Readies a relation for being joined in its turn, once all pairs that form it have been tried. */
  finish(rel: R): void;
}

/** Joins the relations of one join problem. Every search builds its joins here, so all are costed alike. */
export class JoinBuilder implements Joiner<Rel> {
  relationsBuilt = 0;
  pairsTried = 0;
  pathsKept = 0;
  /** If set, joins are costed by these instead of by PostgreSQL's estimates. */
  estimates: SteadyRows | null = null;
  /** Whether anything but clauses bears on the order. */
  readonly hasOrderRules: boolean;
  private readonly methods = new JoinMethods();

  constructor(
    readonly level: PlannerLevel,
    /** What is to be joined: base relations, and the results of nested join problems. */
    readonly items: readonly Rel[],
    /** Throws if the search has run too long, or holds too many relations. */
    readonly checkLimits: (held?: number) => void,
  ) {
    const { specialJoins, placeholders, hasLateral } = level.graph;
    this.hasOrderRules = specialJoins.length > 0 || placeholders.all.length > 0 || hasLateral;
  }

  maskOf({ relids }: Rel): number {
    return relids.lowBits;
  }

  overlap(a: Rel, b: Rel): boolean {
    return a.relids.overlaps(b.relids);
  }

  hasPartners(rel: Rel): boolean {
    return rel.hasJoins || (this.hasOrderRules && isOrderRestricted(this.level, rel));
  }

  areConnected(a: Rel, b: Rel): boolean {
    return shareClause(a, b) || (this.hasOrderRules && mustBeTried(this.level, a, b, this.items));
  }

  linksOf(rel: Rel): number {
    return this.hasOrderRules || rel.joinClauses.length > 0 || !internals.takesShortcuts ? -1 : rel.classes.foldedBits;
  }

  /**
   * Adds the paths for joining two finished, disjoint relations to the memo's relation for their union, or to a new one
   * if there is no memo. Returns null if the join is illegal. The pair that comes first decides the row estimate.
   */
  join(a: Rel, b: Rel, memo: Memo | null): Rel | null {
    const { level } = this;
    if (internals.checksInvariants) checkJoinInputs(a, b);
    const legal = legalJoin(level, a, b);
    if (legal === null) return null;
    this.countPair(memo);
    const left = legal.reversed ? b : a;
    const right = legal.reversed ? a : b;
    const relids = joinedRelids(level, a.relids.union(b.relids), legal.special);
    const special = legal.special ?? plainJoin(left.relids, right.relids);
    const clauses = clausesBetween(level, relids, left, right, special);
    let rel = memo?.get(relids);
    if (rel === undefined) {
      rel = makeJoinRel(level, relids, left, right, clauses);
      rel.rows = clampRows(this.estimate(relids, left, right, special, clauses));
      level.joinRows?.set(relids, rel.rows);
      if (left.partitioning !== null)
        rel.partitioning = partitioningOfJoin(level, relids, left, right, special, clauses);
      memo?.set(relids, rel);
      this.relationsBuilt++;
    }
    if (level.guide !== null) this.showGuide(rel, { left, right, special, clauses });
    if (level.eager !== null && !rel.isEmpty)
      addGroupedJoin(level, this.methods, rel, { left, right, special, clauses });
    if (!rel.isEmpty) this.methods.addPaths(level, rel, left, right, special, clauses);
    if (rel.partitioning !== null) addChildJoinPaths(level, this.methods, rel, { left, right, special, clauses });
    return rel;
  }

  countPair(memo: { readonly size: number } | null): void {
    if (++this.pairsTried % PAIRS_BETWEEN_CHECKS === 0) this.checkLimits(memo?.size);
  }

  private showGuide(rel: Rel, { left, right, special, clauses }: JoinInputs): void {
    const estimate = (): number => clampRows(this.estimate(rel.relids, left, right, special, clauses));
    this.level.guide?.sizeJoin(rel, left, right, estimate);
  }

  /** The unrounded rows of a join, without building it; null if it is illegal. */
  estimateJoin(a: Rel, b: Rel): number | null {
    const legal = legalJoin(this.level, a, b);
    if (legal === null) return null;
    const [left, right] = legal.reversed ? [b, a] : [a, b];
    const relids = joinedRelids(this.level, a.relids.union(b.relids), legal.special);
    const special = legal.special ?? plainJoin(left.relids, right.relids);
    return this.estimate(relids, left, right, special, clausesBetween(this.level, relids, left, right, special));
  }

  private estimate(
    relids: Relids,
    left: Rel,
    right: Rel,
    special: SpecialJoinInfo,
    clauses: readonly Clause[],
  ): number {
    const { level, estimates } = this;
    if (estimates === null) return believedRows(level, relids, left, right, special, clauses);
    const unrounded = (rel: Rel): Side => ({ relids: rel.relids, rows: estimates.get(rel.relids) ?? rel.rows });
    return (
      estimates.get(relids) ??
      estimates.set(relids, believedRows(level, relids, unrounded(left), unrounded(right), special, clauses))
    );
  }

  /** A finished relation that only this pair forms. */
  joinOnce(a: Rel, b: Rel): Rel | null {
    const rel = this.join(a, b, null);
    if (rel !== null) this.finish(rel);
    return rel;
  }

  finish(rel: Rel): void {
    if (rel.partitioning !== null) appendChildJoins(this.level, rel);
    // The topmost relation is gathered later, when it is known what it must compute.
    if (rel.partialPaths.length > 0 && !rel.relids.equals(this.level.graph.allRels)) addGatherPaths(this.level, rel);
    rel.settle();
    if (rel.grouped !== null) finishGrouped(this.level, rel);
    if (internals.checksInvariants) checkFinishedJoin(rel);
    this.pathsKept += rel.paths.length + rel.partialPaths.length;
  }
}
