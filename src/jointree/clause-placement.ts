// In PostgreSQL: distribute_qual_to_rels, in initsplan.c.
import { makeNullTest } from '../query/build.js';
import { sameExpr } from '../query/equal.js';
import type { Expr, OpExpr } from '../query/expr.js';
import { isVolatile } from '../query/properties.js';
import { withNulling, withoutNulling } from '../query/traverse.js';
import { forcedNullColumn } from '../rewrite/proofs/strictness.js';
import { Relids } from '../support/relids.js';
import { LazyMap } from '../support/small-maps.js';
import type { PgType } from '../types/model.js';
import type { Clause, Placement } from './clause.js';
import { isDelayed, noteAwaitedJoins, provesEquivalence } from './delayed-clauses.js';
import { removedEqualities } from './earlier-graph.js';
import type { JoinDomain } from './equivalence-class.js';
import { asCompared } from './equivalences.js';
import type { JoinGraph } from './join-graph.js';
import type { JoinScope, Leaf } from './join-scopes.js';
import { addSpecialJoin, type SpecialJoinInfo } from './special-join.js';

/** An equality between the two sides of an outer join. It cannot join a class, but it can carry a constant across. */
export interface OuterJoinEquality {
  readonly clause: Clause;
  readonly join: SpecialJoinInfo;
  readonly preservedOperand: 'left' | 'right' | 'both';
}

/**
 * The place in the join tree that a condition is written at, or that a version of it is made for.
 *
 * @exact
 */
interface Site extends Pick<Placement, 'preserved' | 'incompatible' | 'version'> {
  readonly scope: JoinScope;
  readonly visible: Relids;
  readonly join: SpecialJoinInfo | null;
  /** For an outer join, what forming it takes. */
  readonly joinRels: Relids | null;
}

/**
 * Finds the special joins, and gives each condition of the join tree to the relations that it needs or to an
 * equivalence class. The equalities of outer joins are returned instead.
 */
export function placeClauses(graph: JoinGraph): OuterJoinEquality[] {
  return new ClausePlacer(graph).run();
}

class ClausePlacer {
  private readonly equalities: OuterJoinEquality[] = [];
  private readonly scopeOf = new LazyMap<SpecialJoinInfo, JoinScope>();

  constructor(private readonly graph: JoinGraph) {}

  run(): OuterJoinEquality[] {
    const { syntax, securityLevel } = this.graph;
    const waiting = syntax.scopes.map((scope, i) => {
      if (securityLevel > 0) for (const leaf of syntax.leaves) if (leaf.position === i) this.placeSecurityQuals(leaf);
      return this.placeScope(scope);
    });
    for (const entry of waiting) if (entry) this.placeVersions(entry.join, entry.quals);
    return this.equalities;
  }

  /** Even one without columns is tested at the scan, and is no gate. */
  private placeSecurityQuals({ id, domain }: Leaf): void {
    const { graph } = this;
    const { entry, relids: required } = graph.relation(id);
    entry.securityQuals?.forEach((quals, securityLevel) => {
      for (const qual of quals) {
        const clause = graph.clauses.make(qual, { required, securityLevel });
        if (clause.mergeFamilies.length === 0) graph.attach(clause);
        else this.placeEquivalence(clause, domain, { join: null, preserved: Relids.EMPTY });
      }
    });
  }

  /** Returns the conditions that must wait until it is known which joins further up commute with this one. */
  private placeScope(scope: JoinScope): { join: SpecialJoinInfo; quals: Expr[] } | null {
    if (!this.graph.statement.profile.tracksNulledColumns) this.startClasses(removedEqualities(this.graph, scope));
    const { node, relids: visible, preserved } = scope;
    const quals = [...scope.deferred, ...node.quals];
    const join = node.kind === 'join' && node.type !== 'inner' ? addSpecialJoin(this.graph, scope, quals) : null;
    if (join) this.scopeOf.set(join, scope);
    const mayCommute = join !== null && join.type === 'left' && join.leftStrict;
    const joinRels = join && join.type !== 'semi' ? join.minLeft.union(join.minRight) : null;
    const site: Site = { scope, visible, join, joinRels, preserved, incompatible: Relids.EMPTY, version: 'only' };
    const waiting: Expr[] = [];
    for (const qual of quals) {
      const relids = this.graph.placeholders.relidsOf(qual);
      if (mayCommute && (relids.isEmpty || relids.overlaps(preserved))) waiting.push(qual);
      else this.place(qual, site);
    }
    return join && waiting.length > 0 ? { join, quals: waiting } : null;
  }

  /**
   * Identity 3 changes which joins have nulled a column by the time that a condition reads it, so the condition gets
   * a version for each number of commuting joins that can be formed before its own.
   */
  private placeVersions(join: SpecialJoinInfo, written: readonly Expr[]): void {
    const { commutesBelowLeft: below, commutesAboveRight: above, syntacticLeft: preserved } = join;
    const scope = this.scopeOf.get(join) as JoinScope;
    const joinRels = join.minLeft.union(join.minRight);
    const site: Site = {
      scope,
      visible: scope.relids,
      join,
      joinRels,
      preserved,
      incompatible: Relids.EMPTY,
      version: 'only',
    };
    if (below.isEmpty && above.isEmpty) {
      for (const qual of written) this.place(qual, site);
      return;
    }
    const serials = written.map(() => this.graph.clauses.nextSerial());
    let quals = written.map((qual) => withoutNulling(qual, below));
    let incompatible = below.union(above).with(join.id);
    let formed = Relids.EMPTY;
    const markFormed = (other: SpecialJoinInfo, nulled: Relids): void => {
      quals = quals.map((qual) => withNulling(qual, nulled, Relids.of(other.id)));
      incompatible = incompatible.without(other.id);
    };
    for (const other of this.graph.specialJoins) {
      const isAbove = above.has(other.id);
      if (other !== join && !isAbove && !below.has(other.id)) continue;
      if (isAbove) markFormed(other, preserved);
      const present = isAbove ? formed.with(other.id) : formed;
      const version: Site = {
        ...site,
        scope: this.scopeOf.get(other) as JoinScope,
        visible: scope.relids.union(present),
        joinRels: joinRels.union(present).without(join.id),
        incompatible,
        version: formed.isEmpty ? 'first' : 'clone',
      };
      quals.forEach((qual, i) => this.place(qual, version, serials[i], written[i]));
      if (below.has(other.id)) markFormed(other, other.syntacticRight);
      formed = formed.with(other.id);
    }
  }

