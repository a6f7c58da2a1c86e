import type { PhysicalNode, PhysicalPlan } from '../plan/nodes.js';
import type { SubPlan, SubPlanExpr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import type { Profile } from '../support/profile.js';
import { LazyMap, NumberedMap } from '../support/small-maps.js';
import { subplanReference } from './print-scope.js';
import { RelationNames } from './relation-names.js';
import { subplanCallsOf } from './subplan-calls.js';

/** What must be known of the whole plan before any node can be printed. */
export interface PlanSurvey {
  readonly plan: PhysicalPlan;
  readonly statement: Statement;
  readonly verbose: boolean;
  readonly names: RelationNames;
  /** The relations that its nodes name. */
  readonly shown: Pick<ReadonlySet<number>, 'has'>;
  /** `(InitPlan 1).col1` and its like, by `exec-param` id. */
  readonly results: LazyMap<number, string>;
  /** Those that the plan uses. */
  readonly subplans: readonly SubPlan[];
  readonly calls: LazyMap<PhysicalNode, SubPlanExpr[]>;
}

export function planOfSubplan(plan: PhysicalPlan, { id }: SubPlan): PhysicalNode {
  const root = plan.subplans.get(id);
  if (!root) throw new Error(`subplan ${id} is missing from the plan`);
  return root;
}

function relationsShownBy(node: PhysicalNode, { showsReplacedNodes }: Profile): readonly number[] {
  if (node.kind === 'result') return showsReplacedNodes ? (node.replaced?.relids.members() ?? []) : [];
  if (node.kind === 'append' || node.kind === 'merge-append') return node.parents.members();
  if (node.kind !== 'modify') return 'rel' in node ? [node.rel] : [];
  const { rel, onConflict, returning } = node.modification;
  return [rel, onConflict?.excluded ?? 0, returning.length ? node.written[0] : 0];
}

export function surveyPlan(plan: PhysicalPlan, statement: Statement, verbose: boolean): PlanSurvey {
  const { profile } = statement;
  const shown = new NumberedMap<true>();
  const seen = new LazyMap<number, SubPlan>();
  const results = new LazyMap<number, string>();
  const calls = new LazyMap<PhysicalNode, SubPlanExpr[]>();

  const visitSubplan = (subplan: SubPlan): void => {
    if (seen.has(subplan.id)) return;
    seen.set(subplan.id, subplan);
    if (profile.namesSubplanResults)
      subplan.outputs.forEach((id, i) => results.set(id, `(${subplanReference(subplan)}).col${i + 1}`));
    visit(planOfSubplan(plan, subplan));
  };
  const visit = (node: PhysicalNode): void => {
    for (const rel of relationsShownBy(node, profile)) shown.set(rel, true);
    node.children.forEach(visit);
    if (plan.subplans.size === 0) return;
    node.initPlans.forEach(visitSubplan);
    const own = subplanCallsOf(node);
    calls.set(node, own);
    for (const call of own) visitSubplan(call.subplan);
  };
  visit(plan.root);

  // A plan that scans nothing names every relation.
  const names = new RelationNames(plan.relations, ({ id, kind }) =>
    shown.values.length > 0 ? shown.has(id) : kind !== 'outer-join',
  );
  const subplans = seen.size === 0 ? [] : [...seen.entries.values()];
  return { plan, statement, verbose, names, shown, results, subplans, calls };
}
