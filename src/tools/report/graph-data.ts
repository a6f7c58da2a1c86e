import type { QueryPrinter } from '../../explain/query-printer.js';
import type { Clause } from '../../jointree/clause.js';
import type { RemovedTable } from '../../jointree/deconstruct.js';
import type { JoinGraph } from '../../jointree/join-graph.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import type { PlannerLevel } from '../../paths/level.js';
import { printerFor } from '../../planner/describe-joins.js';
import type { PlannedStatement } from '../../planner/plan-statement.js';
import type { RangeEntry } from '../../query/query.js';
import type { Relids } from '../../support/relids.js';
import { aliasList } from '../compare/wording.js';

export interface DrawnTable {
  readonly id: number;
  readonly alias: string;
  /** The table's name, or what else it is. */
  readonly source: string;
  /** After its own conditions. */
  readonly rows: number;
  /** The smallest of the drawing's `groups` that holds it; -1 if none does. */
  readonly group: number;
}

/** For a join that is not inner, it points at the side that may be NULL or is only probed. */
export interface DrawnJoin {
  readonly from: number;
  readonly to: number;
  readonly type: SpecialJoinInfo['type'] | 'lateral';
  readonly conditions: Set<string>;
}

/** The join graph of one query level. */
export interface Drawing {
  readonly tables: readonly DrawnTable[];
  readonly joins: readonly DrawnJoin[];
  /** For each set of tables that a collapse limit joins first, a sentence. */
  readonly groups: readonly string[];
  /** For each outer, semi or anti join, what it demands of the order. */
  readonly constraints: readonly string[];
  /** For each reason that leaves tables of the query out of the graph, a sentence. */
  readonly removals: readonly string[];
}

const REMOVAL_REASONS: Record<RemovedTable['join'], string> = {
  left: 'a LEFT JOIN is dropped if it matches at most one row and no column of it is used',
  self: 'a table that is joined to itself on a unique key is read only once',
};

function sourceOf(entry: RangeEntry): string {
  return entry.kind === 'table' ? entry.table.name : entry.kind === 'append' ? 'UNION ALL' : entry.kind;
}

function removalsOf({ removed }: PlannerLevel): string[] {
  return Object.entries(REMOVAL_REASONS).flatMap(([kind, reason]) => {
    const names = removed
      .filter(({ join }) => join === kind)
      .map(({ entry }) => (entry.alias === sourceOf(entry) ? entry.alias : `${entry.alias} (${sourceOf(entry)})`));
    return names.length > 0 ? `PostgreSQL does not join ${aliasList(names)}: ${reason}.` : [];
  });
}

function joinsOf(graph: JoinGraph, printer: QueryPrinter): DrawnJoin[] {
  const joins = new Map<string, DrawnJoin>();
  const link = (from: number, to: number, type: DrawnJoin['type']): DrawnJoin => {
    const key = `${Math.min(from, to)} ${Math.max(from, to)}`;
    const join = joins.get(key) ?? { from, to, type, conditions: new Set<string>() };
    joins.set(key, join);
    return join;
  };
  const linkAsWritten = (a: number, b: number): DrawnJoin => {
    for (const { type, syntacticLeft: left, syntacticRight: right } of graph.specialJoins) {
      if (left.has(a) && right.has(b)) return link(a, b, type);
      if (left.has(b) && right.has(a)) return link(b, a, type);
    }
    return link(a, b, 'inner');
  };
  const clauses = new Set<Clause>([
    ...graph.equivalences.all.flatMap(({ sources }) => sources),
    ...graph.relations.flatMap(({ joinClauses }) => joinClauses),
  ]);
  for (const { relids, expr } of clauses) {
    const [last, ...others] = graph.relationsIn(relids).reverse();
    for (const other of others) linkAsWritten(other.id, last.id).conditions.add(printer.expression(expr));
  }
  for (const { id, directLateral } of graph.relations) {
    for (const read of graph.relationsIn(directLateral))
      link(read.id, id, 'lateral').conditions.add('a lateral reference');
  }
  return [...joins.values()];
}

function drawingOf(level: PlannerLevel, printer: QueryPrinter): Drawing {
  const { graph, cuts, settings } = level;
  const groups = cuts.flatMap(({ setting, groups: lists }) => lists.map((ids) => ({ setting, ids })));
  const names = (relids: Relids): string =>
    `{${aliasList(graph.relationsIn(relids).map(({ id }) => printer.alias(id)))}}`;
  return {
    tables: graph.relations.map(({ id, entry }) => ({
      id,
      alias: printer.alias(id),
      source: sourceOf(entry),
      rows: level.scan(id).rows,
      // Inner cuts are made first.
      group: groups.findIndex(({ ids }) => ids.includes(id)),
    })),
    joins: joinsOf(graph, printer),
    groups: groups.map(
      ({ setting, ids }) => `${setting} = ${settings[setting]} joins {${aliasList(ids.map(printer.alias))}} first`,
    ),
    constraints: graph.specialJoins.map(
      ({ type, minLeft, minRight }) =>
        `${type.toUpperCase()} JOIN needs ${names(minLeft)} on its left and ${names(minRight)} on its right`,
    ),
    removals: removalsOf(level),
  };
}

/** The levels that join anything or are written to, the outermost first. */
export function drawingsOf(planned: PlannedStatement): Drawing[] {
  const levels = planned.levels.filter(({ graph, removed }) => graph.relations.length + removed.length > 1).reverse();
  const printer = levels.length > 0 ? printerFor(planned) : null;
  return printer ? levels.map((level) => drawingOf(level, printer)) : [];
}
