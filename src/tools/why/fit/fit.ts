// What one index could do for one scan, and what it cannot. The planner's own matching decides; this finds the words.
import type { Index } from '../../../catalog/model.js';
import { selectivityOfAll } from '../../../estimate/selectivity.js';
import { namedAncestor } from '../../../hints/names.js';
import type { Clause } from '../../../jointree/clause.js';
import type { IndexInfo } from '../../../jointree/index-info.js';
import { hasAny, type KeyClauses, matchClauses } from '../../../paths/scans/index-matching.js';
import { abilitiesOf, isKnownMethod } from '../../../paths/scans/index-methods.js';
import { IndexScans } from '../../../paths/scans/index-scans.js';
import { makeAnd } from '../../../query/build.js';
import type { Expr } from '../../../query/expr.js';
import { implies } from '../../../rewrite/proofs/proof.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import type { Finding } from '../result.js';
import { outerJoinBarrier, policyBarrier, subqueryBarrier } from './barriers.js';
import type { Conditions, Outside } from './conditions.js';
import { Mismatch } from './mismatch.js';
import { unprovedPredicate } from './predicates.js';
import { orderMismatch } from './sort-order.js';
import { answers, columnsTested, type Subject } from './subject.js';

type Arm = readonly Clause[];

/** `filter` is a search by the table's own conditions, and `covering` a read of the whole index instead of the table. */
export type Use = 'filter' | 'join' | 'order' | 'covering';

export class IndexFit {
  readonly obstacles: Finding[] = [];
  /** The best that it can do; undefined if the planner makes no path of it. */
  readonly use: Use | undefined;
  /** The other indexes that it needs to answer an OR. */
  readonly partners = new Set<Index>();
  /** The table's own conditions that it answers. */
  readonly answered: readonly Clause[];
  private readonly own: KeyClauses;
  private readonly joined: KeyClauses;
  /** The ORs of which it answers an arm, and other indexes the rest. */
  private readonly unions: readonly Clause[];

  constructor(
    readonly subject: Subject,
    private readonly conditions: Conditions,
    outside: readonly Outside[],
  ) {
    const { level, index } = subject;
    this.own = matchClauses(level, index, conditions.own);
    this.joined = matchClauses(level, index, conditions.joins);
    this.unions = [...conditions.own, ...conditions.joins].filter((clause) => this.joinsUnion(clause));
    this.answered = this.own.flat().map(({ source }) => source);
    if (!isKnownMethod(index)) {
      const explanation = `Its method, ${index.index.method}, belongs to an extension that pgplan cannot cost. The server may use it.`;
      this.obstacles.push({ reason: 'method', explanation });
      return;
    }
    const isUnproved = index.predicate.length > 0 && !index.predicateHolds && this.unions.length === 0;
    if (!isUnproved) this.use = this.bestUse();
    else {
      const finding = unprovedPredicate(subject, conditions, (this.bestUse() ?? 'covering') !== 'covering');
      this.obstacles.push(finding);
      // An index for other rows is of no interest, whatever else is wrong with it.
      if (finding.remedy === undefined) return;
    }
    this.findObstacles(outside);
  }

  /** The rows that pass the conditions which it answers, and its predicate. */
  get rowsFound(): number {
    const { level, scan, index } = this.subject;
    const predicate = index.predicate.filter(
      (part) =>
        !implies(
          this.answered.map(({ expr }) => expr),
          [part],
          level.statement,
        ),
    );
    return (
      scan.tuples *
      selectivityOfAll(level, [...this.answered, ...predicate.map((part) => level.graph.clauses.make(part))], scan.id)
    );
  }

  /** By the table's own conditions. */
  get searchesFirstKey(): boolean {
    return this.own[0].length > 0;
  }

  private bestUse(): Use | undefined {
    const { level, scan, index } = this.subject;
    if (hasAny(this.own) || index.predicateHolds || this.unions.some((or) => this.conditions.own.includes(or)))
      return 'filter';
    if (hasAny(this.joined) || this.unions.length > 0) return 'join';
    const whole = abilitiesOf(index).returnsRows ? new IndexScans(level, scan, index).ordinary(this.own) : [];
    return whole.some(({ ordering }) => ordering.length > 0) ? 'order' : whole.length > 0 ? 'covering' : undefined;
  }

  private servesArm(index: IndexInfo, arm: Arm): boolean {
    const { level } = this.subject;
    if (!isKnownMethod(index) || !abilitiesOf(index).fillsBitmaps) return false;
    if (index.predicate.length === 0 || index.predicateHolds) return answers({ level, index }, arm);
    return implies(
      [...arm, ...this.conditions.own].map(({ expr }) => expr),
      index.predicate,
      level.statement,
    );
  }

  /** Empty if the arm needs the whole table. */
  private indexesFor(arm: Arm): IndexInfo[] {
    const nested = arm.flatMap(({ arms }) => {
      const found = arms?.map((inner) => this.indexesFor(inner)) ?? [];
      return found.every((indexes) => indexes.length > 0) ? found.flat() : [];
    });
    return [...this.subject.scan.relation.indexes.filter((index) => this.servesArm(index, arm)), ...nested];
  }

