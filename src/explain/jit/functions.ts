// The functions that JIT compilation makes while the executor sets up a plan, which is as far as a plain EXPLAIN gets:
// one for each expression, and one more for each packed row that it reads. In PostgreSQL: ExecInitNode, llvmjit_expr.c.
import type { Aggregate, ModifyTable, PhysicalNode } from '../../plan/nodes.js';
import type { AggregateExpr, Expr, SubPlanExpr } from '../../query/expr.js';
import { conjuncts } from '../../query/build.js';
import { aggregateParts } from '../../query/parts.js';
import { returnsSet } from '../../query/properties.js';
import { distinctExprs } from '../../query/equal.js';
import { collect, forEachNode } from '../../query/traverse.js';
import { isAggregate } from '../../upper/aggregates.js';
import type { PlanSurvey } from '../plan-survey.js';
import { isPacked, projects, resultForm, type RowForm, scannedForm } from './slots.js';

/** The rows that a node's expressions can read. */
type Rows = Readonly<Record<'scan' | 'outer' | 'inner' | 'index', RowForm>>;

export class CompiledFunctions {
  expressions = 0;
  /** Those that take a row apart. */
  deformers = 0;

  constructor(private readonly survey: PlanSurvey) {}

  addPlan(node: PhysicalNode): void {
    for (const child of node.children) this.addPlan(child);
    const rows = this.rowsOf(node);
    if (this.computesTargets(node)) this.add(node.targets, rows);
    this.addConditions(node.filter, rows);
    this.addOwn(node, rows);
  }

  private rowsOf(node: PhysicalNode): Rows {
    const { survey } = this;
    const [outer = 'varying', inner = 'varying'] = node.children.map((child) => resultForm(survey, child));
    const rows = { scan: scannedForm(survey, node), outer, inner, index: 'virtual' } as const;
    if (node.kind === 'window') return { ...rows, outer: 'minimal' };
    // An aggregate that sorts for itself reads minimal rows in its later passes.
    const changesForm = node.kind === 'aggregate' && outer !== 'minimal' && node.rollups?.some(({ sort }) => sort);
    return changesForm || node.kind === 'gather' || node.kind === 'gather-merge' ? { ...rows, outer: 'varying' } : rows;
  }

  private computesTargets(node: PhysicalNode): boolean {
    if (node.kind === 'bitmap-index-scan' || node.kind === 'worktable-scan') return false;
    if ('rel' in node || node.kind === 'gather' || node.kind === 'gather-merge') return projects(this.survey, node);
    return 'joinType' in node || ['result', 'group', 'aggregate', 'window'].includes(node.kind);
  }

  private addOwn(node: PhysicalNode, rows: Rows): void {
    const { compilesHashing } = this.survey.statement.profile;
    if ('joinFilter' in node) this.addConditions(node.joinFilter, rows);
    switch (node.kind) {
      case 'index-scan':
        this.addEach(node.orderBy, rows);
        return this.addConditions(node.conditions, rows);
      case 'index-only-scan':
        return this.addConditions(node.conditions, rows);
      case 'bitmap-heap-scan':
        return this.addConditions(node.recheck, rows);
      case 'tid-scan':
      case 'tid-range-scan':
        return this.addFixed(node.conditions.length);
      case 'sample-scan':
        return this.addFixed(node.sample.seed ? 2 : 1);
      case 'function-scan':
        return this.addEach(node.calls.flatMap(operandsOfCall), rows);
      case 'project-set':
        return this.addEach(
          node.targets.flatMap((target) => (returnsSet(target) ? target.args : target)),
          rows,
        );
      case 'merge-join':
        return this.addEach(
          node.conditions.flatMap(({ args }) => args),
          rows,
        );
      case 'hash-join': {
        this.addConditions(node.conditions, rows);
        // The Hash computes its keys from the rows that it gets, not from those that it stores.
        const keyRows = { ...rows, inner: resultForm(this.survey, node.children[1].children[0]) };
        for (const keys of [0, 1].map((side) => node.conditions.map(({ args }) => args[side]))) {
          if (compilesHashing) this.add(keys, keyRows);
          else this.addEach(keys, keyRows);
        }
        return;
      }
      case 'memoize':
        this.addEach(node.keys, rows);
        return this.addFixed(1, 1);
      case 'result':
        return this.addConditions(node.oneTimeFilter, rows);
      case 'group':
      case 'unique':
        return this.addFixed(Math.min(node.keys.length, 1));
      case 'aggregate':
        return this.addAggregation(node, rows);
      case 'window':
        this.addConditions(node.runConditions, rows);
        this.addEach([node.frame?.start.offset ?? [], node.frame?.end.offset ?? []].flat(), rows);
        return this.addFixed(Math.min(node.partitionBy.length, 1) + Math.min(node.orderBy.length, 1));
      case 'set-op':
        if (node.strategy === 'hashed') return this.addHashTable(node);
        return this.addFixed(node.children.length === 1 ? 1 : 0);
      case 'recursive-union':
        return node.all ? undefined : this.addHashTable(node);
      case 'limit':
        this.addEach([node.offset ?? [], node.limit ?? []].flat(), rows);
        return this.addFixed(Number(node.withTies));
      case 'modify':
        return this.addModification(node);
    }
  }

