import type { Modification, Target } from '../../query/query.js';
import type { Returning } from '../../sql/syntax.js';
import { isSource } from '../scope/columns.js';
import type { QueryLevel } from '../scope/level.js';
import { onlyByName, sourceOf } from '../scope/sources.js';
import { TargetList } from '../targets/targets.js';
import type { WrittenEntry } from './target-table.js';

interface Written {
  readonly kind: Modification['command'];
  readonly returning: Returning | null;
}

/** The plan is the same whether a column is read from the old row or the new, so both are the table's. */
function analyzeReturning(level: QueryLevel, target: WrittenEntry, { kind, returning }: Written): readonly Target[] {
  if (!returning) return [];
  // In a rule's UPDATE or DELETE the two names are the rule's own.
  const { returnsOldAndNew } = level.analysis.statement.profile;
  for (const name of returnsOldAndNew ? [returning.oldName ?? 'old', returning.newName ?? 'new'] : []) {
    if (!isSource(level, [name], 0) || (kind === 'insert' && name !== target.alias))
      level.namespace.push(onlyByName({ ...sourceOf(target), name }));
  }
  const targets = new TargetList(level);
  targets.addOutputs(returning.outputs, 'RETURNING');
  targets.resolveUntyped();
  return targets.items;
}

export function makeModification(
  level: QueryLevel,
  target: WrittenEntry,
  syntax: Written,
  parts: Partial<Modification>,
): Modification {
  const returning = analyzeReturning(level, target, syntax);
  return {
    command: syntax.kind,
    rel: target.id,
    columns: [],
    returning,
    onConflict: null,
    merge: null,
    checks: [],
    overriding: null,
    ...parts,
  };
}