  private joinsUnion({ arms }: Clause): boolean {
    const { index } = this.subject;
    const found = arms?.map((arm) => this.indexesFor(arm)) ?? [];
    if (!found.some((indexes) => indexes.includes(index)) || found.some((indexes) => indexes.length === 0))
      return false;
    for (const other of found.filter((indexes) => !indexes.includes(index)).flat()) this.partners.add(other.index);
    return true;
  }

  private findObstacles(outside: readonly Outside[]): void {
    const { subject, conditions, own, joined } = this;
    const taken = [...[...own, ...joined].flat().map(({ source }) => source), ...this.unions];
    const refused = (clauses: readonly Clause[]): Clause[] => clauses.filter((clause) => !taken.includes(clause));
    for (const clause of refused(conditions.own)) this.explain(clause, own);
    const searched = own.map((clauses, key) => [...clauses, ...joined[key]]);
    for (const clause of refused(conditions.joins)) this.explain(clause, searched);
    if (own[0].length === 0) for (const each of outside) this.note(each.expr, subqueryBarrier(subject, each));
    this.checkLeadingKey(searched);
    const order = orderMismatch(subject);
    if (order) this.add(order);
    if (searched[0].length === 0)
      for (const clause of conditions.held) this.note(clause.expr, outerJoinBarrier(subject, clause));
  }

  /** A key that is searched by one condition needs no word on the others. */
  private explain(clause: Clause, searched: KeyClauses): void {
    const { subject } = this;
    const barrier = policyBarrier(subject, clause);
    if (barrier) return this.note(clause.expr, barrier);
    if (answers(subject, clause.alone)) return;
    if (clause.arms) return this.explainOr(clause, clause.arms, searched);
    const isServed = subject.scan.relation.indexes.some((index) => this.servesArm(index, clause.alone));
    const isPolicy = clause.securityLevel < (namedAncestor(subject.scan.relation).entry.securityQuals?.length ?? 0);
    for (const key of subject.index.keys.filter((_, i) => searched[i].length === 0)) {
      const mismatch = new Mismatch(subject, key).of(clause.expr);
      if (mismatch)
        return this.note(clause.expr, { ...mismatch, remedy: isServed ? undefined : mismatch.remedy }, isPolicy);
    }
    const tested = columnsTested(clause.expr, subject.scan.id);
    const included = subject.index.index.include.find(({ number }) => tested.some(({ column }) => column === number));
    if (included && !hasAny(searched))
      this.note(clause.expr, {
        reason: 'not-leading',
        explanation: `tests ${quoteIdentifier(included.name)}, which the index only INCLUDEs.`,
      });
  }

  private explainOr(clause: Clause, arms: readonly Arm[], searched: KeyClauses): void {
    const { scan, index, print } = this.subject;
    const bare = arms.find((arm) => this.indexesFor(arm).length === 0);
    if (!bare || !arms.some((arm) => this.servesArm(index, arm)))
      return arms.flat().forEach((part) => this.explain(part, searched));
    if (searched[0].length > 0) return;
    const arm = makeAnd(bare.map(({ expr }) => expr));
    const isElsewhere = columnsTested(arm, scan.id).length === 0;
    const isSwitch =
      isElsewhere &&
      bare.every(({ relids }) => relids.isEmpty) &&
      arm.kind !== 'subplan' &&
      arm.kind !== 'alternatives';
    let remedy = 'Give that arm an index too, or a form that an index answers.';
    if (isElsewhere) remedy = 'Write the query as a UNION of its arms.';
    if (isSwitch)
      remedy =
        'Send only the conditions that apply, or have the plan made for the values: plan_cache_mode = force_custom_plan.';
    const lack = isElsewhere ? 'is not about this table' : 'has none';
    this.note(clause.expr, {
      reason: 'or',
      explanation: `needs an index for every arm, and ${print(arm)} ${lack}.`,
      remedy,
    });
    for (const part of bare) this.explain(part, searched);
  }

  private checkLeadingKey(searched: KeyClauses): void {
    const { level, index, print } = this.subject;
    const later = searched.findIndex((clauses) => clauses.length > 0);
    if (index.index.method !== 'btree' || later < 1) return;
    const [first, key] = [index.keys[0], index.keys[later]].map(({ expr }) => print(expr));
    const search = level.profile.hasSkipScans
      ? `searched anew for each value of ${first}, or read whole`
      : 'read whole';
    this.note(searched[later][0].source.expr, {
      reason: 'not-leading',
      explanation: `tests ${key}, but the index starts with ${first}, so it must be ${search}.`,
      remedy: `Add a condition on ${first}, or use an index that starts with ${key}.`,
    });
  }

  /** The explanation goes on from the condition. */
  private note(expr: Expr, finding: Finding | undefined, isPolicy = false): void {
    if (!finding) return;
    const condition = this.subject.print(expr);
    this.add({
      ...finding,
      condition,
      explanation: `${isPolicy ? "The policy's condition " : ''}${condition} ${finding.explanation}`,
    });
  }

  /** Both ends of a range fail in the same way. */
  private add(finding: Finding): void {
    if (!this.obstacles.some(({ reason, remedy }) => reason === finding.reason && remedy === finding.remedy))
      this.obstacles.push(finding);
  }
}
