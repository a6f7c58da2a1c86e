import type { JoinTree, Query } from '../../query/query.js';
import type { Delete, Update } from '../../sql/syntax.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { analyzeFromList, withLateral } from '../select/from.js';
import { analyzeAssignments } from './assignments.js';
import { makeModification } from './modification.js';
import { targetsFor } from './new-values.js';
import { addTarget } from './target-table.js';

export function analyzeUpdateOrDelete(level: QueryLevel, syntax: Update | Delete): Query {
  const target = addTarget(level, syntax.table, syntax.kind);
  level.namespace = withLateral([visible(sourceOf(target))], 'forbidden');
  const items: JoinTree[] = [{ kind: 'relation', id: target.id }, ...analyzeFromList(level, syntax.from)];
  const quals = analyzeCondition(level, 'WHERE', syntax.where);
  const values = analyzeAssignments(level, target, syntax.kind === 'update' ? syntax.assignments : []);
  const modification = makeModification(level, target, syntax, { columns: values.columns });
  return level.toQuery({
    from: { kind: 'list', items, quals },
    targets: targetsFor(target.columns, values),
    modification,
  });
}
