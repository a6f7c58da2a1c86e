import type { Modification, TableEntry, Target } from '../query/query.js';
import type { Returning, TableName } from '../sql/syntax.js';
import { unsupported } from '../support/errors.js';
import type { Level } from './level.js';
import { onlyByName, sourceOf } from './sources.js';
import { findRelation, tableEntry } from './tables.js';
import { TargetList } from './targets.js';

/** The table that a statement writes to. It comes first among the relations. */
export function addTargetTable(level: Level, syntax: TableName, command: Modification['command']): TableEntry {
  const relation = findRelation(level, syntax);
  if (relation.kind === 'view') throw unsupported(`${command.toUpperCase()} on a view`, syntax.at);
  return level.add(tableEntry(level, relation, command === 'insert' ? { ...syntax, only: true } : syntax));
}

/** The plan is the same whether a column is read from the old row or the new, so both are the table's. */
function analyzeReturning(level: Level, entry: TableEntry, returning: Returning | null): readonly Target[] {
  if (!returning) return [];
  for (const name of [returning.oldName ?? 'old', returning.newName ?? 'new']) {
    if (!level.namespace.some(({ source }) => source.name === name))
      level.namespace.push(onlyByName(sourceOf(entry, name)));
  }
  const targets = new TargetList(level);
  targets.addOutputs(returning.outputs, 'RETURNING');
  targets.resolveUntyped();
  return targets.items;
}

export function makeModification(
  level: Level,
  entry: TableEntry,
  syntax: { readonly kind: Modification['command']; readonly returning: Returning | null },
  parts: Partial<Modification>,
): Modification {
  const returning = analyzeReturning(level, entry, syntax.returning);
  return { command: syntax.kind, rel: entry.id, columns: [], returning, onConflict: null, merge: null, ...parts };
}
