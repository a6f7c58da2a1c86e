import type { PhysicalNode, PhysicalPlan } from '../plan/nodes.js';
import type { SubPlan, SubPlanExpr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import { LazySet } from '../support/small-maps.js';
import { NodeDescription } from './describe-node.js';
import { summarizeJit } from './jit/jit.js';
import { type Place, placeOfChild } from './node-scope.js';
import { planOfSubplan, surveyPlan } from './plan-survey.js';
import type { PlanNode } from './plan-tree.js';
import { subplanHeading } from './print-scope.js';
import { subplanCallsIn } from './subplan-calls.js';

type Relationship = PlanNode['relationship'];

const HAS_MEMBERS = new Set<PhysicalNode['kind']>(['append', 'merge-append', 'bitmap-and', 'bitmap-or']);

function relationshipOf(parent: PhysicalNode, child: number): Relationship {
  if (HAS_MEMBERS.has(parent.kind)) return 'Member';
  return parent.kind === 'subquery-scan' ? 'Subquery' : child === 0 ? 'Outer' : 'Inner';
}

/** The public form of a plan: every name resolved and every expression printed. */
export function describePlan(plan: PhysicalPlan, statement: Statement, verbose = false): PlanNode {
  const survey = surveyPlan(plan, statement, verbose);
  const printed = new LazySet<number>();

  /** A subplan that several expressions call is printed under the first. */
  const addSubplan = (children: PlanNode[], subplan: SubPlan, parent: Place, call: SubPlanExpr | null): void => {
    if (printed.has(subplan.id)) return;
    printed.add(subplan.id);
    const place = { node: planOfSubplan(plan, subplan), parent, call };
    children.push(describe(place, call ? 'SubPlan' : 'InitPlan', subplanHeading(subplan, statement)));
  };

  const describe = (place: Place, relationship?: Relationship, name?: string): PlanNode => {
    const { node, parent } = place;
    const { draft } = new NodeDescription(survey, place);
    if (relationship) draft.relationship = relationship;
    if (name) draft.subplanName = name;

    const children: PlanNode[] = [];
    for (const subplan of node.initPlans) addSubplan(children, subplan, place, null);
    node.children.forEach((_, i) => children.push(describe(placeOfChild(place, i), relationshipOf(node, i))));
    if (node.kind === 'hash' && parent?.node.kind === 'hash-join' && plan.subplans.size > 0) {
      // The Hash computes the inner operands of its join's conditions.
      const keys = parent.node.conditions.map(({ args }) => args[1]);
      for (const call of subplanCallsIn([keys])) addSubplan(children, call.subplan, parent, call);
    }
    for (const call of survey.calls.get(node) ?? []) addSubplan(children, call.subplan, place, call);
    if (children.length === 0 && survey.calls.get(node)?.length) draft.repeatsSubplan = true;
    const jit = parent === null && summarizeJit(survey);
    if (jit) draft.jit = jit;
    draft.children = Object.freeze(children);
    return Object.freeze(draft) as PlanNode;
  };

  return describe({ node: plan.root, parent: null, call: null });
}
