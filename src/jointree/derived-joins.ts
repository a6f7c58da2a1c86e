// a.x = b.y AND b.y = c.z   also joins a to c, by a.x = c.z
// In PostgreSQL: generate_join_implied_equalities, in equivclass.c.
import { makeComparison } from '../query/build.js';
import { stripRelabel } from '../query/traverse.js';
import type { Relids } from '../support/relids.js';
import type { Operator } from '../types/model.js';
import type { BaseRelation } from './base-relation.js';
import { ChildTerms } from './child-terms.js';
import { type Clause, NO_CLAUSES, withClause } from './clause.js';
import type { EquivalenceClass, EquivalenceMember } from './equivalence-class.js';
import type { JoinGraph } from './join-graph.js';

const BEST_SCORE = 3;

/**
 * The clauses that keep a class's members equal when `outer` and `inner` form `joined`. Each input has
 * made its own members equal already, so one clause across is enough, plus one for each member that is new here.
 */
export function deriveJoinClauses(
  graph: JoinGraph,
  values: EquivalenceClass,
  joined: Relids,
  outer: Relids,
  inner: Relids,
): readonly Clause[] {
  if (!values.joins) return NO_CLAUSES;
  const derived = values.isBroken ? null : deriveFromMembers(graph, values, joined, outer, inner);
  if (derived !== null) return derived;
  values.isBroken = true;
  return writtenJoinClauses(graph, values, joined, outer, inner);
}

/** Null if an operator is missing. */
function deriveFromMembers(
  graph: JoinGraph,
  values: EquivalenceClass,
  joined: Relids,
  outer: Relids,
  inner: Relids,
): readonly Clause[] | null {
  let clauses = NO_CLAUSES;
  const members = values.membersFor(inner);
  let firstOuter: EquivalenceMember | null = null;
  let firstInner: EquivalenceMember | null = null;
  let fresh: EquivalenceMember[] | null = null;
  for (const member of members) {
    if (!member.relids.isSubsetOf(joined)) continue;
    if (member.relids.isSubsetOf(outer)) firstOuter ??= member;
    else if (member.relids.isSubsetOf(inner)) firstInner ??= member;
    else (fresh ??= []).push(member);
    if (firstOuter !== null && firstInner !== null && values.hasSimpleMembers) break;
  }
  if (firstOuter !== null && firstInner !== null) {
    const known = firstOuter.derived.get(firstInner);
    const isBest = known !== undefined && known.canHash && isPlainMember(firstOuter) && isPlainMember(firstInner);
    const clause = isBest ? known : bestClauseAcross(graph, members, outer, inner);
    if (!clause) return null;
    clauses = clause.alone;
  }
  if (fresh === null) return clauses;
  const anchor = firstOuter ?? firstInner;
  const chain = anchor ? [...fresh, anchor] : fresh;
  for (let i = 1; i < chain.length; i++) {
    const op = values.equalityFor(chain[i - 1].type, chain[i].type);
    if (!op) return null;
    clauses = withClause(clauses, chainClause(graph, chain[i - 1], chain[i], op));
  }
  return clauses;
}

export function isPlainMember(member: EquivalenceMember): boolean {
  return stripRelabel(member.expr).kind === 'column';
}

/** Plain columns have statistics and indexes, and a hashable operator allows one more join method. */
function bestClauseAcross(
  graph: JoinGraph,
  members: readonly EquivalenceMember[],
  outer: Relids,
  inner: Relids,
): Clause | null {
  let best: { left: EquivalenceMember; right: EquivalenceMember; op: Operator; score: number } | null = null;
  for (const left of members) {
    if (!left.relids.isSubsetOf(outer)) continue;
    for (const right of members) {
      if (!right.relids.isSubsetOf(inner) || right.relids.isSubsetOf(outer)) continue;
      const op = left.owner.equalityFor(left.type, right.type);
      if (!op) continue;
      const score = Number(isPlainMember(left)) + Number(isPlainMember(right)) + Number(op.canHash);
      if (score === BEST_SCORE) return joinClause(graph, left, right, op);
      if (!best || score > best.score) best = { left, right, op, score };
    }
  }
  return best && joinClause(graph, best.left, best.right, best.op);
}

