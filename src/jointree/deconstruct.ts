// In PostgreSQL: query_planner, in planmain.c.
import type { Expr } from '../query/expr.js';
import type { Query, RangeEntry } from '../query/query.js';
import { relidsOfTree } from '../query/query-traverse.js';
import type { Statement } from '../query/statement.js';
import { QUERY_RESULT } from './base-relation.js';
import { placeClauses } from './clause-placement.js';
import { inheritColumnNeeds, inheritedJoinlist } from './earlier-graph.js';
import { addImpliedRestrictions } from './implied-restrictions.js';
import { JoinGraph } from './join-graph.js';
import { reduceUniqueSemiJoins, removeUselessLeftJoins, uniqueSemiJoins } from './join-removal.js';
import { buildJoinlist } from './joinlist.js';
import type { CollapseCut, Joinlist } from './joinlist.js';
import { findLateralReferences, linkLateralRelations } from './lateral.js';
import { carryConstantsAcrossOuterJoins } from './outer-join-constants.js';
import { removeSelfJoins } from './self-join-removal.js';

/** A table that the query names and that the plan need not read. */
export interface RemovedTable {
  readonly entry: RangeEntry;
  readonly join: 'left' | 'self';
}

export interface Deconstruction {
  /** Its `query` is the one to go on with: joins may have been removed. */
  readonly graph: JoinGraph;
  readonly joinlist: Joinlist;
  readonly cuts: readonly CollapseCut[];
  readonly removed: readonly RemovedTable[];
}

function removedFrom(graph: JoinGraph, simpler: Query, join: RemovedTable['join']): RemovedTable[] {
  const kept = relidsOfTree(simpler.from);
  return graph.relations.filter(({ id }) => !kept.has(id)).map(({ entry }) => ({ entry, join }));
}

/**
 * Takes a prepared query apart. Whether a join is needless shows only in the graph; the query is then rewritten without
 * it and taken apart anew, so no derived fact is ever patched.
 */
export function deconstruct(
  prepared: Query,
  statement: Statement,
  results: (query: Query) => readonly Expr[],
): Deconstruction {
  // Removing a self join takes the rebuilding, also under a mixed profile that has only that behaviour.
  const { forgetsRemovedJoins, removesSelfJoins } = statement.profile;
  if (!forgetsRemovedJoins && !removesSelfJoins) return deconstructKeepingTraces(prepared, statement, results);
  const removed: RemovedTable[] = [];
  for (let query = prepared; ;) {
    const graph = buildGraph(query, statement, results(query));
    const { joinlist, cuts } = buildJoinlist(query.from, statement.settings);
    const withoutLeftJoins = removeUselessLeftJoins(graph);
    const simpler =
      withoutLeftJoins ??
      reduceUniqueSemiJoins(graph) ??
      (removesSelfJoins && statement.settings.enable_self_join_elimination ? removeSelfJoins(graph, joinlist) : null);
    if (simpler === null) {
      linkLateralRelations(graph);
      return { graph, joinlist, cuts, removed };
    }
    removed.push(...removedFrom(graph, simpler, withoutLeftJoins ? 'left' : 'self'));
    query = simpler;
  }
}

function deconstructKeepingTraces(
  prepared: Query,
  statement: Statement,
  results: (query: Query) => readonly Expr[],
): Deconstruction {
  let graph = buildGraph(prepared, statement, results(prepared));
  const removed: RemovedTable[] = [];
  for (let simpler; (simpler = removeUselessLeftJoins(graph));) {
    removed.push(...removedFrom(graph, simpler, 'left'));
    graph = buildGraph(simpler, statement, results(simpler), graph);
  }
  for (const join of uniqueSemiJoins(graph)) graph.specialJoins.splice(graph.specialJoins.indexOf(join), 1);
  linkLateralRelations(graph);
  return { graph, removed, ...inheritedJoinlist(graph, buildJoinlist(prepared.from, statement.settings)) };
}

function buildGraph(
  query: Query,
  statement: Statement,
  results: readonly Expr[],
  earlier: JoinGraph | null = null,
): JoinGraph {
  const graph = new JoinGraph(query, statement, earlier);
  if (earlier) inheritColumnNeeds(graph, earlier);
  graph.require(results, QUERY_RESULT);
  for (const { node } of graph.syntax.scopes) graph.placeholders.register(node.quals);
  findLateralReferences(graph);
  carryConstantsAcrossOuterJoins(graph, placeClauses(graph));
  addImpliedRestrictions(graph);
  graph.finishClasses();
  for (const { expr, computedAt } of graph.placeholders.all) graph.require(expr.args, computedAt);
  for (const { type, id, syntacticLeft, syntacticRight } of graph.specialJoins) {
    if (id === 0) continue;
    const nulled = type === 'full' ? syntacticLeft.union(syntacticRight) : syntacticRight;
    for (const relation of graph.relationsIn(nulled)) relation.nulledBy = relation.nulledBy.with(id);
  }
  return graph;
}
