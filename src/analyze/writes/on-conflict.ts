// In PostgreSQL: transformOnConflictClause, in analyze.c.
import type { ConflictKey, Inference, OnConflict } from '../../query/query.js';
import type * as Syntax from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { analyzeCondition, analyzeIn } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { analyzeAssignments } from './assignments.js';
import type { WrittenEntry } from './target-table.js';

function analyzeInference(level: QueryLevel, { constraint, keys, keysWhere, at }: Syntax.OnConflict): Inference | null {
  if (constraint === null && keys.length === 0) return null;
  const analyzed = keys.map(({ value, collation, opclass: name }): ConflictKey => {
    const opclass = name === null ? null : level.analysis.types.findOpclass(name, 'btree');
    if (name !== null && !opclass)
      throw invalidSql(`operator class "${name}" does not exist for access method "btree"`, at);
    return { expr: analyzeIn(level, 'stored expressions', value), collation, opclass };
  });
  return { constraint, keys: analyzed, where: analyzeCondition(level, 'WHERE', keysWhere), at };
}

export function analyzeOnConflict(level: QueryLevel, target: WrittenEntry, syntax: Syntax.OnConflict): OnConflict {
  const inference = analyzeInference(level, syntax);
  const { assignments, at } = syntax;
  if (!assignments)
    return { action: 'nothing', inference, arbiters: [], excluded: 0, columns: [], values: [], quals: [] };
  if (!inference) throw invalidSql('ON CONFLICT DO UPDATE requires inference specification or constraint name', at);
  const excluded = level.add({ ...target, id: level.analysis.newRelationId(), alias: 'excluded', access: undefined });
  level.namespace.push(visible(sourceOf(excluded)));
  const values = analyzeAssignments(level, target, assignments);
  const quals = analyzeCondition(level, 'WHERE', syntax.where);
  level.namespace.pop();
  return { action: 'update', inference, arbiters: [], excluded: excluded.id, ...values, quals };
}
