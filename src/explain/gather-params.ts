import type { PhysicalNode } from '../plan/nodes.js';
import type { SubPlan } from '../query/expr.js';
import { forEachNode } from '../query/traverse.js';
import { planOfSubplan, type PlanSurvey } from './plan-survey.js';
import { exprsOf } from './subplan-calls.js';

/** The `$n` of the InitPlan results that the leader computes for the workers below a Gather. */
export function paramsEvaluatedFor({ plan, statement, subplans }: PlanSurvey, gather: PhysicalNode): string[] {
  const read = new Set<number>();
  const below = new Set<SubPlan>();
  const visitSubplan = (subplan: SubPlan): void => {
    if (below.has(subplan)) return;
    below.add(subplan);
    visit(planOfSubplan(plan, subplan));
  };
  const visit = (node: PhysicalNode): void => {
    for (const expr of exprsOf(node).flat()) {
      forEachNode(expr, (part) => {
        if (part.kind === 'exec-param') read.add(part.id);
        if (part.kind === 'subplan') visitSubplan(part.subplan);
      });
    }
    node.initPlans.forEach(visitSubplan);
    node.children.forEach(visit);
  };
  gather.children.forEach(visit);
  return subplans
    .filter((subplan) => subplan.role === 'initplan' && !below.has(subplan))
    .flatMap(({ outputs }) => outputs.filter((id) => read.has(id)))
    .map((id) => statement.ids.labels.slotOf(id))
    .sort((a, b) => a - b)
    .map((slot) => `$${slot}`);
}
