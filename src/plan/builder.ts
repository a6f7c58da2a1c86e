import type { Table } from '../catalog/model.js';
import { costOfClause, costOfExprs } from '../cost/expression.js';
import type { BaseRelation } from '../jointree/base-relation.js';
import type { ChildTerms } from '../jointree/child-terms.js';
import type { Clause } from '../jointree/clause.js';
import type { OuterValue } from '../paths/context.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Path } from '../paths/path.js';
import { exprsOf } from '../paths/projection.js';
import { sameValue } from '../paths/row-values.js';
import { NO_ARGS } from '../query/build.js';
import { sameExpr } from '../query/equal.js';
import type { Expr, SubPlan, Typed } from '../query/expr.js';
import { isVariable, substitute, type Variable } from '../query/traverse.js';
import { Relids } from '../support/relids.js';
import { LazyMap } from '../support/small-maps.js';
import type { DraftNode, TargetDemand } from './draft.js';

/** A leakproof condition that costs less than this many operators may be tested before a policy's. */
const CHEAP_OPERATORS = 10;

export function execParam(id: number, { type, typmod, collation }: Typed): Expr {
  return { kind: 'exec-param', type, typmod, collation, args: NO_ARGS, id };
}

/** The parts of plan building that reach beyond one query level. */
export interface PlanServices {
  draftOf(builder: PlanBuilder, path: Path, shape: TargetDemand): DraftNode;
  /** The plan of a subquery in FROM. */
  draftSubquery(rel: number, level: PlannerLevel, path: Path): DraftNode;
  draftLevel(level: PlannerLevel, path: Path): DraftNode;
  addSubplan(subplan: SubPlan, level: PlannerLevel, root: DraftNode): void;
}

/** The state of turning one level's chosen path into a plan. */
export class PlanBuilder {
  /** The relations on the outer side of the nested loops being built. Their values reach inner scans as parameters. */
  driving = Relids.EMPTY;
  /** For those of them that are partitions, as the inner scans name them by their parents. */
  drivingChildren: ChildTerms | null = null;
  /** The parameters that no nested loop has yet undertaken to set. */
  params: OuterValue[] = [];
  /** Aggregates that an InitPlan has computed. */
  readonly precomputed: { readonly expr: Expr; readonly by: Expr }[] = [];
  readonly survivingPartitions = new LazyMap<BaseRelation, ReadonlySet<Table>>();

  constructor(
    readonly level: PlannerLevel,
    readonly services: PlanServices,
  ) {}

  build(path: Path, shape: TargetDemand): DraftNode {
    return this.services.draftOf(this, path, shape);
  }

  targetsOf(path: Path): Expr[] {
    return this.localize(exprsOf(path.output));
  }

  /** The conditions of some clauses, by security level and then cheapest first, gates apart. */
  conditions(clauses: readonly Clause[]): Expr[] {
    if (clauses.length === 0) return [];
    const tested = clauses.filter(({ isGate, expr }) => !isGate && !(expr.kind === 'const' && expr.value === true));
    const cost = (clause: Clause): number => costOfClause(this.level, clause).perRow;
    const cheap = CHEAP_OPERATORS * this.level.settings.cpu_operator_cost;
    const turn = (clause: Clause): number => (clause.mayLeak || cost(clause) >= cheap ? clause.securityLevel : 0);
    if (tested.length > 1) tested.sort((a, b) => turn(a) - turn(b) || cost(a) - cost(b));
    return this.localize(tested.map(({ expr }) => expr));
  }

  cheapestFirst(quals: readonly Expr[]): Expr[] {
    const cost = (qual: Expr): number => costOfExprs(this.level, [qual]).perRow;
    return this.localize(quals.toSorted((a, b) => cost(a) - cost(b)));
  }

  /** Replaces the values that come from elsewhere in the plan with the parameters that carry them. */
  localize(exprs: readonly Expr[]): Expr[] {
    if (exprs.length === 0 || (this.driving.isEmpty && this.precomputed.length === 0)) return exprs.slice();
    const replace = (node: Expr): Expr | undefined => {
      if (node.kind === 'column' && !this.driving.has(node.rel)) return node;
      if (node.kind === 'aggregate') return this.precomputed.find(({ expr }) => sameExpr(expr, node))?.by;
      if (!isVariable(node) || !this.sourceOf(node).isSubsetOf(this.driving)) return undefined;
      return this.paramFor((this.drivingChildren?.expr(node) ?? node) as Variable);
    };
    return exprs.map((expr) => substitute(expr, replace));
  }

  sourceOf(variable: Variable): Relids {
    return variable.kind === 'column'
      ? Relids.of(variable.rel)
      : this.level.graph.placeholders.infoFor(variable).computedAt;
  }

  private paramFor(value: Variable): Expr {
    let param = this.params.find((other) => sameValue(other.value, value));
    if (!param) {
      param = { id: this.level.statement.ids.nextPlacedParam(), value };
      this.params.push(param);
    }
    return execParam(param.id, value);
  }
}
