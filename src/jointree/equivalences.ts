// In PostgreSQL: process_equivalence, in equivclass.c.
import { relabel } from '../query/build.js';
import { sameExpr } from '../query/equal.js';
import type { Expr, OpExpr } from '../query/expr.js';
import { hasAggregate, hasWindowCall, isVolatile, returnsSet } from '../query/properties.js';
import type { Profile } from '../support/profile.js';
import { Relids } from '../support/relids.js';
import { LazyMap, NumberedMap } from '../support/small-maps.js';
import type { Collation, OperatorFamily, PgType } from '../types/model.js';
import type { Clause } from './clause.js';
import { EquivalenceClass, type EquivalenceMember, type JoinDomain } from './equivalence-class.js';
import type { Placeholders } from './placeholders.js';

/** How an expression is compared: what a class is looked up by, beside the expression itself. */
export interface EqualityClause {
  readonly families: readonly OperatorFamily[];
  readonly type: PgType;
  readonly collation: Collation;
}

/** The expression with the type and collation that it is compared under, so that equal values look alike. */
export function asCompared(expr: Expr, type: PgType, collation: Collation): Expr {
  const wanted = type.kind === 'pseudo' ? expr.type : type;
  if (wanted === expr.type && collation === expr.collation) return expr;
  return relabel(expr, { type: wanted, typmod: wanted === expr.type ? expr.typmod : -1, collation });
}

/** The equivalence classes of one query level. */
export class Equivalences {
  /** By id. Classes that were merged into others stay, so that ids are positions. */
  readonly byId: EquivalenceClass[] = [];
  /** Members by the first relation that they mention, or by -1 if none. */
  private readonly index = new NumberedMap<EquivalenceMember[]>();

  constructor(
    private readonly profile: Profile,
    private readonly placeholders: Placeholders,
    private readonly topDomain: JoinDomain,
    private readonly onCreate: (created: EquivalenceClass) => void,
  ) {}

  get all(): EquivalenceClass[] {
    return this.byId.filter((values) => values.mergedInto === null);
  }

  /** Records that the two sides of a mergeable equality are equal. The sides must differ. */
  absorb(clause: Clause, domain: JoinDomain): void {
    const { op, args, inputCollation: collation } = clause.expr as OpExpr;
    const families = clause.mergeFamilies;
    const sides = [
      { expr: asCompared(args[0], args[0].type, collation), type: op.left as PgType, relids: clause.leftRelids },
      { expr: asCompared(args[1], args[1].type, collation), type: op.right, relids: clause.rightRelids },
    ];
    const found = sides.map(({ expr, type, relids }) =>
      this.find(expr, relids, { families, type, collation }, domain, 0),
    );
    const values = (found[0] ?? found[1])?.owner ?? this.create(families, collation, 0);
    if (found[1] && found[1].owner !== values) this.merge(found[1].owner, values);
    const [left, right] = sides.map(
      ({ expr, type, relids }, i) => found[i] ?? this.addMember(values, expr, relids, type, domain, relids.isEmpty),
    );
    values.sources.push(clause);
    clause.leftClass = clause.rightClass = values;
    clause.leftMember = left;
    clause.rightMember = right;
  }

  /** The class of a sort expression, if it has one. `child` admits that child relation's members too. */
  lookUp(expr: Expr, comparison: EqualityClause, ref = 0, child: Relids = Relids.EMPTY): EquivalenceClass | null {
    const compared = asCompared(expr, comparison.type, comparison.collation);
    const own =
      this.find(compared, this.placeholders.relidsOf(compared), comparison, this.topDomain, ref)?.owner ?? null;
    if (child.isEmpty) return own;
    const isMatch = (member: EquivalenceMember): boolean =>
      member.parent !== null && member.type === comparison.type && sameExpr(member.expr, compared);
    const viaChild = this.byId.find(
      (values) => comparesAlike(values, comparison, ref) && values.membersFor(child).some(isMatch),
    );
    return viaChild && (own === null || viaChild.id < own.id) ? viaChild : own;
  }

