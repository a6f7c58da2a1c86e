// SELECT a.x, b.y FROM t a JOIN t b ON a.id = b.id   becomes   SELECT b.x, b.y FROM t b WHERE b.id IS NOT NULL
// In PostgreSQL: remove_useless_self_joins, in analyzejoins.c.
import type { Table } from '../catalog/model.js';
import { makeNullTest } from '../query/build.js';
import { includesExpr, sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isVolatile } from '../query/properties.js';
import { relidsOfTree, substituteInQuery } from '../query/query-traverse.js';
import type { FromList, JoinTree, Query, TableEntry } from '../query/query.js';
import { isVariable, mapArgs, relidsOf, stripRelabel } from '../query/traverse.js';
import { insertAt } from '../support/lists.js';
import type { Relids } from '../support/relids.js';
import type { BaseRelation } from './base-relation.js';
import { isBinaryOp } from './clause-factory.js';
import type { Clause } from './clause.js';
import { deriveParameterClauses } from './derived-joins.js';
import type { JoinGraph } from './join-graph.js';
import type { Joinlist } from './joinlist.js';
import { mayBeUnique, uniqueIndexProof, valuesPinnedByJoin } from './uniqueness.js';

/** The query with one relation for each pair that can only join a row to itself; null if it has none. */
export function removeSelfJoins(graph: JoinGraph, joinlist: Joinlist): Query | null {
  if (graph.relations.length < 2) return null;
  let query = graph.query;
  for (const { relations: group } of sameTableGroups(graph, joinlist)) {
    if (group.length < 2) continue;
    group.forEach((dropped, i) => {
      const kept = group.slice(i + 1).find((other) => isSameRow(graph, dropped, other));
      if (kept) query = merge(query, dropped.id, kept.id);
    });
  }
  return query === graph.query ? null : query;
}

interface TableGroup {
  readonly table: Table;
  readonly relations: BaseRelation[];
}

/** Only relations of one join problem are compared. Its groups follow those of its parts, in the catalog's order. */
function sameTableGroups(graph: JoinGraph, joinlist: Joinlist): TableGroup[] {
  const groups = joinlist.flatMap((item) => (typeof item === 'number' ? [] : sameTableGroups(graph, item)));
  const nested = groups.length;
  for (const relation of graph.relations) {
    const { id, entry, hasChildren } = relation;
    if (entry.kind !== 'table' || entry.sample || hasChildren) continue;
    if (id === graph.query.modification?.rel || !joinlist.includes(id)) continue;
    const { table } = entry;
    let at = nested;
    while (at < groups.length && groups[at].table.order < table.order) at++;
    if (at < groups.length && groups[at].table === table) groups[at].relations.push(relation);
    else insertAt(groups, at, { table, relations: [relation] });
  }
  return groups;
}

function isSameRow(graph: JoinGraph, dropped: BaseRelation, kept: BaseRelation): boolean {
  const separates = (side: Relids): boolean => side.has(dropped.id) !== side.has(kept.id);
  const lockOn = ({ id }: BaseRelation): string | undefined =>
    graph.query.locks.find(({ rel }) => rel === id)?.strength;
  // Read with the same rights, the two have the same policies, so those of the dropped one can go.
  const ownerFor = ({ entry }: BaseRelation): string | null | undefined => (entry as TableEntry).definer?.owner;
  if (lockOn(dropped) !== lockOn(kept) || ownerFor(dropped) !== ownerFor(kept)) return false;
  if (graph.specialJoins.some((join) => separates(join.syntacticLeft) || separates(join.syntacticRight))) return false;
  // Derived even without a unique index, because the first derivation fixes the order of a clause's operands.
  const equalities = deriveParameterClauses(graph, kept, dropped.relids);
  if (equalities.length === 0 || !mayBeUnique(kept)) return false;

  const asKept = (expr: Expr): Expr => redirect(expr, dropped.id, kept.id);
  const sameColumns = equalities.filter(({ expr }) => {
    const [left, right] = expr.args.map((arg) => asKept(stripRelabel(arg)));
    return sameExpr(left, right);
  });
  const constants = uniqueIndexProof(kept, valuesPinnedByJoin(kept, dropped.relids, sameColumns));
  // A key that a constant pins must be pinned to the same constant on the other side.
  const hasTwin = (clause: Clause): boolean =>
    dropped.restrictions.some(
      (other) =>
        other.mergeFamilies.length > 0 &&
        clause.expr.args.every((arg) => includesExpr(other.expr.args.map(asKept), arg)),
    );
  return constants !== null && constants.every(hasTwin);
}

function redirect(expr: Expr, from: number, to: number): Expr {
  if (expr.kind === 'column') return expr.rel === from ? { ...expr, rel: to } : expr;
  const node = mapArgs(expr, (arg) => redirect(arg, from, to));
  return node.kind === 'placeholder' && node.rels.has(from)
    ? { ...node, rels: node.rels.without(from).with(to) }
    : node;
}

function merge(query: Query, dropped: number, kept: number): Query {
  const redirected = substituteInQuery(query, (node) => (isVariable(node) ? redirect(node, dropped, kept) : undefined));
  const { tree } = dropRelation(redirected.from, dropped, kept);
  return { ...redirected, from: tree as FromList, locks: query.locks.filter(({ rel }) => rel !== dropped) };
}

/** A subtree without the dropped relation, and the conditions that must rise to where the kept one is visible. */
interface Pruned {
  readonly tree: JoinTree | null;
  readonly rising: readonly Expr[];
}

function dropRelation(node: JoinTree, dropped: number, kept: number): Pruned {
  if (node.kind === 'relation') return { tree: node.id === dropped ? null : node, rising: [] };
  const parts = (node.kind === 'list' ? node.items : [node.left, node.right]).map((n) =>
    dropRelation(n, dropped, kept),
  );
  const items = parts.flatMap(({ tree }) => tree ?? []);
  const all = [...parts.flatMap(({ rising }) => rising), ...node.quals];
  if (items.length === 0) return { tree: null, rising: all };
  const seesKept = items.some((item) => relidsOfTree(item).has(kept));
  const rising = seesKept ? [] : all.filter((qual) => relidsOf(qual).has(kept));
  const quals = seesKept ? tidy(all, kept) : all.filter((qual) => !rising.includes(qual));
  const isWholeJoin = node.kind === 'join' && items.length === 2;
  return {
    tree: isWholeJoin ? { ...node, left: items[0], right: items[1], quals } : { kind: 'list', items, quals },
    rising,
  };
}

/** `x = x` only says that `x` is not NULL, and what was asked of both relations need be asked once. */
function tidy(quals: readonly Expr[], kept: number): Expr[] {
  const result: Expr[] = [];
  for (const qual of quals) {
    const isAffected = relidsOf(qual).has(kept);
    const isReflexive =
      isAffected && isBinaryOp(qual) && qual.op.canMerge && qual.op.fn.strict && sameExpr(qual.args[0], qual.args[1]);
    const plain = isReflexive && !isVolatile(qual) ? makeNullTest(qual.args[0], true) : qual;
    if (!isAffected || !includesExpr(result, plain)) result.push(plain);
  }
  return result;
}
