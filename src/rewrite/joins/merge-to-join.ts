// MERGE INTO t USING s ON t.id = s.id WHEN MATCHED THEN UPDATE ... WHEN NOT MATCHED THEN INSERT ...
//   =>  ... FROM t RIGHT JOIN s ON t.id = s.id
// In PostgreSQL: transform_MERGE_to_join, in prepjointree.c.

import { makeNullTest, makeWholeRow } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { JoinNode, JoinTree, MergeAction, Query, RangeEntry } from '../../query/query.js';
import { belongsTo, mapQueryExprs, mapTargets, relidsOfTree, substituteDeep } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { isVariable, withNulling } from '../../query/traverse.js';
import { Relids } from '../../support/relids.js';
import { relationNode } from '../entries.js';

/** True unless the join made up the source's half of the row. */
function sourceIsPresent({ relations }: Query, source: JoinTree, statement: Statement): Expr {
  if (source.kind !== 'relation') {
    statement.warn('row widths are approximate for a MERGE with NOT MATCHED BY SOURCE whose source is a join');
  }
  const rel = relidsOfTree(source, false).next(-1);
  return makeNullTest(makeWholeRow(relations.find(({ id }) => id === rel)!), true);
}

export function mergeToJoin(query: Query, statement: Statement): Query {
  const { modification } = query;
  if (!modification?.merge) return query;
  const { merge } = modification;
  const acts = (when: MergeAction['when']): boolean =>
    merge.actions.some((action) => action.when === when && action.command !== 'nothing');
  const keepsTarget = acts('not matched by source');
  const keepsSource = acts('not matched by target');
  const type = keepsTarget ? (keepsSource ? 'full' : 'left') : keepsSource ? 'right' : 'inner';

  const id = type === 'inner' ? 0 : statement.ids.next('relation');
  const [source] = query.from.items;
  const target: JoinTree = { kind: 'list', items: [relationNode(merge.target)], quals: query.from.quals };
  const join: JoinNode = { kind: 'join', type, id, left: target, right: source, quals: merge.on };

  // Above the join, the condition only serves to tell a matched target row from an unmatched one.
  const on = keepsTarget ? [sourceIsPresent(query, source, statement), ...merge.on] : [];
  let above: Query = {
    ...query,
    relations: [],
    from: { kind: 'list', items: [], quals: [] },
    modification: { ...modification, merge: { ...merge, on } },
  };
  if (keepsTarget) {
    const sourceRels = relidsOfTree(source);
    const nulled = (node: Expr): Expr | undefined =>
      isVariable(node) && belongsTo(node, sourceRels)
        ? { ...node, nulledBy: node.nulledBy.union(Relids.of(id)) }
        : undefined;
    above = mapQueryExprs(above, (expr) => substituteDeep(expr, nulled));
  }
  if (keepsSource) {
    // The only target is the old row of a view with triggers, which a row of the source may lack.
    const nulled = (expr: Expr): Expr => withNulling(expr, Relids.of(merge.target), Relids.of(id));
    above = { ...above, targets: mapTargets(above.targets, nulled) };
  }
  const added: RangeEntry[] =
    id === 0 ? [] : [{ kind: 'outer-join', id, alias: '*MERGE*', columns: [], lateral: false }];
  return { ...above, relations: [...query.relations, ...added], from: { kind: 'list', items: [join], quals: [] } };
}