  /** The class of a sort expression, which gets one of its own if need be. */
  classOf(expr: Expr, comparison: EqualityClause, ref = 0): EquivalenceClass {
    const existing = this.lookUp(expr, comparison, ref);
    if (existing) return existing;
    const compared = asCompared(expr, comparison.type, comparison.collation);
    const relids = this.placeholders.relidsOf(compared);
    const volatile = isVolatile(compared);
    const isConstant =
      relids.isEmpty && !volatile && !returnsSet(compared) && !hasAggregate(compared) && !hasWindowCall(compared);
    const values = this.create(comparison.families, comparison.collation, volatile ? ref : 0);
    this.addMember(values, compared, relids, comparison.type, this.topDomain, isConstant);
    this.onCreate(values);
    return values;
  }

  /** A class that nothing else joins or finds, for a value that only looks like `expr`. */
  isolatedClass(expr: Expr, { families, type, collation }: EqualityClause): EquivalenceClass {
    const owner = new EquivalenceClass(-1, families, collation, 0);
    const member = { expr: asCompared(expr, type, collation), relids: this.placeholders.relidsOf(expr), type };
    owner.members.push({
      ...member,
      isConstant: false,
      domain: this.topDomain,
      parent: null,
      owner,
      derived: new LazyMap(),
    });
    return owner;
  }

  knownEqual(a: Expr, b: Expr): boolean {
    return (this.index.get(this.placeholders.relidsOf(a).next(-1)) ?? []).some(
      ({ expr, owner }) =>
        owner.volatileRef === 0 &&
        sameExpr(expr, a) &&
        owner.members.some((other) => other.expr !== expr && sameExpr(other.expr, b)),
    );
  }

  removeMember(member: EquivalenceMember): void {
    member.owner.members = member.owner.members.filter((other) => other !== member);
    const key = member.relids.next(-1);
    this.index.set(key, this.index.get(key)?.filter((other) => other !== member) ?? []);
  }

  private find(
    expr: Expr,
    relids: Relids,
    comparison: EqualityClause,
    domain: JoinDomain,
    ref: number,
  ): EquivalenceMember | undefined {
    return this.index
      .get(relids.next(-1))
      ?.find(
        (member) =>
          member.type === comparison.type &&
          (!member.isConstant || member.domain === domain) &&
          comparesAlike(member.owner, comparison, ref) &&
          sameExpr(member.expr, expr),
      );
  }

  private create(families: readonly OperatorFamily[], collation: Collation, volatileRef: number): EquivalenceClass {
    const values = new EquivalenceClass(this.byId.length, families, collation, volatileRef);
    this.byId.push(values);
    return values;
  }

  private addMember(
    owner: EquivalenceClass,
    expr: Expr,
    relids: Relids,
    type: PgType,
    domain: JoinDomain,
    isConstant: boolean,
  ): EquivalenceMember {
    const member: EquivalenceMember = {
      expr,
      relids,
      type,
      isConstant,
      domain,
      parent: null,
      owner,
      derived: new LazyMap(),
    };
    owner.members.push(member);
    owner.relids = owner.relids.union(relids);
    owner.hasConstant ||= isConstant;
    owner.isPinned ||= isConstant && (domain === this.topDomain || this.profile.tracksNulledColumns);
    const peers = this.index.get(relids.next(-1));
    if (peers) peers.push(member);
    else this.index.set(relids.next(-1), [member]);
    return member;
  }

  private merge(absorbed: EquivalenceClass, into: EquivalenceClass): void {
    for (const member of absorbed.members) member.owner = into;
    into.members.push(...absorbed.members);
    into.sources.push(...absorbed.sources);
    into.relids = into.relids.union(absorbed.relids);
    into.hasConstant ||= absorbed.hasConstant;
    into.isPinned ||= absorbed.isPinned;
    absorbed.members = [];
    absorbed.mergedInto = into;
  }
}

function comparesAlike(values: EquivalenceClass, { families, collation }: EqualityClause, ref: number): boolean {
  return (
    values.families === families &&
    values.collation === collation &&
    (values.volatileRef === 0 || values.volatileRef === ref)
  );
}
