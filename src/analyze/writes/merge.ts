import type { Expr } from '../../query/expr.js';
import type { MergeAction, Query } from '../../query/query.js';
import type * as Syntax from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { visible } from '../scope/sources.js';
import { analyzeFromList, checkNameClashes } from '../select/from.js';
import { analyzeAssignments } from './assignments.js';
import { analyzeSingleRow } from './insert.js';
import { makeModification } from './modification.js';
import { addTargetTable, type TargetTable } from './target-table.js';

function analyzeValues(level: QueryLevel, target: TargetTable, action: Syntax.MergeAction): readonly Expr[] {
  if (action.command === 'insert') return analyzeSingleRow(level, target, action.columns, action.values);
  const { values, subqueries } = analyzeAssignments(level, target, action.assignments);
  return [...values, ...subqueries];
}

function checkReachable({ actions, table }: Syntax.Merge): void {
  const settled = new Set<MergeAction['when']>();
  for (const { when, condition } of actions) {
    if (settled.has(when))
      throw invalidSql('unreachable WHEN clause specified after unconditional WHEN clause', condition?.at ?? table.at);
    if (!condition) settled.add(when);
  }
}

export function analyzeMerge(level: QueryLevel, syntax: Syntax.Merge): Query {
  checkReachable(syntax);
  level.isMerge = true;
  const target = addTargetTable(level, syntax.table, 'merge');
  if (!target.source.entry) throw unsupported('MERGE into a view', syntax.table.at);
  const items = analyzeFromList(level, [syntax.source]);
  const source = level.namespace;
  const own = [visible(target.source)];
  checkNameClashes(own, source, syntax.source);
  const both = [...source, ...own];
  const inSight = { matched: both, 'not matched by target': source, 'not matched by source': own };

  level.namespace = both;
  const on = analyzeCondition(level, 'JOIN conditions', syntax.on);
  const actions = syntax.actions.map((action): MergeAction => {
    const { when, command, condition } = action;
    level.namespace = inSight[when];
    const quals = analyzeCondition(level, 'MERGE WHEN conditions', condition);
    return { when, command, quals, values: analyzeValues(level, target, action) };
  });
  level.namespace = both;
  const modification = makeModification(level, target, syntax, { merge: { on, actions } });
  return level.toQuery({ from: { kind: 'list', items, quals: [] }, modification });
}
