// a.x = b.y AND b.y = 42   becomes   a.x = 42 AND b.y = 42
// In PostgreSQL: generate_base_implied_equalities, in equivclass.c.
import { makeComparison } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import { foldConstants } from '../rewrite/folding/fold.js';
import type { Relids } from '../support/relids.js';
import { NumberedMap } from '../support/small-maps.js';
import type { Clause } from './clause.js';
import type { EquivalenceClass, EquivalenceMember } from './equivalence-class.js';
import type { JoinGraph } from './join-graph.js';

/** Turns each equivalence class into the conditions that single relations can test. */
export function addImpliedRestrictions(graph: JoinGraph): void {
  for (const values of graph.equivalences.all) {
    if (values.members.length < 2) continue;
    values.isBroken = !(values.hasConstant ? equateWithConstant(graph, values) : equateWithinRelations(graph, values));
    if (!values.isBroken) continue;
    for (const source of values.sources) if (values.hasConstant || source.required.single !== 0) graph.attach(source);
  }
}

/** Both of these return false if an operator is missing. */
function equateWithConstant(graph: JoinGraph, values: EquivalenceClass): boolean {
  const { members, sources } = values;
  if (members.length === 2 && sources.length === 1) {
    graph.attach(sources[0]);
    return true;
  }
  // A literal is the best choice, since estimates and partition pruning can see its value.
  const constants = members.filter((member) => member.isConstant);
  const constant = constants.find((member) => member.expr.kind === 'const') ?? constants[constants.length - 1];
  for (const member of members) {
    if (member === constant) continue;
    const equality = equalityOf(member, constant);
    if (!equality) return false;
    const expr = member.isConstant ? foldConstants(equality, graph.statement) : equality;
    if (expr.kind === 'const' && expr.value === true) continue;
    const placement = member.isConstant ? { isGate: true, required: gatePlace(graph, constant.domain.relids) } : {};
    const clause = graph.clauses.make(expr, { ...placement, securityLevel: values.securityLevel });
    values.constantClauses.set(member, clause);
    attachImplied(graph, clause, member, constant);
  }
  return true;
}

function equateWithinRelations(graph: JoinGraph, values: EquivalenceClass): boolean {
  const exprs = values.members.map((member) => member.expr);
  const previous = new NumberedMap<EquivalenceMember>();
  let complete = true;
  for (const member of values.members) {
    const rel = member.relids.single;
    const peer = rel === 0 ? undefined : previous.get(rel);
    previous.set(rel, member);
    if (!peer) continue;
    const equality = equalityOf(peer, member);
    complete = equality !== null;
    if (!equality) break;
    attachImplied(graph, graph.clauses.make(equality, { securityLevel: values.securityLevel }), peer, member);
  }
  // Any member may be the one that a join clause is derived from.
  graph.require(exprs, values.relids);
  return complete;
}

function equalityOf(left: EquivalenceMember, right: EquivalenceMember): Expr | null {
  const op = left.owner.equalityFor(left.type, right.type);
  return op && makeComparison(op, left.expr, right.expr, left.owner.collation);
}

function attachImplied(graph: JoinGraph, clause: Clause, left: EquivalenceMember, right: EquivalenceMember): void {
  if (clause.required.single === 0) graph.require([clause.expr], clause.required);
  clause.leftClass = clause.rightClass = left.owner;
  clause.leftMember = left;
  clause.rightMember = right;
  graph.attach(clause);
}

/** Where a domain's gate goes. Left joins inside a lower domain may commute out of it, so it must not wait for them. */
function gatePlace(graph: JoinGraph, domain: Relids): Relids {
  if (domain.equals(graph.allRels)) return domain;
  return graph.specialJoins.reduce(
    (rest, join) =>
      join.type === 'left' && rest.has(join.id) ? rest.without(join.id).minus(join.syntacticRight) : rest,
    domain,
  );
}
