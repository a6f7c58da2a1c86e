// In PostgreSQL: EquivalenceClass and PathKey, in pathnodes.h.
import type { Expr } from '../query/expr.js';
import { Relids } from '../support/relids.js';
import { LazyMap } from '../support/small-maps.js';
import { BtreeStrategy, type Collation, type Operator, type OperatorFamily, type PgType } from '../types/model.js';
import type { Clause } from './clause.js';

/**
 * Relations that are inner-joined to each other. An equality with a constant holds only within its domain: below an
 * outer join's nullable side, `b.x = 1` says nothing about rows further up.
 */
export interface JoinDomain {
  relids: Relids;
}

export interface EquivalenceMember {
  readonly expr: Expr;
  readonly relids: Relids;
  /** The type that the class's operators take it as. */
  readonly type: PgType;
  readonly isConstant: boolean;
  readonly domain: JoinDomain;
  /** For a partition's or UNION ALL member's version of an expression, the original. */
  readonly parent: EquivalenceMember | null;
  owner: EquivalenceClass;
  /** The join clauses that have been derived between it and other members. */
  readonly derived: LazyMap<EquivalenceMember, Clause>;
}

/** One column of a sort order. There is one object for each, so `===` compares pathkeys. */
export interface PathKey {
  readonly values: EquivalenceClass;
  readonly family: OperatorFamily;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  /** The order by this key only. Most orders are such, and sharing it spares allocating and comparing them. */
  readonly alone: readonly PathKey[];
}

/** Expressions known to be equal. A lone member stands for a sort key or for one side of an outer join's condition. */
export class EquivalenceClass {
  members: EquivalenceMember[] = [];
  /** The conditions that it was built from. */
  readonly sources: Clause[] = [];
  /** Derived clauses that bring in a member which spans both inputs of a join. */
  readonly chained: Clause[] = [];
  relids = Relids.EMPTY;
  hasConstant = false;
  /** Whether sorting by it can be left out. A constant does not show that if an outer join may null the members. */
  isPinned = false;
  /** Some pair of members has no equality operator, so the sources are used as they were written. */
  isBroken = false;
  mergedInto: EquivalenceClass | null = null;
  /** Whether each member lies in one relation, so that no join can split or complete one. False until classes are final. */
  hasSimpleMembers = false;
  /** The `member = constant` conditions that were derived for scans. */
  readonly constantClauses = new LazyMap<EquivalenceMember, Clause>();

  private childMembers: Map<number, EquivalenceMember[]> | null = null;
  private readonly pathkeys: PathKey[] = [];
  private plainKey: PathKey | null = null;

  constructor(
    /** Order of creation, which decides the order of derived clauses. */
    readonly id: number,
    readonly families: readonly OperatorFamily[],
    readonly collation: Collation,
    /** A volatile expression equals nothing but the very target that computes it, whose `ref` this is; else 0. */
    readonly volatileRef: number,
  ) {}

  /** The class that holds its members after all merges. */
  get canonical(): EquivalenceClass {
    return this.mergedInto === null ? this : this.mergedInto.canonical;
  }

  /** Whether it yields join clauses. A constant makes them needless, since every scan is filtered by it. */
  get joins(): boolean {
    return !this.hasConstant && this.members.length > 1;
  }

  /** That of the clauses which it yields: the lowest of its sources'. */
  get securityLevel(): number {
    return this.sources.reduce((least, { securityLevel }) => Math.min(least, securityLevel), Infinity);
  }

  get ascending(): PathKey {
    return (this.plainKey ??= this.pathkey(this.families[0], false, false));
  }

  addChildMember(child: number, member: EquivalenceMember): void {
    this.childMembers ??= new Map();
    this.childMembers.set(child, [...(this.childMembers.get(child) ?? []), member]);
  }

  /** Its members, followed by those of any child relations among `relids`. */
  membersFor(relids: Relids): readonly EquivalenceMember[] {
    const byChild = this.childMembers;
    if (byChild === null) return this.members;
    return this.members.concat(relids.members().flatMap((id) => byChild.get(id) ?? []));
  }

  equalityFor(left: PgType, right: PgType): Operator | null {
    for (const family of this.families) {
      const op = family.member(left, right, BtreeStrategy.equal);
      if (op && (op.fn.leakproof || this.sources.every(({ securityLevel }) => securityLevel === 0))) return op;
    }
    return null;
  }

  pathkey(family: OperatorFamily, descending: boolean, nullsFirst: boolean): PathKey {
    for (const key of this.pathkeys) {
      if (key.family === family && key.descending === descending && key.nullsFirst === nullsFirst) return key;
    }
    const alone: PathKey[] = [];
    alone.push({ values: this, family, descending, nullsFirst, alone });
    this.pathkeys.push(alone[0]);
    return alone[0];
  }
}
