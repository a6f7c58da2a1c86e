// In PostgreSQL: is_simple_subquery, in prepjointree.c.
import type { Expr } from '../../query/expr.js';
import { hasSetTargets, isVolatile } from '../../query/properties.js';
import type { JoinTree, Query, RelationNode, SetOperation } from '../../query/query.js';
import { forEachNodeDeep } from '../../query/query-traverse.js';
import { isVariable, relidsOf } from '../../query/traverse.js';
import { hasGrouping, hasLimit } from '../entries.js';

/** Whether a query only joins, filters and computes, so that its parent can do the same in its stead. */
export function isPlainSelect(query: Query): boolean {
  if (query.setOperation || hasGrouping(query) || hasLimit(query) || query.ctes.length > 0) return false;
  if (query.windows.length > 0 || query.distinct.length > 0 || query.orderBy.length > 0) return false;
  // Pull-up copies a target to each place that uses it.
  return !hasSetTargets(query) && !query.targets.some(({ expr }) => isVolatile(expr));
}

/** An append member is one relation, with nowhere to keep conditions. */
export function isSingleRelation(node: JoinTree): boolean {
  if (node.kind !== 'list') return node.kind === 'relation';
  return node.quals.length === 0 && node.items.length <= 1 && node.items.every(isSingleRelation);
}

/** Where a relation stands, seen from a LATERAL subquery and the lowest outer join above that. */
export type Whereabouts = (rel: number) => 'within the join' | 'beyond the join' | 'other level';

/** A lateral reference that crosses an outer join cannot become an ordinary join condition or output. */
export function lateralReferencesAllowPullUp(query: Query, locate: Whereabouts): boolean {
  function readsOnly(exprs: readonly Expr[], mayReadParent: boolean): boolean {
    let allowed = true;
    const isAllowed = (rel: number): boolean =>
      locate(rel) === 'other level' || (mayReadParent && locate(rel) === 'within the join');
    for (const expr of exprs) {
      forEachNodeDeep(expr, (node) => {
        if (!isVariable(node)) return;
        const rels = relidsOf(node).members();
        allowed &&= rels.every(isAllowed);
        // The subquery's own placeholders can hold lateral references.
        return locate(rels[0]) === 'other level' ? undefined : 'skip';
      });
    }
    return allowed;
  }

  function visit(node: JoinTree, mayReadParent: boolean): boolean {
    if (node.kind === 'relation') return true;
    const below = mayReadParent && (node.kind === 'list' || node.type === 'inner');
    const children = node.kind === 'list' ? node.items : [node.left, node.right];
    return readsOnly(node.quals, below) && children.every((child) => visit(child, below));
  }

  const outputs = query.targets.map(({ expr }) => expr);
  return visit(query.from, true) && readsOnly(outputs, true);
}

/** The leaves from left to right, if the query is nothing but UNION ALL of queries with its own column types. */
export function unionAllLeaves({ setOperation, relations }: Query): number[] | null {
  if (!setOperation) return null;
  const entries = new Map(relations.map((entry) => [entry.id, entry]));
  const leaves: number[] = [];
  const pending: (SetOperation | RelationNode)[] = [setOperation];
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (node.kind !== 'relation') {
      if (node.kind !== 'union' || !node.all) return null;
      pending.push(node.right, node.left);
      continue;
    }
    const leaf = entries.get(node.id);
    if (leaf?.kind !== 'subquery') return null;
    if (setOperation.columns.some(({ type }, i) => leaf.query.targets[i].expr.type !== type)) return null;
    leaves.push(node.id);
  }
  return leaves;
}