  private place(qual: Expr, site: Site, serial?: number, written = qual): void {
    const { graph } = this;
    const mentioned = graph.placeholders.relidsOf(qual);
    if (!mentioned.isSubsetOf(site.visible)) return deferUpwards(qual, mentioned, site.scope);

    const isGate = mentioned.isEmpty && site.joinRels === null && !isVolatile(qual);
    const relids = mentioned.isEmpty ? this.placeForConstant(site, isGate) : mentioned;
    // A condition that ignores the preserved side simply filters the nullable input.
    const isFilter = !relids.overlaps(site.preserved);
    const awaited = isFilter && !mentioned.isEmpty ? noteAwaitedJoins(graph, relids, site.join) : relids;
    if (isFilter && this.isImpliedByAntiJoin(qual)) return;
    const required = isFilter ? awaited : (site.joinRels as Relids);
    const { preserved, incompatible, version } = site;
    const placement = {
      isFilter,
      isGate,
      required,
      preserved,
      incompatible,
      version,
      securityLevel: graph.securityLevel,
    };
    const clause = graph.clauses.make(qual, placement, serial);
    clause.isDelayed = isDelayed(graph, written);
    if (required.single === 0) graph.require([qual], version === 'clone' ? required.minus(graph.outerJoins) : required);

    if (clause.mergeFamilies.length === 0) graph.attach(clause);
    else if (
      isFilter &&
      version !== 'clone' &&
      provesEquivalence(graph, clause, site.scope.domain !== graph.syntax.domains[0])
    )
      this.placeEquivalence(clause, site.scope.domain, site);
    else this.placeMergeable(clause, site);
  }

  /** Which member of a class comes first decides how its join conditions are written. */
  private startClasses(equalities: readonly Clause[]): void {
    const { allRels, equivalences, placeholders } = this.graph;
    for (const { expr, mergeFamilies: families } of equalities) {
      const { op, args, inputCollation: collation } = expr as OpExpr;
      args.forEach((operand, i) => {
        const type = i === 0 ? (op.left as PgType) : op.right;
        if (placeholders.relidsOf(operand).isSubsetOf(allRels))
          equivalences.classOf(operand, { families, type, collation });
      });
    }
  }

  private placeForConstant({ joinRels, scope, visible }: Site, isGate: boolean): Relids {
    if (joinRels) return joinRels;
    return isGate && scope.domain === this.graph.syntax.domains[0] ? scope.domain.relids : visible;
  }

  private placeEquivalence(clause: Clause, domain: JoinDomain, site: Pick<Site, 'join' | 'preserved'>): void {
    // What a class derives may be tested at any time.
    if (clause.mayLeak) return this.placeMergeable(clause, site);
    const { op, args, inputCollation } = clause.expr as OpExpr;
    const [left, right] = args.map((arg) => asCompared(arg, arg.type, inputCollation));
    if (!sameExpr(left, right)) this.graph.equivalences.absorb(clause, domain);
    else if (op.fn.strict) this.graph.attach(this.graph.clauses.replace(clause, makeNullTest(left, true)));
    else this.placeMergeable(clause, site);
  }

  /** An equality that a merge join can use though it proves nothing about the result. */
  private placeMergeable(clause: Clause, { join, preserved }: Pick<Site, 'join' | 'preserved'>): void {
    const { op, args, inputCollation: collation } = clause.expr as OpExpr;
    const families = clause.mergeFamilies;
    clause.leftClass = this.graph.equivalences.classOf(args[0], { families, type: op.left as PgType, collation });
    clause.rightClass = this.graph.equivalences.classOf(args[1], { families, type: op.right, collation });
    const onlyPreserved = (a: Relids, b: Relids): boolean => a.isSubsetOf(preserved) && !b.overlaps(preserved);
    if (join && !clause.isFilter && clause.canJoin) {
      const preservedOperand =
        (join.type === 'full' && 'both') ||
        (onlyPreserved(clause.leftRelids, clause.rightRelids) && 'left') ||
        (onlyPreserved(clause.rightRelids, clause.leftRelids) && 'right');
      if (preservedOperand) return void this.equalities.push({ clause, join, preservedOperand });
    }
    this.graph.attach(clause);
  }

  /** The IS NULL that turned a left join into an anti join holds for all of that join's rows. */
  private isImpliedByAntiJoin(qual: Expr): boolean {
    const column = forcedNullColumn(qual);
    return (
      column !== null && this.graph.specialJoins.some(({ type, id }) => type === 'anti' && column.nulledBy.has(id))
    );
  }
}

function deferUpwards(qual: Expr, mentioned: Relids, from: JoinScope): void {
  let scope = from.parent;
  while (scope && !mentioned.isSubsetOf(scope.relids)) scope = scope.parent;
  if (!scope) throw new Error('a condition refers to a relation outside the join tree');
  scope.deferred.push(qual);
}
