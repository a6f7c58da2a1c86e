import type { Expr, SubPlan } from '../query/expr.js';
import type { Query, SetOperation } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import type { LevelGuide } from './guide.js';
import type { PlannerLevel } from './level.js';
import type { Ordering, Path } from './path.js';
import type { Rel } from './rel.js';

/** How a query's result will be used. */
export interface Demand {
  /** 0 for all rows, below 1 for that fraction of them, else their number. */
  readonly wanted: number;
  /** The set operation that would like them sorted. */
  readonly sortedFor?: SetOperation;
}

export interface PlannedQuery {
  readonly level: PlannerLevel;
  /** Its paths produce the query's targets, junk included. */
  readonly rel: Rel;
}

/** A value of the enclosing query that a subquery reads through an `exec-param`. */
export interface OuterValue {
  readonly id: number;
  readonly value: Expr;
}

export interface PlannedSubquery extends PlannedQuery {
  readonly outerValues: readonly OuterValue[];
}

export interface PlannedCte {
  readonly subplan: SubPlan;
  readonly level: PlannerLevel;
  readonly path: Path;
}

/** What a query level needs from the levels around it. The planner hands it in, which is how planning recurses. */
export interface LevelContext {
  readonly statement: Statement;
  /** As the server calls the subquery, on versions that name them. */
  readonly name: string | null;
  readonly isTopLevel: boolean;
  /** Whether the level was written with CTEs, even if all have been inlined. */
  readonly hasWithClause: boolean;
  /** Whether the statement may use workers at all. */
  readonly allowsParallel: boolean;
  /** The uncorrelated subqueries and CTEs of this level, which its topmost node runs. */
  readonly initPlans: SubPlan[];
  /** In a recursive CTE, the path of its non-recursive term, once that is known. */
  seedPath: Path | null;
  isParallelSafe(expr: Expr): boolean;
  planSubquery(query: Query, demand: Demand, name: string | null): PlannedSubquery;
  /** A context for a copy of this level that will run as one of its InitPlans. */
  nested(name: string | null): LevelContext;
  /** Null for a statement without hints. */
  guideFor(level: PlannerLevel): LevelGuide | null;
  cte(id: number): PlannedCte;
  /** The rows of the non-recursive term of a CTE that is being planned. */
  seedRows(cte: number): number;
  /** Joins all relations of a level whose scans have their paths. */
  searchJoins(level: PlannerLevel): Rel;
}

/** What the steps above the joins would like of them. */
export interface Goal {
  /** As in `Demand`, with the query's own LIMIT taken into account. */
  wanted: number;
  /** The most rows that can be fetched from the joins, or -1. */
  limit: number;
  /** The order that would help the next step most. */
  order: Ordering;
  groupOrder: Ordering;
  distinctOrder: Ordering;
  setOperationOrder: Ordering;
  /** Those of windows and ORDER BY, if they are worth keeping while an earlier step wants another. */
  laterOrders: readonly Ordering[];
}
