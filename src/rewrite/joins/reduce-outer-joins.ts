// a LEFT JOIN b ON a.x = b.x WHERE b.y = 1      =>  a JOIN b ON a.x = b.x WHERE b.y = 1
// a LEFT JOIN b ON a.x = b.x WHERE b.x IS NULL  =>  a ANTI JOIN b ON a.x = b.x WHERE b.x IS NULL
// a RIGHT JOIN b                                =>  b LEFT JOIN a
// In PostgreSQL: reduce_outer_joins, in prepjointree.c.

import type { ColumnRef, Expr } from '../../query/expr.js';
import { relidsOfTree, withItems, withSides } from '../../query/query-traverse.js';
import type { FromList, JoinNode, JoinTree, JoinType, Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { mapShared } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { notNullColumnsOf } from '../proofs/not-null.js';
import { forcedNullColumn, isSameColumn, nonNullableColumns, nonNullableRels } from '../proofs/strictness.js';
import { forgetJoins } from './forget-joins.js';

/** What the conditions above a join demand of the rows that it yields. */
interface Demands {
  readonly nonNullable: Relids;
  readonly forcedNull: readonly ColumnRef[];
}

interface Subtree {
  readonly rels: Relids;
  readonly hasOuterJoin: boolean;
}

const NOTHING: Demands = { nonNullable: Relids.EMPTY, forcedNull: [] };

function demandsOf(quals: readonly Expr[], above: Demands): Demands {
  const forcedNull = quals.flatMap((qual) => forcedNullColumn(qual) ?? []);
  return {
    nonNullable: above.nonNullable.union(nonNullableRels(quals)),
    forcedNull: forcedNull.length === 0 ? above.forcedNull : [...above.forcedNull, ...forcedNull],
  };
}

function survey(node: JoinTree, subtrees: Map<JoinTree, Subtree>): Subtree {
  const children = node.kind === 'relation' ? [] : node.kind === 'list' ? node.items : [node.left, node.right];
  let rels = node.kind === 'relation' ? Relids.of(node.id) : Relids.EMPTY;
  let hasOuterJoin = node.kind === 'join' && node.id !== 0;
  for (const child of children) {
    const subtree = survey(child, subtrees);
    rels = rels.union(subtree.rels);
    hasOuterJoin ||= subtree.hasOuterJoin;
  }
  const subtree = { rels, hasOuterJoin };
  subtrees.set(node, subtree);
  return subtree;
}

function canBeNulledIn(node: JoinTree, rel: number): boolean {
  if (node.kind === 'relation') return false;
  if (node.kind === 'list') return node.items.some((item) => canBeNulledIn(item, rel));
  const nullable = { inner: [], semi: [], left: [node.right], anti: [node.right], right: [node.left], full: [node] };
  return (
    nullable[node.type].some((side) => relidsOfTree(side, false).has(rel)) ||
    canBeNulledIn(node.left, rel) ||
    canBeNulledIn(node.right, rel)
  );
}

function reducedType(type: JoinType, leftIsNeeded: boolean, rightIsNeeded: boolean): JoinType {
  if (type === 'semi' || type === 'anti') return type;
  const nullsLeft = (type === 'right' || type === 'full') && !leftIsNeeded;
  const nullsRight = (type === 'left' || type === 'full') && !rightIsNeeded;
  return nullsLeft ? (nullsRight ? 'full' : 'right') : nullsRight ? 'left' : 'inner';
}

export function hasOuterJoins(query: Query): boolean {
  return query.relations.some(({ kind }) => kind === 'outer-join');
}

export function reduceOuterJoins(query: Query, { profile }: Statement): Query {
  if (!hasOuterJoins(query)) return query;
  const subtrees = new Map<JoinTree, Subtree>();
  survey(query.from, subtrees);
  const relsOf = (node: JoinTree): Relids => (subtrees.get(node) as Subtree).rels;
  const madeInner: number[] = [];
  const halved = new Map<number, Relids>();

  function reduceJoin(node: JoinNode, { nonNullable, forcedNull }: Demands): JoinNode {
    const type = reducedType(
      node.type,
      nonNullable.overlaps(relsOf(node.left)),
      nonNullable.overlaps(relsOf(node.right)),
    );
    if (type === 'inner' && node.id !== 0) madeInner.push(node.id);
    if (type !== 'left' && type !== 'right')
      return type === node.type ? node : { ...node, type, id: type === 'inner' ? 0 : node.id };

    const [left, right] = type === 'left' ? [node.left, node.right] : [node.right, node.left];
    if (node.type === 'full') halved.set(node.id, relsOf(right));
    // If a column is NULL above and cannot be NULL in a match, only unmatched rows survive.
    const mustBeNull = forcedNull.filter(({ rel }) => relsOf(right).has(rel));
    const isNotNullIfMatched = (column: ColumnRef): boolean =>
      nonNullableColumns(node.quals).some((other) => isSameColumn(column, other)) ||
      (profile.provesAntiJoinsByNotNull &&
        notNullColumnsOf(query.relations)(column) &&
        !canBeNulledIn(right, column.rel));
    const isAnti = mustBeNull.some(isNotNullIfMatched);
    return { ...node, type: isAnti ? 'anti' : 'left', left, right };
  }

  function visit(node: JoinTree, above: Demands): JoinTree {
    if (node.kind === 'relation' || !subtrees.get(node)?.hasOuterJoin) return node;
    if (node.kind === 'list') {
      const demands = demandsOf(node.quals, above);
      return withItems(
        node,
        mapShared(node.items, (item) => visit(item, demands)),
      );
    }
    const join = reduceJoin(node, above);
    if (join.type === 'full') return withSides(join, visit(join.left, NOTHING), visit(join.right, NOTHING));
    // An outer join's own conditions bind only its nullable side, and those from above only the other.
    const filters = join.type === 'inner' || join.type === 'semi';
    const own = demandsOf(join.quals, filters ? above : NOTHING);
    return withSides(join, visit(join.left, filters ? own : above), visit(join.right, own));
  }

  const from = visit(query.from, NOTHING) as FromList;
  return forgetJoins({ ...query, from }, Relids.from(madeInner), halved);
}
