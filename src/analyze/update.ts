import type { JoinTree, Query, Target } from '../query/query.js';
import type { Delete, Update } from '../sql/syntax.js';
import { analyzeAssignments } from './assignments.js';
import { analyzeCondition } from './expressions.js';
import { analyzeFromList, withLateral } from './from.js';
import type { Level } from './level.js';
import { addTargetTable, makeModification } from './modification.js';
import { sourceOf, visible } from './sources.js';

export function analyzeUpdateOrDelete(level: Level, syntax: Update | Delete): Query {
  const entry = addTargetTable(level, syntax.table, syntax.kind);
  level.namespace = withLateral([visible(sourceOf(entry))], 'forbidden');
  const items: JoinTree[] = [{ kind: 'relation', id: entry.id }, ...analyzeFromList(level, syntax.from)];
  const quals = analyzeCondition(level, 'WHERE', syntax.where);
  const { columns, values, subqueries } = analyzeAssignments(
    level,
    entry,
    syntax.kind === 'update' ? syntax.assignments : [],
  );
  const targets: Target[] = [
    ...values.map((expr, i) => ({ expr, name: entry.table.columns[columns[i] - 1].name, ref: 0, junk: false })),
    ...subqueries.map((expr) => ({ expr, name: '?column?', ref: 0, junk: true })),
  ];
  const modification = makeModification(level, entry, syntax, { columns });
  return level.toQuery({ from: { kind: 'list', items, quals }, targets, modification });
}
