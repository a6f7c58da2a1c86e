// In PostgreSQL: set_deparse_context_plan, in ruleutils.c.
import type { PhysicalNode } from '../plan/nodes.js';
import type { ColumnRef, ExecParam, InputRef, SubPlanExpr } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { Relids } from '../support/relids.js';
import type { PlanSurvey } from './plan-survey.js';
import type { Located, PrintScope } from './print-scope.js';

/** A node and the way down to it from the root. */
export interface Place {
  readonly node: PhysicalNode;
  readonly parent: Place | null;
  /** Set if the node is the top of a SubPlan: the expression of `parent` that calls it. */
  readonly call: SubPlanExpr | null;
}

export function placeOfChild(parent: Place, child: number): Place {
  return { node: parent.node.children[child], parent, call: null };
}

/** Reads the references in one plan node's expressions. */
export class NodeScope implements PrintScope {
  readonly statement: Statement;

  constructor(
    private readonly survey: PlanSurvey,
    private readonly place: Place,
    /** Whether columns are printed with their relation. */
    private readonly qualified: boolean,
    /** The parents of the Appends that the reference came down through. Seen from above, a child's column is theirs. */
    private readonly appended: Relids = Relids.EMPTY,
  ) {
    this.statement = survey.statement;
  }

  column({ rel, column }: ColumnRef): string {
    const { names, plan } = this.survey;
    if (this.appended.isEmpty) return names.column(rel, column, this.qualified);
    let [top, topColumn] = [rel, column];
    for (let parent = plan.parents.get(top); parent !== undefined; parent = plan.parents.get(top)) {
      const number = names.counterpart(top, topColumn, parent);
      if (number === undefined) break;
      [top, topColumn] = [parent, number];
    }
    return this.appended.has(top)
      ? names.column(top, topColumn, this.qualified)
      : names.column(rel, column, this.qualified);
  }

  input({ side, position }: InputRef): Located {
    const { node } = this.place;
    if (side === 'index' && node.kind === 'index-only-scan') return { expr: node.indexColumns[position], scope: this };
    const child = placeOfChild(this.place, side === 'inner' && node.children.length > 1 ? 1 : 0);
    const appends = node.kind === 'append' || node.kind === 'merge-append';
    const appended = appends ? this.appended.union(node.parents) : this.appended;
    return { expr: child.node.targets[position], scope: new NodeScope(this.survey, child, this.qualified, appended) };
  }

  param({ id }: ExecParam): Located | string {
    for (let { node, parent, call } = this.place; parent; { node, parent, call } = parent) {
      let expr;
      if (call) {
        const position = call.subplan.inputs.indexOf(id);
        if (position >= 0) expr = call.args[position + (call.hasTest ? 1 : 0)];
      } else if (parent.node.kind === 'nested-loop' && parent.node.children[1] === node) {
        expr = parent.node.params.find((param) => param.id === id)?.value;
      }
      if (expr) return { expr, scope: new NodeScope(this.survey, parent, true, this.appended) };
    }
    return this.survey.results.get(id) ?? `$${this.statement.ids.labels.slotOf(id)}`;
  }

  windowName(window: number): string {
    const { node } = this.place;
    if (!this.statement.profile.showsWindowDefinitions) return '(?)';
    return node.kind === 'window' && node.window === window ? quoteIdentifier(node.name) : '?';
  }
}
