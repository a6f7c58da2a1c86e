import type { PhysicalNode, PhysicalPlan } from '../plan/nodes.js';
import type { SubPlan, SubPlanExpr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import { LazySet } from '../support/small-maps.js';
import { NodeDescription } from './describe-node.js';
import { summarizeJit } from './jit/jit.js';
import { type Place, placeOfChild } from './node-scope.js';
import { planOfSubplan, type PlanSurvey, surveyPlan } from './plan-survey.js';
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
  return new PlanDescription(surveyPlan(plan, statement, verbose)).describe({
    node: plan.root,
    parent: null,
    call: null,
  });
}

class PlanDescription {
  private readonly printed = new LazySet<number>();

  constructor(private readonly survey: PlanSurvey) {}

  describe(place: Place, relationship?: Relationship, name?: string): PlanNode {
    const { survey } = this;
    const { node } = place;
    const { draft } = new NodeDescription(survey, place);
    if (relationship) draft.relationship = relationship;
    if (name) draft.subplanName = name;

    const hasSubplans = survey.plan.subplans.size > 0;
    const children: PlanNode[] = [];
    if (hasSubplans) for (const subplan of node.initPlans) this.addSubplan(children, subplan, place, null);
    node.children.forEach((_, i) => children.push(this.describe(placeOfChild(place, i), relationshipOf(node, i))));
    if (hasSubplans && this.addCalled(children, place) && children.length === 0) draft.repeatsSubplan = true;
    const jit = place.parent === null && summarizeJit(survey);
    if (jit) draft.jit = jit;
    draft.children = Object.freeze(children);
    return Object.freeze(draft) as PlanNode;
  }

  /** Returns whether the node's own expressions call any subplan. */
  private addCalled(children: PlanNode[], place: Place): boolean {
    const { node, parent } = place;
    if (node.kind === 'hash' && parent?.node.kind === 'hash-join') {
      // The Hash computes the inner operands of its join's conditions.
      const keys = parent.node.conditions.map(({ args }) => args[1]);
      for (const call of subplanCallsIn([keys])) this.addSubplan(children, call.subplan, parent, call);
    }
    const calls = this.survey.calls.get(node) ?? [];
    for (const call of calls) this.addSubplan(children, call.subplan, place, call);
    return calls.length > 0;
  }

  /** A subplan that several expressions call is printed under the first. */
  private addSubplan(children: PlanNode[], subplan: SubPlan, parent: Place, call: SubPlanExpr | null): void {
    const { plan, statement } = this.survey;
    if (this.printed.has(subplan.id)) return;
    this.printed.add(subplan.id);
    const place = { node: planOfSubplan(plan, subplan), parent, call };
    children.push(this.describe(place, call ? 'SubPlan' : 'InitPlan', subplanHeading(subplan, statement)));
  }
}
