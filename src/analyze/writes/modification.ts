import type { Modification, Target } from '../../query/query.js';
import type { Returning } from '../../sql/syntax.js';
import type { QueryLevel } from '../scope/level.js';
import { onlyByName, sourceOf } from '../scope/sources.js';
import { TargetList } from '../targets/targets.js';
import type { WrittenEntry } from './target-table.js';

/** The plan is the same whether a column is read from the old row or the new, so both are the table's. */
function analyzeReturning(level: QueryLevel, target: WrittenEntry, returning: Returning | null): readonly Target[] {
  if (!returning) return [];
  for (const name of [returning.oldName ?? 'old', returning.newName ?? 'new']) {
    if (!level.namespace.some(({ source }) => source.name === name))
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
  syntax: { readonly kind: Modification['command']; readonly returning: Returning | null },
  parts: Partial<Modification>,
): Modification {
  const returning = analyzeReturning(level, target, syntax.returning);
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
