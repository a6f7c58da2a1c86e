// In PostgreSQL: PlannerInfo, in pathnodes.h.
import { makeBoolean, makeColumn } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { variablesOf } from '../query/traverse.js';
import { isNeverNull } from '../rewrite/proofs/not-null.js';
import { Relids } from '../support/relids.js';
import { NumberedMap } from '../support/small-maps.js';
import { BaseRelation } from './base-relation.js';
import { ClauseFactory } from './clause-factory.js';
import type { Clause } from './clause.js';
import type { EquivalenceClass } from './equivalence-class.js';
import { Equivalences } from './equivalences.js';
import { findJoinScopes, type JoinScopes } from './join-scopes.js';
import { Placeholders } from './placeholders.js';
import type { SpecialJoinInfo } from './special-join.js';

/** A query's FROM and WHERE, taken apart for the join search: relations, the clauses between them, and the rules. */
export class JoinGraph {
  /** The leaves of the join tree, in range-table order. */
  readonly relations: readonly BaseRelation[];
  readonly baseRels: Relids;
  readonly outerJoins: Relids;
  readonly allRels: Relids;
  /** Lower joins first. */
  readonly specialJoins: SpecialJoinInfo[] = [];
  readonly placeholders = new Placeholders();
  readonly equivalences: Equivalences;
  readonly clauses: ClauseFactory;
  readonly syntax: JoinScopes;
  /** That of the query's own conditions: above those of every policy. */
  readonly securityLevel: number;
  hasLateral = false;
  /** See `noteAwaitedJoins`. */
  awaitedJoins = Relids.EMPTY;

  private readonly byId = new NumberedMap<BaseRelation>();
  private classesAreFinal = false;

  constructor(
    readonly query: Query,
    readonly statement: Statement,
    /** That of the same query before joins were removed, where those leave traces. */
    readonly earlier: JoinGraph | null = null,
  ) {
    this.securityLevel = query.relations.reduce((most, entry) => Math.max(most, entry.securityQuals?.length ?? 0), 0);
    this.syntax = findJoinScopes(query.from);
    this.baseRels = this.syntax.baseRels;
    this.outerJoins = this.syntax.outerJoins;
    this.allRels = this.baseRels.union(this.outerJoins);
    this.relations = query.relations
      .filter((entry) => this.baseRels.has(entry.id))
      .map((entry) => this.add(new BaseRelation(entry, statement)));
    this.clauses = new ClauseFactory(statement.catalog.types, this.placeholders, this.outerJoins);
    this.equivalences = new Equivalences(statement.profile, this.placeholders, this.syntax.domains[0], (created) => {
      if (this.classesAreFinal) this.indexClass(created);
    });
  }

  add(relation: BaseRelation): BaseRelation {
    this.byId.set(relation.id, relation);
    return relation;
  }

  find(id: number): BaseRelation | undefined {
    return this.byId.get(id);
  }

  relation(id: number): BaseRelation {
    const relation = this.byId.get(id);
    if (!relation) throw new Error(`relation ${id} is not in the join tree`);
    return relation;
  }

  /** The relations among `relids`, which may also hold outer joins. */
  relationsIn(relids: Relids): BaseRelation[] {
    const found: BaseRelation[] = [];
    for (let id = relids.next(-1); id >= 0; id = relids.next(id)) {
      const relation = this.byId.get(id);
      if (relation !== undefined) found.push(relation);
    }
    return found;
  }

  /** Makes the values that `exprs` read travel up to the join of `place`. */
  require(exprs: readonly Expr[], place: Relids): void {
    for (const variable of variablesOf(exprs)) {
      if (variable.kind === 'placeholder') {
        const info = this.placeholders.infoFor(variable);
        info.neededAt = info.neededAt.union(place);
        continue;
      }
      const { columns, relids } = this.relation(variable.rel);
      if (place.isSubsetOf(relids)) continue;
      const known = columns.get(variable.column);
      if (known) known.neededAt = known.neededAt.union(place);
      else
        columns.set(variable.column, {
          expr: variable.nulledBy.isEmpty ? variable : makeColumn(variable.rel, variable.column, variable),
          neededAt: place,
        });
    }
  }

  /** Hands a clause to the relations that it needs. */
  attach(clause: Clause): void {
    const kept = this.simplifyNullTests(clause);
    if (kept === null) return;
    const single = kept.required.single;
    if (single !== 0) this.relation(single).restrictions.push(kept);
    else for (const relation of this.relationsIn(kept.required)) relation.joinClauses.push(kept);
  }

  /** Settles what NOT NULL constraints decide: null for a clause that always holds, FALSE for one that never does. */
  simplifyNullTests(clause: Clause): Clause | null {
    const verdict = this.statement.profile.reducesNullTests ? this.decidedByNotNull(clause) : undefined;
    return verdict === undefined ? clause : verdict ? null : this.clauses.replace(clause, makeBoolean(false));
  }

  /** Ends the merging of equivalence classes, after which each relation knows its own. */
  finishClasses(): void {
    this.classesAreFinal = true;
    for (const values of this.equivalences.all) this.indexClass(values);
    for (const relation of this.relations) {
      relation.restrictions.forEach(followMerges);
      relation.joinClauses.forEach(followMerges);
    }
    for (const values of this.equivalences.all) values.sources.forEach(followMerges);
  }

  private indexClass(values: EquivalenceClass): void {
    values.hasSimpleMembers = values.members.every(({ relids }) => relids.single !== 0);
    for (const relation of this.relationsIn(values.relids)) relation.classes.push(values);
  }

  private decidedByNotNull({ expr, arms, version }: Clause): boolean | undefined {
    // The versions of a clause differ in their nulling marks, so the marks of one prove nothing.
    if (version !== 'only') return undefined;
    if (arms) {
      const verdicts = arms.map((arm) => (arm.length === 1 ? this.decidedByNotNull(arm[0]) : undefined));
      return verdicts.includes(true) ? true : verdicts.includes(undefined) ? undefined : false;
    }
    if (expr.kind !== 'null-test' || expr.rowWise) return undefined;
    const [tested] = expr.args;
    const isProvable = tested.kind === 'column' || this.statement.profile.foldsByNotNull;
    const neverNull = isProvable && isNeverNull(tested, ({ rel, column }) => this.relation(rel).isNotNull(column));
    return neverNull ? expr.negated : undefined;
  }
}

function followMerges(clause: Clause): void {
  clause.leftClass &&= clause.leftClass.canonical;
  clause.rightClass &&= clause.rightClass.canonical;
}
