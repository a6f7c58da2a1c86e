// In PostgreSQL: find_lateral_references and create_lateral_join_info, in initsplan.c.
import type { Expr } from '../query/expr.js';
import type { Query, RangeEntry } from '../query/query.js';
import { outerReferences } from '../query/query-traverse.js';
import { variablesOf } from '../query/traverse.js';
import type { Variable } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import type { JoinGraph } from './join-graph.js';

function valuesReadBy(entry: RangeEntry, query: Query): readonly Expr[] {
  switch (entry.kind) {
    case 'table':
      return entry.sample ? [entry.sample.percent, ...(entry.sample.seed ? [entry.sample.seed] : [])] : [];
    case 'function':
      return entry.calls;
    case 'values':
      return entry.rows.flat();
    case 'subquery':
      return outerReferences(entry.query);
    case 'append':
      return entry.members.flatMap(({ rel, columns }) => [
        ...columns,
        ...query.relations.filter(({ id }) => id === rel).flatMap((member) => valuesReadBy(member, query)),
      ]);
    default:
      return [];
  }
}

/** Notes what each LATERAL relation reads from the others, and has those values carried to it. */
export function findLateralReferences(graph: JoinGraph): void {
  const isLocal = (variable: Variable): boolean =>
    variable.kind === 'column' ? graph.baseRels.has(variable.rel) : variable.rels.overlaps(graph.baseRels);
  for (const relation of graph.relations) {
    if (!relation.entry.lateral) continue;
    relation.lateralVariables = variablesOf(valuesReadBy(relation.entry, graph.query)).filter(isLocal);
    graph.require(relation.lateralVariables, relation.relids);
  }
}

/** Works out which relations must be joined before which, because one reads the other. */
export function linkLateralRelations(graph: JoinGraph): void {
  for (const relation of graph.relations) {
    for (const variable of relation.lateralVariables) {
      const source =
        variable.kind === 'column' ? Relids.of(variable.rel) : graph.placeholders.infoFor(variable).computedAt;
      relation.directLateral = relation.lateral = relation.lateral.union(source);
    }
  }
  for (const { computedAt, lateral } of graph.placeholders.all) {
    const sources = lateral.intersect(graph.baseRels);
    for (const relation of sources.isEmpty ? [] : graph.relationsIn(computedAt)) {
      relation.lateral = relation.lateral.union(sources);
      if (computedAt.single !== 0) relation.directLateral = relation.directLateral.union(sources);
    }
  }

  const readers = graph.relations.filter((relation) => !relation.lateral.isEmpty);
  graph.hasLateral = readers.length > 0;
  for (const middle of readers) {
    for (const reader of readers)
      if (reader.lateral.has(middle.id)) reader.lateral = reader.lateral.union(middle.lateral);
  }
  for (const reader of readers) {
    for (const source of graph.relationsIn(reader.lateral))
      source.lateralReaders = source.lateralReaders.with(reader.id);
  }
}
