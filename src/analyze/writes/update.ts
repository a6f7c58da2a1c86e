import type { JoinTree, Query, Target } from '../../query/query.js';
import type { Delete, Update } from '../../sql/syntax.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { visible } from '../scope/sources.js';
import { analyzeFromList, withLateral } from '../select/from.js';
import { analyzeAssignments } from './assignments.js';
import { makeModification } from './modification.js';
import { addTargetTable } from './target-table.js';

export function analyzeUpdateOrDelete(level: QueryLevel, syntax: Update | Delete): Query {
  const target = addTargetTable(level, syntax.table, syntax.kind);
  const { entry } = target;
  level.namespace = withLateral([visible(target.source)], 'forbidden');
  const items: JoinTree[] = [{ kind: 'relation', id: entry.id }, ...analyzeFromList(level, syntax.from)];
  const quals = [...target.quals, ...analyzeCondition(level, 'WHERE', syntax.where)];
  const { columns, values, subqueries } = analyzeAssignments(
    level,
    target,
    syntax.kind === 'update' ? syntax.assignments : [],
  );
  const targets: Target[] = [
    ...values.map((expr, i) => ({ expr, name: entry.table.columns[columns[i] - 1].name, ref: 0, junk: false })),
    ...subqueries.map((expr) => ({ expr, name: '?column?', ref: 0, junk: true })),
  ];
  const modification = makeModification(level, target, syntax, { columns });
  return level.toQuery({ from: { kind: 'list', items, quals }, targets, modification });
}
