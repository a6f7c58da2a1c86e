// In PostgreSQL: subquery_planner, in planner.c.
import type { StatementGuide } from '../hints/guides/statement-guide.js';
import type { Demand, LevelContext, PlannedCte, PlannedQuery, PlannedSubquery } from '../paths/context.js';
import type { LevelGuide } from '../paths/guide.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';
import type { PlanAssembly } from '../plan/assembly.js';
import type { Expr, SubPlan } from '../query/expr.js';
import { parallelSafety } from '../query/properties.js';
import { belongsTo, relationsWithin, substituteInQuery } from '../query/query-traverse.js';
import type { Cte, Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { forEachNode, mapShared } from '../query/traverse.js';
import { foldConstants } from '../rewrite/folding/fold.js';
import { prepareQuery } from '../rewrite/prepare.js';
import type { JoinSearcher } from '../search/join-searcher.js';
import type { LazyMap, LazySet } from '../support/small-maps.js';
import { planLevel } from '../upper/plan-level.js';
import { detachSubquery } from './outer-values.js';
import { SublinkPlanner } from './sublinks.js';

/** What all levels of one statement share. */
export interface Planning {
  readonly statement: Statement;
  readonly searcher: JoinSearcher;
  readonly assembly: PlanAssembly;
  readonly guide: StatementGuide | null;
  readonly allowsParallel: boolean;
  /** Whether nothing in the statement's text is barred from workers. */
  readonly isAllParallelSafe: boolean;
  readonly ctes: LazyMap<number, PlannedCte>;
  /** The `exec-param`s that survived constant folding, in order of first use. */
  readonly usedParams: LazySet<number>;
}

/** Plans one query level, and through further instances the levels within it. */
export class LevelPlanner implements LevelContext {
  readonly statement: Statement;
  readonly allowsParallel: boolean;
  readonly isTopLevel: boolean;
  readonly hasWithClause: boolean;
  readonly initPlans: SubPlan[] = [];
  seedPath: Path | null = null;
  private readonly sublinks: SublinkPlanner;

  constructor(
    private readonly planning: Planning,
    private readonly query: Query,
    private readonly parent: LevelPlanner | null = null,
    readonly name: string | null = null,
    private readonly definedCte: Cte | null = null,
  ) {
    this.statement = planning.statement;
    this.allowsParallel = planning.allowsParallel;
    this.isTopLevel = parent === null;
    this.hasWithClause = query.ctes.length > 0;
    this.sublinks = new SublinkPlanner(this, planning.assembly);
  }

  plan(demand: Demand): PlannedQuery {
    const prepared = prepareQuery(this.query, this.statement, {
      planCtes: (ctes) => ctes.forEach((cte) => this.planCte(cte)),
      finishExpr: (expr) => this.finishExpr(expr),
    });
    const request = {
      wanted: demand.wanted,
      sortedFor: demand.sortedFor,
      hasHaving: this.query.having.length > 0,
      isRecursive: this.definedCte?.recursive ?? false,
    };
    return planLevel(this.finishLateralPlaceholders(prepared), this, request);
  }

  planSubquery(subquery: Query, demand: Demand, name: string | null): PlannedSubquery {
    const { query, outerValues } = detachSubquery(subquery, this.query.id, this.statement.ids);
    const { level, rel } = new LevelPlanner(this.planning, query, this, name).plan(demand);
    const used = outerValues.length === 0 ? [] : this.planning.usedParams.members;
    return { level, rel, outerValues: used.flatMap((id) => outerValues.find((value) => value.id === id) ?? []) };
  }

  nested(name: string | null): LevelContext {
    return new LevelPlanner(this.planning, this.query, this, name);
  }

  guideFor(level: PlannerLevel): LevelGuide | null {
    return this.planning.guide?.guideFor(level) ?? null;
  }

  searchJoins(level: PlannerLevel): Rel {
    return this.planning.searcher.joinAll(level);
  }

  cte(id: number): PlannedCte {
    const planned = this.planning.ctes.get(id);
    if (!planned) throw new Error(`CTE ${id} has not been planned`);
    return planned;
  }

  seedRows(cte: number): number {
    const rows = this.definedCte?.id === cte ? this.seedPath?.rows : this.parent?.seedRows(cte);
    if (rows === undefined) throw new Error(`CTE ${cte} has no non-recursive term yet`);
    return rows;
  }

  isParallelSafe(expr: Expr): boolean {
    if (!this.allowsParallel) return false;
    if (this.planning.isAllParallelSafe && this.statement.ids.issued('param') === 0) return true;
    return parallelSafety(expr, new Set(this.initPlanOutputs())) === 'safe';
  }

  /** The leader computes these before it starts the workers. */
  private initPlanOutputs(): number[] {
    return [...this.initPlans.flatMap(({ outputs }) => outputs), ...(this.parent?.initPlanOutputs() ?? [])];
  }

  private finishExpr(expr: Expr): Expr {
    const finished = this.sublinks.planWithin(expr);
    if (!this.isTopLevel)
      forEachNode(finished, (node) => void (node.kind === 'exec-param' && this.planning.usedParams.add(node.id)));
    return finished;
  }

  /** A lateral subquery may hold the only copy of one of this level's placeholders, which no pass has yet touched. */
  private finishLateralPlaceholders(query: Query): Query {
    const relations = mapShared(query.relations, (entry) => {
      if (entry.kind !== 'subquery' || !entry.lateral) return entry;
      const inside = relationsWithin(entry.query);
      const finish = (node: Expr): Expr | undefined =>
        node.kind === 'placeholder' && !belongsTo(node, inside)
          ? { ...node, args: [this.finishExpr(foldConstants(node.args[0], this.statement))] }
          : undefined;
      return { ...entry, query: substituteInQuery(entry.query, finish) };
    });
    return relations === query.relations ? query : { ...query, relations };
  }

  /** A CTE that is not inlined runs once, to its end, whoever reads it. */
  private planCte(cte: Cte): void {
    if (cte.references === 0 && cte.query.modification === null) return;
    const { assembly, ctes } = this.planning;
    const { ids, profile } = this.statement;
    const name = profile.namesSubplansByKind ? ids.labels.ownName(cte.name) : cte.name;
    // The one by which a recursive term finds its work table.
    if (cte.recursive) ids.labels.reserveSlots(1);
    const { level, rel } = new LevelPlanner(this.planning, cte.query, this, name, cte).plan({ wanted: 0 });
    const root = assembly.draftLevel(level, rel.cheapest);
    const subplan: SubPlan = {
      id: ids.next('subplan'),
      role: 'cte',
      mode: 'array',
      name,
      hashed: false,
      inputs: [],
      outputs: [ids.nextPlacedParam()],
      startupCost: 0,
      perCallCost: root.total,
      parallelSafe: false,
    };
    assembly.addSubplan(subplan, level, root);
    this.initPlans.push(subplan);
    ctes.set(cte.id, { subplan, level, path: rel.cheapest });
  }
}