  /** A comparison of a stored row with a new one, and where hashing is compiled that too. */
  private addHashTable({ children }: PhysicalNode): void {
    if (!this.survey.statement.profile.compilesHashing) return this.addFixed(1, 1);
    const [form, ...others] = children.map((child) => resultForm(this.survey, child));
    const packedInput = Number(isPacked(form) && others.every((other) => other === form));
    this.addFixed(2, 1 + 2 * packedInput);
  }

  /** The hash tables themselves are not set up for EXPLAIN. */
  private addAggregation(node: Aggregate, rows: Rows): void {
    const calls = distinctExprs(collect([...node.targets, ...node.filter], isAggregate)) as AggregateExpr[];
    const fed = calls.flatMap(({ args, directCount }) => args.slice(directCount));
    const sorted = node.rollups?.filter(({ hashed }) => !hashed).map(({ sets }) => sets);
    const passes = sorted ?? (node.strategy === 'hashed' ? [] : [[node.keys]]);
    for (let pass = 0; pass < Math.max(passes.length, 1); pass++) this.add(fed, rows);
    for (const sets of passes) this.addFixed(new Set(sets.map(({ length }) => length).filter(Boolean)).size);
    for (const call of calls) {
      this.addEach(aggregateParts(call).direct, rows);
      if (call.distinct.length > 1) this.addFixed(1);
    }
  }

  /** Its expressions read the table's row, which is packed only for the first table written. */
  private addModification({ modification, written, children }: ModifyTable): void {
    const { returning, onConflict, merge, checks } = modification;
    const rows = {
      scan: 'varying',
      outer: resultForm(this.survey, children[0]),
      inner: 'varying',
      index: 'virtual',
    } as const;
    for (let table = 0; table < written.length; table++) {
      if (returning.length > 0)
        this.add(
          returning.map(({ expr }) => expr),
          rows,
        );
      for (const check of checks) this.addConditions(check, rows);
      for (const { command, quals, values } of merge?.actions ?? []) {
        this.addConditions(quals, rows);
        if (command === 'insert' || command === 'update') this.add(values, rows);
      }
    }
    if (onConflict?.action !== 'update') return;
    this.add(onConflict.values, rows);
    this.addConditions(onConflict.quals, rows);
  }

  private addFixed(expressions: number, deformers = 0): void {
    this.expressions += expressions;
    this.deformers += deformers;
  }

  private addConditions(conditions: readonly Expr[], rows: Rows): void {
    if (conditions.length > 0) this.add(conditions, rows);
  }

  private addEach(exprs: readonly Expr[], rows: Rows): void {
    for (const expr of exprs) this.add([expr], rows);
  }

  /** One function that computes all of `exprs`. */
  private add(exprs: readonly Expr[], rows: Rows): void {
    const read = new Set<keyof Rows>();
    for (const expr of exprs) {
      forEachNode(expr, (node) => {
        if (node.kind === 'input') read.add(node.side);
        if (node.kind === 'column' && node.column > 0) read.add('scan');
        if (node.kind === 'subplan') this.addSubplanCall(node, rows);
        if (node.kind === 'window-call') this.addEach(node.args, rows);
        return node.kind === 'aggregate' || node.kind === 'grouping' || node.kind === 'window-call'
          ? 'skip'
          : undefined;
      });
    }
    this.addFixed(1, [...read].filter((side) => isPacked(rows[side])).length);
  }

  private addSubplanCall({ subplan, hasTest, args }: SubPlanExpr, rows: Rows): void {
    const { compilesHashing } = this.survey.statement.profile;
    // Compiled hashing came together with passing a subplan's arguments within the calling expression.
    this.addEach(args.slice(0, compilesHashing ? Number(hasTest) : undefined), rows);
    if (!subplan.hashed) return;
    this.add(
      conjuncts(args[0]).map((test) => test.args[0]),
      rows,
    );
    this.addFixed(compilesHashing ? 3 : 2, 1);
  }
}

function operandsOfCall(expr: Expr): readonly Expr[] {
  return expr.kind === 'call' ? expr.args : [expr];
}
