import type { Expr } from '../query/expr.js';
import type { MergeAction, Query, TableEntry } from '../query/query.js';
import type * as Syntax from '../sql/syntax.js';
import { invalidSql } from '../support/errors.js';
import { analyzeAssignments } from './assignments.js';
import { analyzeCondition } from './expressions.js';
import { analyzeFromList, checkNameClashes } from './from.js';
import { analyzeSingleRow } from './insert.js';
import type { Level } from './level.js';
import { addTargetTable, makeModification } from './modification.js';
import { sourceOf, visible } from './sources.js';

function analyzeValues(level: Level, entry: TableEntry, action: Syntax.MergeAction): readonly Expr[] {
  if (action.command === 'insert') return analyzeSingleRow(level, entry, action.columns, action.values);
  const { values, subqueries } = analyzeAssignments(level, entry, action.assignments);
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

export function analyzeMerge(level: Level, syntax: Syntax.Merge): Query {
  checkReachable(syntax);
  level.isMerge = true;
  const entry = addTargetTable(level, syntax.table, 'merge');
  const items = analyzeFromList(level, [syntax.source]);
  const source = level.namespace;
  const target = [visible(sourceOf(entry))];
  checkNameClashes(target, source, syntax.source);
  const both = [...source, ...target];
  const inSight = { matched: both, 'not matched by target': source, 'not matched by source': target };

  level.namespace = both;
  const on = analyzeCondition(level, 'JOIN conditions', syntax.on);
  const actions = syntax.actions.map((action): MergeAction => {
    const { when, command, condition } = action;
    level.namespace = inSight[when];
    const quals = analyzeCondition(level, 'MERGE WHEN conditions', condition);
    return { when, command, quals, values: analyzeValues(level, entry, action) };
  });
  level.namespace = both;
  const modification = makeModification(level, entry, syntax, { merge: { on, actions } });
  return level.toQuery({ from: { kind: 'list', items, quals: [] }, modification });
}