/** The clause between two members. It is made once, and keeps the operand order that it was first asked for in. */
function joinClause(graph: JoinGraph, left: EquivalenceMember, right: EquivalenceMember, op: Operator): Clause {
  const known = left.derived.get(right);
  if (known) return known;
  // A child's clause shares its parent's serial, by which a join knows that every child has tested it.
  const isChild = left.parent !== null || right.parent !== null;
  const serial = isChild
    ? joinClause(graph, left.parent ?? left, right.parent ?? right, op).serial
    : right.derived.get(left)?.serial;
  const clause = makeClause(graph, left, right, op, serial);
  clause.derivedFrom = left.owner;
  left.derived.set(right, clause);
  if (graph.statement.profile.sharesCommutedClauses) right.derived.set(left, clause);
  return clause;
}

/** Unlike a clause across, this one is not interchangeable with the others of its class. */
function chainClause(graph: JoinGraph, left: EquivalenceMember, right: EquivalenceMember, op: Operator): Clause {
  const { sources, chained } = left.owner;
  const connects = ({ leftMember, rightMember }: Clause): boolean =>
    (leftMember === left && rightMember === right) ||
    (leftMember === right && rightMember === left && graph.statement.profile.sharesCommutedClauses);
  const known = sources.find(connects) ?? chained.find(connects);
  if (known) return known;
  const clause = makeClause(graph, left, right, op);
  chained.push(clause);
  return clause;
}

function makeClause(
  graph: JoinGraph,
  left: EquivalenceMember,
  right: EquivalenceMember,
  op: Operator,
  serial?: number,
): Clause {
  const required = left.relids.union(right.relids);
  const expr = makeComparison(op, left.expr, right.expr, left.owner.collation);
  // A UNION ALL member's expression may be a constant, and the clause must still belong to that member.
  const relids = left.parent || right.parent ? required.union(graph.placeholders.relidsOf(expr)) : undefined;
  const clause = graph.clauses.make(expr, { required, securityLevel: left.owner.securityLevel }, serial, relids);
  clause.leftClass = clause.rightClass = left.owner;
  clause.leftMember = left;
  clause.rightMember = right;
  return clause;
}

function writtenJoinClauses(
  graph: JoinGraph,
  values: EquivalenceClass,
  joined: Relids,
  outer: Relids,
  inner: Relids,
): Clause[] {
  const own = graph.relationsIn(inner).reduce((ids, { id, top }) => ids.without(id).with(top.id), inner);
  const terms = own.equals(inner) ? null : new ChildTerms(graph, inner);
  const all = joined.union(own);
  return values.sources
    .filter(({ required }) => required.isSubsetOf(all) && !required.isSubsetOf(outer) && !required.isSubsetOf(own))
    .map((clause) => terms?.clause(clause) ?? clause);
}

/** The clauses by which the relations in `outer` restrict one relation. */
export function deriveParameterClauses(graph: JoinGraph, relation: BaseRelation, outer: Relids): Clause[] {
  const clauses: Clause[] = [];
  const joined = outer.union(relation.relids);
  for (const values of relation.top.classes) {
    if (values.relids.minus(graph.outerJoins).overlaps(outer)) {
      clauses.push(...deriveJoinClauses(graph, values, joined, outer, relation.relids));
    }
  }
  return clauses;
}

/** The clauses that equate one expression of a relation, such as an index key, with each other relation that can. */
export function deriveClausesFor(
  graph: JoinGraph,
  relation: BaseRelation,
  isWanted: (member: EquivalenceMember) => boolean,
): Clause[] {
  const excluded = relation.relids.union(relation.top.relids).union(relation.lateralReaders);
  for (const values of relation.top.classes) {
    if (!values.joins) continue;
    const own = values.membersFor(relation.relids).find((m) => m.relids.equals(relation.relids) && isWanted(m));
    if (!own) continue;
    const clauses: Clause[] = [];
    for (const other of values.members) {
      const op = other.relids.overlaps(excluded) ? null : values.equalityFor(own.type, other.type);
      if (op) clauses.push(joinClause(graph, own, other, op));
    }
    if (clauses.length > 0) return clauses;
  }
  return [];
}
