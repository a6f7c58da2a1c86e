// In PostgreSQL: expand_inherited_rtentry, in inherit.c.
import { columnValue } from '../analyze/stored/column-defaults.js';
import { checkConstraints } from '../analyze/stored/table-definitions.js';
import type { Table } from '../catalog/model.js';
import { conjuncts, isNeverTrue, makeColumn, makeNullTest, relabel } from '../query/build.js';
import { type ColumnRef, type Expr, WHOLE_ROW } from '../query/expr.js';
import { hasColumns, isMutable, isVolatile } from '../query/properties.js';
import type { AppendEntry, RangeEntry, TableEntry } from '../query/query.js';
import { foldConstants, foldQual } from '../rewrite/folding/fold.js';
import { partitionConstraint, partitionsInOrder, prunePartitions } from '../rewrite/partitions/partitions.js';
import { notNullColumnsOf } from '../rewrite/proofs/not-null.js';
import { refutes } from '../rewrite/proofs/proof.js';
import { CatalogError } from '../support/errors.js';
import { LazyMap } from '../support/small-maps.js';
import { Types } from '../types/builtin.js';
import { BaseRelation } from './base-relation.js';
import { ChildTerms } from './child-terms.js';
import type { Clause } from './clause.js';
import type { JoinGraph } from './join-graph.js';

/** Adds the partitions, inheritance children or UNION ALL members of a relation, and theirs, to the graph. */
export function expandChildren(graph: JoinGraph, parent: BaseRelation): void {
  if (!parent.hasChildren) return;
  const { entry } = parent;
  const children =
    entry.kind === 'append' ? unionMembers(graph, parent, entry) : childTables(graph, parent, entry as TableEntry);
  parent.children = children.map((make) => {
    const child = graph.add(make());
    child.nulledBy = parent.nulledBy;
    child.lateral = parent.lateral;
    child.directLateral = parent.directLateral;
    child.lateralReaders = parent.lateralReaders;
    child.restrictions = parent.restrictions.flatMap((clause) => restrictChild(graph, child, clause));
    // Only the policies of the table that a query names apply, and not those of its partitions.
    if (entry.kind === 'append') child.restrictions.push(...securityClauses(graph, child));
    expandChildren(graph, child);
    return child;
  });
}

/** Children are made one at a time, so that ids follow the order in which EXPLAIN names them. */
type ChildMaker = () => BaseRelation;

function unionMembers(graph: JoinGraph, parent: BaseRelation, { members }: AppendEntry): ChildMaker[] {
  const entries = new Map(graph.query.relations.map((entry) => [entry.id, entry]));
  return members.map(({ rel, columns }) => () => {
    const column = (of: ColumnRef): Expr => {
      if (of.column !== WHOLE_ROW) return columns[of.column - 1];
      const names = parent.entry.columns.map(({ name }) => name);
      return { kind: 'row', type: of.type, typmod: -1, collation: null, args: columns, names };
    };
    return new BaseRelation(entries.get(rel) as RangeEntry, graph.statement, { relation: parent, column });
  });
}

/** The direct partitions of a table that its relation's conditions do not rule out. */
export function remainingPartitions(
  { statement }: JoinGraph,
  { id, restrictions }: BaseRelation,
  table: Table,
): Table[] {
  const quals = restrictions.map(({ expr }) => expr);
  return statement.settings.enable_partition_pruning && quals.length > 0
    ? prunePartitions(statement, table, id, quals, 'plan')
    : partitionsInOrder(statement, table);
}

function childTables(graph: JoinGraph, parent: BaseRelation, entry: TableEntry): ChildMaker[] {
  const { statement } = graph;
  const isPartitioned = entry.table.partitionBy !== null;
  const tables = isPartitioned ? remainingPartitions(graph, parent, entry.table) : withDescendants(entry.table);
  return tables.map((table) => () => {
    const id = statement.ids.next('relation');
    const column = (of: ColumnRef): Expr => {
      if (of.column === WHOLE_ROW && of.type !== Types.record && table !== entry.table) {
        return relabel(makeColumn(id, WHOLE_ROW, { ...of, type: table.rowType }), of);
      }
      if (of.column <= WHOLE_ROW) return makeColumn(id, of.column, of);
      const { name } = entry.table.columns[of.column - 1];
      const own = table.column(name);
      if (!own)
        throw new CatalogError(`tables[${table.order}].columns`, `column "${name}" of the parent table is missing`);
      return makeColumn(id, own.number, of);
    };
    const child = { ...entry, id, table, columns: columnsAsNamedBy(entry, table), inherit: isPartitioned };
    return new BaseRelation(child, statement, { relation: parent, column });
  });
}

