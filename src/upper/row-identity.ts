// A query that locks or writes rows must carry along what finds each of them again.
// In PostgreSQL: preprocess_targetlist, in preptlist.c.
import { remainingPartitions } from '../jointree/children.js';
import type { JoinGraph } from '../jointree/join-graph.js';
import { makeColumn, makeWholeRow } from '../query/build.js';
import { distinctExprs, includesExpr } from '../query/equal.js';
import { SystemColumn } from '../query/expr.js';
import type { Expr } from '../query/expr.js';
import type { Modification, Query, RangeEntry, TableEntry, Target } from '../query/query.js';
import { relidsOfTree } from '../query/query-traverse.js';
import { variablesOf } from '../query/traverse.js';
import { Types } from '../types/builtin.js';
import type { PgType } from '../types/model.js';

export function withRowIdentity(query: Query): Query {
  const { modification, locks, relations } = query;
  const findsRows = modification ? modification.command !== 'insert' : locks.length > 0;
  if (!findsRows) return query;
  // A concurrent change makes the server test the row again, with the rows of the other relations that it had met.
  const inTree = relidsOfTree(query.from, false);
  const identities = relations
    .filter(({ id }) => inTree.has(id))
    .sort((a, b) => rank(query, a) - rank(query, b))
    .flatMap(identityOf);
  const known = [...query.targets.map(({ expr }) => expr), ...identities];
  const used = distinctExprs(modification ? valuesFromOthers(modification) : []).filter(
    (expr) => !includesExpr(known, expr),
  );
  return { ...query, targets: [...query.targets, ...[...identities, ...used].map(asJunk)] };
}

/** Where no partition of the written table is left, a `ctid` alone stands for its rows. Null for any other query. */
export function withoutIdleTableId(graph: JoinGraph): Query | null {
  const { query } = graph;
  const written = query.modification && graph.relations.find(({ id }) => id === query.modification?.rel);
  if (written?.entry.kind !== 'table' || written.entry.table.partitionBy === null || !written.hasChildren) return null;
  if (remainingPartitions(graph, written, written.entry.table).length > 0) return null;
  const others = query.targets.filter(({ expr, junk }) => !junk || expr.kind !== 'column' || expr.rel !== written.id);
  const [ctid] = identityOf({ ...written.entry, inherit: false });
  return { ...query, targets: [...others, asJunk(ctid)] };
}

function asJunk(expr: Expr): Target {
  return { expr, name: '', ref: 0, junk: true };
}

/** The written table comes first, then the locked ones. */
function rank({ modification, locks }: Query, { id }: RangeEntry): number {
  return id === modification?.rel ? 0 : locks.some(({ rel }) => rel === id) ? 1 : 2;
}

function identityOf(entry: RangeEntry): Expr[] {
  const column = (number: number, type: PgType): Expr =>
    makeColumn(entry.id, number, { type, typmod: -1, collation: null });
  if (entry.kind === 'result') return [];
  // A row that has no address here is carried whole.
  if (entry.kind !== 'table' || entry.table.foreign) return [makeWholeRow(entry)];
  const ctid = column(SystemColumn.ctid, Types.tid);
  return hasChildTables(entry) ? [column(SystemColumn.tableoid, Types.oid), ctid] : [ctid];
}

function hasChildTables({ inherit, table }: TableEntry): boolean {
  return inherit && table.isParent;
}

/** What RETURNING and the actions of MERGE read from other relations than the written one. */
function valuesFromOthers({ rel, returning, merge }: Modification): Expr[] {
  const actions = merge ? [...merge.actions.flatMap(({ quals, values }) => [...quals, ...values]), ...merge.on] : [];
  return variablesOf([...actions, ...returning.map(({ expr }) => expr)]).filter(
    (value) => value.kind !== 'column' || value.rel !== rel,
  );
}
