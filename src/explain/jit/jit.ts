import type { JitSummary } from '../plan-tree.js';
import { planOfSubplan, type PlanSurvey } from '../plan-survey.js';
import { CompiledFunctions } from './functions.js';

/** What the server would compile for the plan; null if it has no JIT, or the plan is too cheap or has no expression. */
export function summarizeJit(survey: PlanSurvey): JitSummary | null {
  const { plan, statement } = survey;
  const { settings } = statement;
  const exceeds = (threshold: number): boolean => threshold >= 0 && plan.root.total > threshold;
  if (
    !statement.catalog.document.server?.jit_available ||
    !settings.jit ||
    !settings.jit_expressions ||
    !exceeds(settings.jit_above_cost)
  )
    return null;
  const compiled = new CompiledFunctions(survey);
  for (const root of [plan.root, ...survey.subplans.map((subplan) => planOfSubplan(plan, subplan))])
    compiled.addPlan(root);
  if (compiled.expressions === 0) return null;
  return Object.freeze({
    functions: compiled.expressions + (settings.jit_tuple_deforming ? compiled.deformers : 0),
    inlining: exceeds(settings.jit_inline_above_cost),
    optimization: exceeds(settings.jit_optimize_above_cost),
    deforming: settings.jit_tuple_deforming,
  });
}
