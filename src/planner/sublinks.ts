// Subqueries that stay in expressions. One that reads nothing from its query runs once, as an InitPlan, if only its
// value is needed; all others are SubPlans.
// In PostgreSQL: make_subplan, in subselect.c.
import { costOfExprs } from '../cost/expression.js';
import { hashedSetBytes } from '../cost/hashed-set.js';
import { bytesOf, hashMemory } from '../cost/pages.js';
import { isBinaryOp } from '../jointree/clause-factory.js';
import type { LevelContext, PlannedSubquery } from '../paths/context.js';
import type { Path } from '../paths/path.js';
import { cheapestFor } from '../paths/rel.js';
import type { PlanAssembly } from '../plan/assembly.js';
import { execParam } from '../plan/builder.js';
import type { DraftNode } from '../plan/draft.js';
import { materialized } from '../plan/materialized.js';
import { conjuncts } from '../query/build.js';
import type { Expr, Sublink, SublinkMode, SubPlan } from '../query/expr.js';
import { hasColumns } from '../query/properties.js';
import { renumberQuery } from '../query/query-traverse.js';
import type { Query } from '../query/query.js';
import { mapArgs, someNode, substitute } from '../query/traverse.js';
import { foldConstants } from '../rewrite/folding/fold.js';
import { existsAsAny, simplifyExists } from '../rewrite/pull-up/exists-to-any.js';
import { clampRows } from '../support/arithmetic.js';
import { canHash } from '../types/equality.js';

/** EXISTS stops at its first row, and ANY and ALL halfway on average. */
const ROWS_WANTED: Readonly<Record<SublinkMode, number>> = {
  exists: 1,
  any: 0.5,
  all: 0.5,
  'row-compare': 0,
  scalar: 0,
  array: 0,
};

const NAME_STEMS: Readonly<Record<SublinkMode, string>> = {
  exists: 'exists',
  any: 'any',
  all: 'all',
  'row-compare': 'rowcompare',
  scalar: 'expr',
  array: 'array',
};

interface NamedSubquery extends PlannedSubquery {
  readonly name: string | null;
}

/** A hashed IN keeps the rows that have a NULL in a second table, which is guessed to be this much of the first. */
const SHARE_WITH_NULLS = 1 / 16;

const STORES_ITS_ROWS: ReadonlySet<DraftNode['kind']> = new Set([
  'materialize',
  'sort',
  'function-scan',
  'cte-scan',
  'worktable-scan',
]);

/** Whether it is the source in `SET (a, b) = (SELECT ...)`. */
function assignsRow({ mode, type, query }: Sublink): boolean {
  return mode === 'scalar' && type !== query.targets[0]?.expr.type;
}

export class SublinkPlanner {
  constructor(
    private readonly context: LevelContext,
    private readonly assembly: PlanAssembly,
  ) {}

  /** The expression with each of its sublinks planned. */
  planWithin(expr: Expr): Expr {
    const node = mapArgs(expr, (arg) => this.planWithin(arg));
    if (node.kind !== 'sublink') return node;
    return this.plan({ ...node, query: this.assembly.claim(node.query, this.context.statement.ids) });
  }

  private plan(sublink: Sublink): Expr {
    const { statement } = this.context;
    const simple = sublink.mode === 'exists' ? simplifyExists(sublink.query, statement) : null;
    const wanted = ROWS_WANTED[sublink.mode];
    const planned = this.planNamed(
      assignsRow(sublink) ? 'multiexpr' : NAME_STEMS[sublink.mode],
      simple ?? sublink.query,
      wanted,
    );
    const direct = this.build(sublink, planned, cheapestFor(planned.rel, wanted));

    // A correlated EXISTS that is called often enough does better as one hashed IN.
    const asAny =
      simple && direct.kind === 'subplan' ? existsAsAny(renumberQuery(simple, statement.ids), statement) : null;
    // Its outputs get their numbers before the parameters within it do.
    const outputs = asAny?.query.targets.map(() => statement.ids.nextPlacedParam());
    const whole = asAny && this.planNamed('exists_to_any', asAny.query, 0);
    if (!asAny || !whole || !this.fitsInMemory(whole.rel.cheapest, true)) return direct;
    const hashed = this.build({ ...sublink, mode: 'any', args: [asAny.test] }, whole, whole.rel.cheapest, outputs);
    return { kind: 'alternatives', type: direct.type, typmod: -1, collation: null, args: [direct, hashed] };
  }

