// In what form the executor hands rows from node to node: the TupleTableSlotOps of execTuples.c.
import type { PhysicalNode } from '../../plan/nodes.js';
import type { Expr } from '../../query/expr.js';
import type { PlanSurvey } from '../plan-survey.js';

/** `heap` and `minimal` rows are packed, `virtual` ones are not, and of `varying` ones that is known only at run time. */
export type RowForm = 'heap' | 'minimal' | 'virtual' | 'varying';

export function isPacked(form: RowForm): boolean {
  return form === 'heap' || form === 'minimal';
}

/** The rows that a scan reads. */
export function scannedForm(survey: PlanSurvey, node: PhysicalNode): RowForm {
  switch (node.kind) {
    case 'subquery-scan':
      return resultForm(survey, node.children[0]);
    case 'function-scan':
    case 'cte-scan':
    case 'worktable-scan':
      return 'minimal';
    case 'index-only-scan':
    case 'values-scan':
      return 'virtual';
    default:
      return 'rel' in node ? 'heap' : 'varying';
  }
}

function positionOf(target: Expr): number {
  if (target.kind === 'input') return target.position;
  return target.kind === 'column' && target.column > 0 ? target.column - 1 : -1;
}

/** Whether a scan or a Gather computes a row of its own, and does not hand on the one that it read. */
export function projects({ names }: PlanSurvey, node: PhysicalNode): boolean {
  const read =
    node.kind === 'index-only-scan'
      ? node.indexColumns
      : (node.kind !== 'bitmap-heap-scan' && node.children.at(0)?.targets) ||
        ('rel' in node ? names.entry(node.rel).columns : []);
  return node.targets.length !== read.length || node.targets.some((target, i) => positionOf(target) !== i);
}

export function resultForm(survey: PlanSurvey, node: PhysicalNode): RowForm {
  switch (node.kind) {
    case 'gather':
    case 'gather-merge':
      return projects(survey, node) ? 'virtual' : 'varying';
    case 'append':
    case 'merge-append': {
      const forms = new Set(node.children.map((child) => resultForm(survey, child)));
      return forms.size === 1 && survey.statement.profile.compilesHashing ? [...forms][0] : 'varying';
    }
    case 'recursive-union':
    case 'worktable-scan':
      return 'varying';
    case 'sort':
    case 'incremental-sort':
    case 'materialize':
    case 'memoize':
    case 'hash':
    case 'unique':
    case 'set-op':
      return 'minimal';
    case 'limit':
    case 'lock-rows':
      return resultForm(survey, node.children[0]);
    default:
      return 'rel' in node && !projects(survey, node) ? scannedForm(survey, node) : 'virtual';
  }
}
