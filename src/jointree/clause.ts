// In PostgreSQL: RestrictInfo, in pathnodes.h.
import { isNeverTrue } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import { withLast } from '../support/lists.js';
import { emptyList } from '../support/plain-loops.js';
import { Relids } from '../support/relids.js';
import type { OperatorFamily } from '../types/model.js';
import type { EquivalenceClass, EquivalenceMember, PathKey } from './equivalence-class.js';

export interface ExprCost {
  readonly startup: number;
  readonly perRow: number;
}

/** Where in the join tree a condition may and must be tested. */
export interface Placement {
  /** False only for an outer join's own condition, which decides matching rather than filtering the result. */
  readonly isFilter: boolean;
  /** Free of columns and volatility, so one test gates a whole subplan. */
  readonly isGate: boolean;
  /** The relations that must be joined before it can be tested. */
  readonly required: Relids;
  /** For an outer join's condition, the side that is kept: the condition cannot move into that. */
  readonly preserved: Relids;
  /** Outer joins after which this version is wrong. */
  readonly incompatible: Relids;
  /** Commuting outer joins make one version of a condition for each order. */
  readonly version: 'only' | 'first' | 'clone';
  /** Unless it is leakproof, it may see only rows that have passed the conditions of all lower levels. */
  readonly securityLevel: number;
}

/** The fraction of a hash table in its fullest bucket, and the share of the most common value. */
export interface BucketStats {
  readonly bucketFraction: number;
  readonly commonFrequency: number;
}

/** The part of each input, as fractions, that a merge join reads before its first and up to its last match. */
export interface MergeRange {
  readonly outerStart: number;
  readonly outerEnd: number;
  readonly innerStart: number;
  readonly innerEnd: number;
}

/** An equality as a join sees it, once it is known which operand comes from the outer input. */
export interface JoinKey {
  readonly clause: Clause;
  readonly outer: Expr;
  readonly inner: Expr;
  readonly outerClass: EquivalenceClass | null;
  readonly innerClass: EquivalenceClass | null;
  /** A list of just this key. */
  readonly alone: readonly JoinKey[];
  /** Estimates, filled in on first use. */
  bucket: BucketStats | null;
  readonly ranges: { readonly order: PathKey; readonly range: MergeRange }[];
}

const NO_FAMILIES: readonly OperatorFamily[] = emptyList();

/** A condition with what the planner knows of it (PostgreSQL's RestrictInfo). Build one with `ClauseFactory`. */
export class Clause implements Placement {
  readonly isFilter: boolean;
  readonly isGate: boolean;
  readonly required: Relids;
  readonly preserved: Relids;
  readonly incompatible: Relids;
  readonly version: Placement['version'];
  readonly securityLevel: number;
  /** Whether it must wait for conditions of a lower security level, since it could give their rows away. */
  mayLeak = false;
  /** Whether it is the constant FALSE or NULL. */
  readonly neverHolds: boolean;

  /** For a binary operator, what each operand refers to. */
  leftRelids = Relids.EMPTY;
  rightRelids = Relids.EMPTY;
  /** Whether it is a binary operator whose operands come from different relations. */
  canJoin = false;
  /** How many of `relids` are not outer joins. */
  baseRelCount = 0;
  /** For an OR, the conjuncts of each arm. */
  arms: readonly (readonly Clause[])[] | null = null;

  /** A list of just this clause. */
  readonly alone: readonly Clause[] = [this];
  /** Whether other clauses already make it hold, so that it removes no rows. */
  isImplied = false;
  /** See `isDelayed`. */
  isDelayed = false;

  /** Not empty if a merge join can use it. */
  mergeFamilies = NO_FAMILIES;
  canHash = false;
  /** Set on a join clause derived from an equivalence class; all those of one class are redundant together. */
  derivedFrom: EquivalenceClass | null = null;
  leftClass: EquivalenceClass | null = null;
  rightClass: EquivalenceClass | null = null;
  leftMember: EquivalenceMember | null = null;
  rightMember: EquivalenceMember | null = null;

  // Estimates that depend on the clause alone, filled in on first use.
  /** Negative until known. */
  innerSelectivity = -1;
  outerSelectivity = -1;
  cost: ExprCost | null = null;
  leftOuter: JoinKey | null = null;
  rightOuter: JoinKey | null = null;

  constructor(
    readonly expr: Expr,
    /** The relations and outer joins that `expr` refers to. */
    readonly relids: Relids,
    /** Shared by the versions of one condition. */
    readonly serial: number,
    placement: Placement,
  ) {
    this.isFilter = placement.isFilter;
    this.isGate = placement.isGate;
    this.required = placement.required;
    this.preserved = placement.preserved;
    this.incompatible = placement.incompatible;
    this.version = placement.version;
    this.securityLevel = placement.securityLevel;
    this.neverHolds = isNeverTrue(expr);
  }

  /** Null if the outer operand is on the right and the operator cannot be turned round. */
  asKey(outerIsLeft: boolean): JoinKey | null {
    return outerIsLeft ? (this.leftOuter ??= this.makeKey(true)) : (this.rightOuter ??= this.makeKey(false));
  }

  /** Whether it filters the rows of the outer join that forms `joined`, as opposed to deciding which rows match. */
  filtersAt(joined: Relids): boolean {
    return this.isFilter || !this.required.isSubsetOf(joined);
  }

  private makeKey(outerIsLeft: boolean): JoinKey | null {
    const { expr, leftClass, rightClass } = this;
    if (expr.kind !== 'op' || (!outerIsLeft && expr.op.commutator === null)) return null;
    const [outer, inner] = outerIsLeft ? expr.args : expr.args.toReversed();
    const [outerClass, innerClass] = outerIsLeft ? [leftClass, rightClass] : [rightClass, leftClass];
    const alone: JoinKey[] = [];
    alone.push({ clause: this, outer, inner, outerClass, innerClass, alone, bucket: null, ranges: [] });
    return alone[0];
  }
}

/** Whether a clause may be tested before a relation's restrictions, as an index does (restriction_is_securely_promotable). */
export function mayGoFirst({ mayLeak, securityLevel }: Clause, restrictions: readonly Clause[]): boolean {
  return !mayLeak || restrictions.every((other) => other.securityLevel >= securityLevel);
}

export function isOr({ arms }: Clause): boolean {
  return arms !== null;
}

export const NO_CLAUSES: readonly Clause[] = emptyList();

/** Most joins have one clause, and then no list need be made. */
export function withClause(clauses: readonly Clause[], clause: Clause): readonly Clause[] {
  return clauses.length === 0 ? clause.alone : withLast(clauses, clause);
}