  /** A subquery gets its name before those within it, and its number after them. */
  private planNamed(stem: string, query: Query, wanted: number): NamedSubquery {
    const { ids, profile } = this.context.statement;
    const name = profile.namesSubplansByKind ? ids.labels.numberedName(stem) : null;
    return { ...this.context.planSubquery(query, { wanted }, name), name };
  }

  private build(
    sublink: Sublink,
    { level, outerValues, name }: NamedSubquery,
    path: Path,
    /** Given for an ANY that stands in for an EXISTS. */
    existsOutputs?: readonly number[],
  ): Expr {
    const unknownIsFalse = existsOutputs !== undefined;
    const { mode, type, typmod, collation } = sublink;
    const { ids, settings } = level.statement;
    const isCorrelated = outerValues.length > 0;
    const scansRows = mode === 'any' || mode === 'all';
    const isInitPlan = !isCorrelated && !scansRows;
    const hashed =
      mode === 'any' && !isCorrelated && this.fitsInMemory(path, unknownIsFalse) && this.isHashable(sublink.args[0]);
    let root = this.assembly.draftLevel(level, path);
    if (scansRows && !isCorrelated && !hashed && settings.enable_material && !STORES_ITS_ROWS.has(root.kind))
      root = materialized(this.context.statement, root);

    const hasTest = sublink.args.length > 0;
    const columnCount =
      hasTest || assignsRow(sublink) ? level.query.targets.filter(({ junk }) => !junk).length : Number(isInitPlan);
    const outputs = existsOutputs ?? Array.from({ length: columnCount }, () => ids.nextPlacedParam());
    const test = sublink.args.map((arg) =>
      substitute(arg, (node) =>
        node.kind === 'sublink-output' ? execParam(outputs[node.column - 1], node) : undefined,
      ),
    );
    const args = outerValues.map(({ value }) => this.planWithin(foldConstants(value, level.statement)));

    const testCost = costOfExprs(level, isInitPlan ? [] : test);
    const { startup, perCall } = this.costOf(root, mode, hashed, isCorrelated);
    const subplan: SubPlan = {
      id: ids.next('subplan'),
      role: isInitPlan ? 'initplan' : 'subplan',
      mode,
      name,
      hashed,
      unknownIsFalse,
      inputs: outerValues.map(({ id }) => id),
      outputs,
      startupCost: testCost.startup + startup,
      perCallCost: testCost.perRow + perCall,
      disabled: level.profile.prefersEnabledSubplans ? root.disabled : 0,
      parallelSafe: path.parallelSafe,
    };
    this.assembly.addSubplan(subplan, level, root);
    if (!isInitPlan) return { kind: 'subplan', type, typmod, collation, args: [...test, ...args], subplan, hasTest };
    this.context.initPlans.push(subplan);
    return hasTest ? test[0] : execParam(outputs[0], sublink);
  }

  private costOf(
    root: DraftNode,
    mode: SublinkMode,
    hashed: boolean,
    isCorrelated: boolean,
  ): { startup: number; perCall: number } {
    const { cpu_operator_cost: perOperator } = this.context.statement.settings;
    if (hashed) return { startup: root.total + perOperator * root.rows, perCall: 0 };
    const run = root.total - root.startup;
    const fetching =
      mode === 'exists'
        ? run / clampRows(root.rows)
        : mode === 'any' || mode === 'all'
          ? 0.5 * run + 0.5 * root.rows * perOperator
          : run;
    const startsOnce = !isCorrelated && STORES_ITS_ROWS.has(root.kind);
    return startsOnce ? { startup: root.startup, perCall: fetching } : { startup: 0, perCall: fetching + root.startup };
  }

  private fitsInMemory({ rows, width }: Path, unknownIsFalse: boolean): boolean {
    const { settings, profile } = this.context.statement;
    if (!profile.sizesHashedSetsWithBuckets) return bytesOf(rows, width) <= hashMemory(settings);
    const withNulls = unknownIsFalse ? 0 : hashedSetBytes(Math.max(rows * SHARE_WITH_NULLS, 1), width);
    return hashedSetBytes(rows, width) + withNulls < hashMemory(settings);
  }

  /** Each part of the test must compare a value of the query, on the left, with one of the subquery. */
  private isHashable(test: Expr): boolean {
    const { types } = this.context.statement.catalog;
    return conjuncts(test).every((part) => {
      if (!isBinaryOp(part) || !part.op.fn.strict || !canHash(part.op, part.args[0].type, types)) return false;
      return !someNode(part.args[0], ({ kind }) => kind === 'sublink-output') && !hasColumns(part.args[1]);
    });
  }
}
