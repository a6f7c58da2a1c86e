// Prints the conditions of a scan that may be in no plan.
import { printExpr } from '../../../explain/print-expr.js';
import type { PrintScope } from '../../../explain/print-scope.js';
import { subplanReference } from '../../../explain/print-scope.js';
import { RelationNames } from '../../../explain/relation-names.js';
import type { PlannerLevel } from '../../../paths/level.js';
import type { Expr, SubPlan } from '../../../query/expr.js';
import { forEachQueryExpr } from '../../../query/query-traverse.js';
import { forEachNode } from '../../../query/traverse.js';
import { quoteIdentifier } from '../../../support/identifiers.js';

/** A list of a thousand ids would bury the sentence that it stands in. */
const MAX_LENGTH = 160;

export class Spelling {
  private readonly names: RelationNames;
  /** What each `exec-param` stands for. */
  private readonly params = new Map<number, Expr | string>();

  constructor(private readonly levels: readonly PlannerLevel[]) {
    const entries = levels.flatMap(({ query, allScans }) => [
      ...query.relations,
      ...allScans.map(({ entry }) => entry),
    ]);
    this.names = new RelationNames(entries, () => false);
    for (const { query, context, allScans } of levels) {
      for (const initPlan of context.initPlans) this.nameOutputs(initPlan);
      for (const { id, value } of allScans.flatMap(({ subquery }) => subquery?.outerValues ?? []))
        this.params.set(id, value);
      forEachQueryExpr(query, (expr) =>
        forEachNode(expr, (node) => {
          if (node.kind !== 'subplan') return;
          this.nameOutputs(node.subplan);
          node.subplan.inputs.forEach((id, i) => this.params.set(id, node.args[i + Number(node.hasTest)]));
        }),
      );
    }
  }

  /** The columns of `own` go without their table's name. */
  print(own: number, expr: Expr): string {
    const { names } = this;
    const scope: PrintScope = {
      statement: this.levels[0].statement,
      column: ({ rel, column }) =>
        (rel === own ? '' : `${quoteIdentifier(names.alias(rel))}.`) + names.column(rel, column, false),
      input() {
        throw new Error('an input reference outside a plan');
      },
      param: ({ id }) => {
        const value = this.params.get(id) ?? '(subquery)';
        return typeof value === 'string' ? value : { expr: value, scope };
      },
      windowName: (window) => `w${window}`,
    };
    const text = printExpr(expr, scope, true);
    return text.length > MAX_LENGTH ? `${[...text].slice(0, MAX_LENGTH).join('')}...` : text;
  }

  private nameOutputs(subplan: SubPlan): void {
    subplan.outputs.forEach((id, i) => this.params.set(id, `(${subplanReference(subplan)}).col${i + 1}`));
  }
}
