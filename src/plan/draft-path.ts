// In PostgreSQL: create_plan, in createplan.c.
import { inputOf, type Path, type PathNode } from '../paths/path.js';
import { canProject } from '../paths/steps.js';
import { sameExprs } from '../query/equal.js';
import { appendDraft, writtenAfterStartup } from './appends.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, passing, resultOver, type TargetDemand, withFields } from './draft.js';
import { groupDraft, groupingSetsDraft, minMaxDraft, windowDraft } from './grouping.js';
import { hashJoinDraft, mergeJoinDraft, nestedLoopDraft, uniquifyDraft } from './joins.js';
import { replacedBy } from './replaced.js';
import { returnsStoredRow, scanDraft } from './scans.js';
import { findSortColumns, prepareSort } from './sorting.js';

/** The plan for a path. */
export function draftOf(builder: PlanBuilder, path: Path, shape: TargetDemand): DraftNode {
  const input = (wanted: TargetDemand): DraftNode => builder.build(inputOf(path), wanted);
  const bothInputs = (): DraftNode[] => [input('narrow'), builder.build(path.inner as Path, 'narrow')];
  switch (path.kind) {
    case 'scan':
    case 'subquery-scan':
    case 'tid-scan':
    case 'index-scan':
    case 'bitmap-scan':
      return scanDraft(builder, path, shape);
    case 'bitmap-and':
    case 'bitmap-or':
      throw new Error('a bitmap is not a source of rows');
    case 'append':
    case 'merge-append':
      return appendDraft(builder, path, shape);
    case 'nested-loop':
      return nestedLoopDraft(builder, path);
    case 'merge-join':
      return mergeJoinDraft(builder, path);
    case 'hash-join':
      return hashJoinDraft(builder, path);
    case 'uniquify':
      return uniquifyDraft(builder, path, inputOf(path), path.detail, shape);
    case 'materialize':
      return withFields(passing(path, input('narrow')), { kind: 'materialize' });
    case 'memoize':
      return withFields(passing(path, input('narrow')), {
        kind: 'memoize',
        keys: builder.localize(path.detail.keys),
        binary: path.detail.binary,
      });
    case 'gather':
    case 'gather-merge':
      return gatherDraft(builder, path);
    case 'sort':
    case 'incremental-sort': {
      const { input: prepared, keys } = prepareSort(builder, input('narrow'), path.ordering, inputOf(path).rel.relids);
      return withFields(passing(path, prepared), { kind: path.kind, keys, presorted: path.detail?.presorted ?? 0 });
    }
    case 'projection':
      return projectionDraft(builder, path, shape);
    case 'project-set': {
      const child = input('free');
      return withFields(common(path, builder.targetsOf(path), [child]), { kind: 'project-set' });
    }
    case 'result':
      return withFields(common(path, builder.targetsOf(path)), {
        kind: 'result',
        oneTimeFilter: builder.cheapestFirst(path.detail.quals),
        replaced: replacedBy(builder.level, path.rel),
      });
    case 'group':
    case 'aggregate':
      return groupDraft(builder, path);
    case 'grouping-sets':
      return groupingSetsDraft(builder, path);
    case 'min-max':
      return minMaxDraft(builder, path);
    case 'window':
      return windowDraft(builder, path);
    case 'unique': {
      const child = input(shape === 'narrow' ? shape : 'keys');
      const { keys } = findSortColumns(
        builder,
        child.targets,
        path.ordering.slice(0, path.detail.keys),
        inputOf(path).rel.relids,
      );
      return withFields(passing(path, child), { kind: 'unique', keys: keys.map(({ position }) => position) });
    }
    case 'set-op':
      if (path.inner === null) return withFields(passing(path, input('keys')), { kind: 'set-op', ...path.detail });
      return withFields(common(path, builder.targetsOf(path), bothInputs()), { kind: 'set-op', ...path.detail });
    case 'recursive-union':
      return withFields(common(path, builder.targetsOf(path), bothInputs()), {
        kind: 'recursive-union',
        ...path.detail,
      });
    case 'lock-rows':
      return withFields(passing(path, input(shape)), { kind: 'lock-rows' });
    case 'limit':
      return withFields(passing(path, input(shape)), { kind: 'limit', ...path.detail });
    case 'modify':
      return withFields(common(path, builder.targetsOf(path), [input('narrow')]), {
        kind: 'modify',
        modification: path.detail.modification,
        written: writtenAfterStartup(builder, path.detail.written),
      });
  }
}

function gatherDraft(builder: PlanBuilder, path: PathNode<'gather'> | PathNode<'gather-merge'>): DraftNode {
  const partial = inputOf(path);
  const { input, keys } = prepareSort(builder, builder.build(partial, 'narrow'), path.ordering, partial.rel.relids);
  // The one that tells the nodes below of a rescan.
  builder.level.statement.ids.labels.reserveSlots(1);
  return withFields(common(path, builder.targetsOf(path), [input]), {
    kind: path.kind,
    workers: path.detail.workers,
    singleCopy: false,
    keys,
  });
}

/** A projection becomes a node of its own only if the node below cannot compute it. */
function projectionDraft(builder: PlanBuilder, path: PathNode<'projection'>, shape: TargetDemand): DraftNode {
  const source = inputOf(path);
  const { startup, total, rows, width } = path;
  const isSkipped = returnsStoredRow(builder, path, shape);
  const isMerged = !isSkipped && canProject(source);
  const input = builder.build(source, isMerged ? 'replaced' : 'free');
  const targets = isSkipped ? input.targets : builder.targetsOf(path);
  if (isSkipped || isMerged || sameExprs(targets, input.targets))
    return { ...input, targets, startup, total, rows, width };
  return resultOver(input, targets, path);
}