/** `FROM parent p(x, y)` renames the children's columns too. */
function columnsAsNamedBy(parent: TableEntry, child: Table): TableEntry['columns'] {
  if (parent.columns === parent.table.columns) return child.columns;
  return child.columns.map(({ name, type, typmod, collation }) => {
    const inherited = parent.table.column(name);
    return { name: inherited ? parent.columns[inherited.number - 1].name : name, type, typmod, collation };
  });
}

/** An inheritance tree is scanned flat, level by level, starting with the parent's own rows. */
function withDescendants(root: Table): Table[] {
  const tables = new Set([root]);
  for (const table of tables) for (const child of table.children) tables.add(child);
  return [...tables];
}

function restrictChild(
  graph: JoinGraph,
  child: BaseRelation,
  { expr, isFilter, version, securityLevel }: Clause,
): Clause[] {
  return conjuncts(foldConstants(child.fromParent(expr), graph.statement, notNullColumnsOf([child.entry]))).flatMap(
    (qual) => {
      const isGate = !hasColumns(qual) && !isVolatile(qual);
      return graph.simplifyNullTests(graph.clauses.make(qual, { isFilter, isGate, version, securityLevel })) ?? [];
    },
  );
}

function securityClauses({ clauses }: JoinGraph, { entry }: BaseRelation): Clause[] {
  return (entry.securityQuals ?? []).flatMap((quals, securityLevel) =>
    quals.map((qual) => clauses.make(qual, { securityLevel })),
  );
}

/** Gives a child its versions of the parent's join clauses and equivalence members. */
export function inheritJoins(graph: JoinGraph, child: BaseRelation, parent: BaseRelation): void {
  const terms = new ChildTerms(graph, child.relids);
  child.joinClauses = parent.joinClauses
    .filter((clause) => !clause.relids.overlaps(parent.nulledBy))
    .map((clause) => terms.clause(clause));
  const { top } = child;
  for (const values of top.classes) {
    if (values.volatileRef !== 0) continue;
    for (const member of values.members) {
      if (!member.relids.equals(top.relids)) continue;
      const expr = child.fromTop(member.expr);
      values.addChildMember(child.id, {
        ...member,
        expr,
        relids: child.relids,
        parent: member,
        derived: new LazyMap(),
      });
    }
  }
}

/** Whether a relation's conditions contradict each other or its constraints, as far as `constraint_exclusion` looks. */
export function isProvablyEmpty({ statement }: JoinGraph, relation: BaseRelation): boolean {
  const quals = relation.restrictions.map(({ expr }) => expr);
  if (quals.some(isNeverTrue) && (quals.length === 1 || statement.profile.dropsContradictedScans)) return true;
  const mode = statement.settings.constraint_exclusion;
  if (quals.length === 0 || mode === 'off' || (mode === 'partition' && relation.parent === null)) return false;
  const immutable = quals.filter((qual) => !isMutable(qual));
  if (refutes(immutable, immutable, statement, true)) return true;

  const { entry, id } = relation;
  if (entry.kind !== 'table') return false;
  const constraints = [
    ...checkConstraints(statement, entry.table, id).flatMap((check) => foldQual(check, statement, 'check')),
    ...entry.table.columns.flatMap((c) =>
      relation.isNotNull(c.number)
        ? makeNullTest(foldConstants(columnValue(statement, entry.table, c, id), statement), true)
        : [],
    ),
    ...(relation.parent === null && entry.table.partitionBound !== null
      ? partitionConstraint(statement, entry.table, id)
      : []),
  ];
  return refutes(
    quals,
    constraints.filter((constraint) => !isMutable(constraint)),
    statement,
  );
}
