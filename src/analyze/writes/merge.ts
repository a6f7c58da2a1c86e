// In PostgreSQL: transformMergeStmt, in parse_merge.c.
import { SystemColumn } from '../../query/expr.js';
import type { MergeAction, NewValues, Query } from '../../query/query.js';
import { columnsOf } from '../../query/traverse.js';
import type * as Syntax from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { analyzeFromList, checkNameClashes } from '../select/from.js';
import { analyzeAssignments } from './assignments.js';
import { analyzeSingleRow } from './insert.js';
import { makeModification } from './modification.js';
import { addTarget, type WrittenEntry } from './target-table.js';

function analyzeValues(level: QueryLevel, target: WrittenEntry, action: Syntax.MergeAction): NewValues {
  if (action.command === 'insert') return analyzeSingleRow(level, target, action.columns, action.values);
  return analyzeAssignments(level, target, action.assignments);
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
  if (syntax.with?.recursive) throw invalidSql('WITH RECURSIVE is not supported for MERGE statement', syntax.table.at);
  level.isMerge = true;
  const target = addTarget(level, syntax.table, 'merge');
  if (target.kind === 'view' && !level.analysis.statement.profile.mergesIntoViews)
    throw invalidSql('MERGE into a view needs PostgreSQL 17 or later', syntax.table.at);
  const items = analyzeFromList(level, [syntax.source]);
  const source = level.namespace;
  const own = [visible(sourceOf(target))];
  checkNameClashes(own, source, syntax.source);
  const both = [...source, ...own];
  const inSight = { matched: both, 'not matched by target': source, 'not matched by source': own };

  level.namespace = both;
  const on = analyzeCondition(level, 'JOIN conditions', syntax.on);
  const actions = syntax.actions.map((action): MergeAction => {
    const { when, command, condition } = action;
    level.namespace = inSight[when];
    const quals = analyzeCondition(level, 'MERGE WHEN conditions', condition);
    for (const { column } of columnsOf(quals)) {
      if (column < 0 && column !== SystemColumn.tableoid)
        throw invalidSql('cannot use a system column other than tableoid in a MERGE WHEN condition', condition!.at);
    }
    return { when, command, quals, ...analyzeValues(level, target, action) };
  });
  level.namespace = both;
  const modification = makeModification(level, target, syntax, {
    merge: { target: target.id, on, actions },
    overriding: syntax.overriding,
  });
  return level.toQuery({ from: { kind: 'list', items, quals: [] }, modification });
}
