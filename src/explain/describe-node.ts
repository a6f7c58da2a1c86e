// In PostgreSQL: ExplainNode, in explain.c.
import type {
  Aggregate,
  FunctionScan,
  ModifyTable,
  PhysicalNode,
  Replaced,
  SortColumn,
  WindowAgg,
} from '../plan/nodes.js';
import { isTableFunction } from '../query/properties.js';
import type { Expr } from '../query/expr.js';
import type { FrameBound } from '../query/query.js';
import { substitute } from '../query/traverse.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { paramsEvaluatedFor } from './gather-params.js';
import { NodeScope, type Place, placeOfChild } from './node-scope.js';
import type { PlanSurvey } from './plan-survey.js';
import type { NodeType, PlanNode, PlanTarget } from './plan-tree.js';
import { printExpr, printJunction } from './print-expr.js';
import { printOrder } from './print-order.js';

export type NodeFields = { -readonly [Field in keyof PlanNode]?: PlanNode[Field] };

type ConditionField =
  | 'filter'
  | 'joinFilter'
  | 'oneTimeFilter'
  | 'conflictFilter'
  | 'orderBy'
  | `${'index' | 'recheck' | 'tid' | 'hash' | 'merge' | 'run'}Condition`;

const NODE_TYPES: Record<PhysicalNode['kind'], NodeType> = {
  'seq-scan': 'Seq Scan',
  'foreign-scan': 'Foreign Scan',
  'sample-scan': 'Sample Scan',
  'tid-scan': 'Tid Scan',
  'tid-range-scan': 'Tid Range Scan',
  'index-scan': 'Index Scan',
  'index-only-scan': 'Index Only Scan',
  'bitmap-heap-scan': 'Bitmap Heap Scan',
  'bitmap-index-scan': 'Bitmap Index Scan',
  'bitmap-and': 'BitmapAnd',
  'bitmap-or': 'BitmapOr',
  'subquery-scan': 'Subquery Scan',
  'function-scan': 'Function Scan',
  'values-scan': 'Values Scan',
  'cte-scan': 'CTE Scan',
  'worktable-scan': 'WorkTable Scan',
  'nested-loop': 'Nested Loop',
  'merge-join': 'Merge Join',
  'hash-join': 'Hash Join',
  hash: 'Hash',
  materialize: 'Materialize',
  memoize: 'Memoize',
  sort: 'Sort',
  'incremental-sort': 'Incremental Sort',
  append: 'Append',
  'merge-append': 'Merge Append',
  'recursive-union': 'Recursive Union',
  'set-op': 'SetOp',
  gather: 'Gather',
  'gather-merge': 'Gather Merge',
  result: 'Result',
  'project-set': 'ProjectSet',
  group: 'Group',
  unique: 'Unique',
  aggregate: 'Aggregate',
  window: 'WindowAgg',
  limit: 'Limit',
  'lock-rows': 'LockRows',
  modify: 'ModifyTable',
};

const JOIN_TYPES = {
  inner: 'Inner',
  left: 'Left',
  right: 'Right',
  full: 'Full',
  semi: 'Semi',
  anti: 'Anti',
  'right-semi': 'Right Semi',
  'right-anti': 'Right Anti',
} as const;
const STRATEGIES = { plain: 'Plain', sorted: 'Sorted', hashed: 'Hashed', mixed: 'Mixed' } as const;
const PARTIAL_MODES = { simple: 'Simple', partial: 'Partial', final: 'Finalize' } as const;
const SET_COMMANDS = { intersect: 'Intersect', except: 'Except' } as const;
const OPERATIONS = { insert: 'Insert', update: 'Update', delete: 'Delete', merge: 'Merge' } as const;

/** Nodes whose output VERBOSE does not list. */
const WITHOUT_OUTPUT = new Set<PhysicalNode['kind']>(['append', 'merge-append', 'recursive-union']);

const { freeze } = Object;

/** Fills in what EXPLAIN says of one node, apart from its children. */
export class NodeDescription {
  readonly draft: NodeFields;
  private readonly qualified: boolean;
  /** Where conditions are read. A scan's own columns go without their relation. */
  private readonly scope: NodeScope;

  constructor(
    private readonly survey: PlanSurvey,
    private readonly place: Place,
  ) {
    const { node } = place;
    const scans = node.kind === 'gather' || node.kind === 'gather-merge' || 'rel' in node;
    this.qualified = survey.plan.hasManyRelations || survey.verbose;
    this.scope = new NodeScope(survey, place, scans ? survey.verbose || node.kind === 'subquery-scan' : this.qualified);
    this.draft = {
      type: NODE_TYPES[node.kind],
      startupCost: node.startup,
      totalCost: node.total,
      rows: node.rows,
      width: node.width,
      parallelAware: node.parallelAware,
      disabled: node.disabled > node.children.reduce((sum, child) => sum + child.disabled, 0),
    };
    if ('rel' in node && node.kind !== 'bitmap-index-scan') this.addTarget(this.draft, node.rel);
    if (survey.verbose) this.addOutput(node);
    this.addDetails(node);
    this.addCondition('filter', node.filter);
  }

  private addDetails(node: PhysicalNode): void {
    const { draft } = this;
    switch (node.kind) {
      case 'index-scan':
      case 'index-only-scan':
        draft.index = node.index.name;
        draft.scanDirection = node.backward ? 'Backward' : 'Forward';
        if (node.index.method !== 'btree' && !this.survey.statement.profile.scansAnyIndexForward)
          draft.scanDirection = 'NoMovement';
        this.addCondition('indexCondition', node.conditions);
        return this.addCondition('orderBy', node.orderBy);
      case 'bitmap-index-scan':
        draft.index = node.index.name;
        return this.addCondition('indexCondition', node.conditions);
      case 'bitmap-heap-scan':
        return this.addCondition('recheckCondition', node.recheck);
      case 'tid-scan':
      case 'tid-range-scan':
        return this.addCondition('tidCondition', node.conditions, node.kind === 'tid-scan' ? 'or' : 'and');
      case 'sample-scan': {
        const { method, percent, seed } = node.sample;
        const parameters = freeze([this.print(percent)]);
        draft.sampling = freeze(seed ? { method, parameters, seed: this.print(seed) } : { method, parameters });
        return;
      }
      case 'function-scan':
        return this.addFunction(node);
      case 'nested-loop':
      case 'merge-join':
      case 'hash-join':
        draft.joinType = JOIN_TYPES[node.joinType];
        draft.innerUnique = node.innerUnique;
        if (node.kind === 'merge-join') this.addCondition('mergeCondition', node.conditions);
        if (node.kind === 'hash-join') this.addCondition('hashCondition', node.conditions);
        return this.addCondition('joinFilter', node.joinFilter);
      case 'memoize':
        draft.cacheKey = node.keys.map((key) => this.print(key)).join(', ');
        draft.cacheMode = node.binary ? 'binary' : 'logical';
        if (node.estimates) draft.cacheEstimates = freeze(node.estimates);
        return;
      case 'sort':
      case 'incremental-sort': {
        draft.sortKey = this.sortKeys(this.place, node.keys);
        const presorted = node.keys.slice(0, node.presorted).map((key) => key.position);
        if (presorted.length) draft.presortedKey = this.keys(this.place, presorted);
        return;
      }
      case 'append':
      case 'merge-append':
        if (node.kind === 'merge-append') draft.sortKey = this.sortKeys(this.place, node.keys);
        draft.subplansRemoved = node.removedAtStartup ?? 0;
        return;
      case 'gather':
      case 'gather-merge':
        draft.workersPlanned = node.workers;
        if (!this.survey.statement.profile.namesSubplanResults) this.addEvaluatedParams(node);
        if (node.kind === 'gather') draft.singleCopy = node.singleCopy;
        return;
      case 'result':
        if (node.replaced && this.survey.statement.profile.showsReplacedNodes) this.addReplaced(node.replaced);
        return this.addCondition('oneTimeFilter', node.oneTimeFilter);
      case 'group':
        if (node.keys.length) draft.groupKey = this.inputKeys(node.keys);
        return;
      case 'aggregate':
        return this.addAggregation(node);
      case 'window':
        if (this.survey.statement.profile.showsWindowDefinitions) draft.window = this.windowDefinition(node);
        return this.addCondition('runCondition', node.runConditions);
      case 'set-op':
        draft.strategy = STRATEGIES[node.strategy];
        draft.command = node.all ? `${SET_COMMANDS[node.command]} All` : SET_COMMANDS[node.command];
        return;
      case 'modify':
        return this.addModification(node);
    }
  }

  private addOutput(node: PhysicalNode): void {
    const exprs = node.kind === 'modify' ? this.returned(node) : node.targets;
    if (exprs.length === 0 || WITHOUT_OUTPUT.has(node.kind)) return;
    const scope = new NodeScope(this.survey, this.place, this.survey.plan.hasManyRelations);
    this.draft.output = freeze(exprs.map((expr) => printExpr(expr, scope)));
  }

  /** RETURNING is shown as the first of the tables written computes it. */
  private returned({ modification: { rel, returning }, written: [first = rel] }: ModifyTable): Expr[] {
    const { names } = this.survey;
    const inFirst = (expr: Expr): Expr | undefined =>
      expr.kind === 'column' && expr.rel === rel
        ? { ...expr, rel: first, column: names.counterpart(rel, expr.column, first) ?? expr.column }
        : undefined;
    return returning.map(({ expr }) => substitute(expr, inFirst));
  }

  private addCondition(field: ConditionField, conditions: readonly Expr[], junction: 'and' | 'or' = 'and'): void {
    if (conditions.length) this.draft[field] = printJunction(conditions, junction, this.scope);
  }

  private addEvaluatedParams(gather: PhysicalNode): void {
    const params = paramsEvaluatedFor(this.survey, gather);
    if (params.length) this.draft.paramsEvaluated = freeze(params);
  }

  private addReplaced({ step, relids }: Replaced): void {
    const { plan, names } = this.survey;
    const entries = [...new Set(plan.relations)].filter(({ id, kind }) => relids.has(id) && kind !== 'outer-join');
    // An empty FROM is no scan to speak of.
    if (step === 'Scan' && entries.every(({ kind }) => kind === 'result')) return;
    this.draft.replaces = entries.length ? `${step} on ${entries.map(({ id }) => names.alias(id)).join(', ')}` : step;
  }

  private addFunction({ calls }: FunctionScan): void {
    const { draft } = this;
    const [call] = calls;
    if (calls.length === 1 && call.kind === 'call') {
      draft.functionName = call.fn.name;
      if (isTableFunction(call)) draft.type = 'Table Function Scan';
      else draft.schema = call.fn.schema;
    }
    if (!this.survey.verbose) return;
    const field = draft.type === 'Table Function Scan' ? 'tableFunctionCall' : 'functionCall';
    draft[field] = calls.map((item) => this.print(item)).join(', ');
  }

  private addAggregation({ strategy, split, keys, rollups, plannedPartitions }: Aggregate): void {
    const { draft } = this;
    draft.strategy = STRATEGIES[strategy];
    draft.partialMode = PARTIAL_MODES[split];
    if (strategy === 'hashed' || strategy === 'mixed') draft.plannedPartitions = plannedPartitions;
    if (!rollups) {
      if (keys.length) draft.groupKey = this.inputKeys(keys);
      return;
    }
    const passes = rollups.map(({ hashed, sort, sets }) => ({
      hashed,
      ...(sort?.length ? { sortKey: this.sortKeys(placeOfChild(this.place, 0), sort) } : {}),
      sets: freeze(sets.map((set) => this.inputKeys(set))),
    }));
    draft.groupingSets = freeze(passes.map((pass) => freeze(pass)));
  }

  private addModification({ modification: { command, rel, onConflict }, written }: ModifyTable): void {
    const { draft } = this;
    this.addTarget(draft, rel);
    draft.operation = OPERATIONS[command];
    if (written.some((table) => table !== rel))
      draft.targetTables = freeze(written.map((id) => freeze(this.addTarget({}, id))));
    if (!onConflict) return;
    draft.conflictResolution = onConflict.action === 'nothing' ? 'NOTHING' : 'UPDATE';
    if (onConflict.arbiters.length) draft.conflictArbiterIndexes = freeze(onConflict.arbiters.map(({ name }) => name));
    this.addCondition('conflictFilter', onConflict.quals);
  }

  private addTarget(fields: NodeFields, rel: number): PlanTarget {
    const entry = this.survey.names.entry(rel);
    if (entry.kind === 'table' || entry.kind === 'view') {
      const { name, schema } = entry.kind === 'table' ? entry.table : entry.view;
      fields.relation = name;
      fields.schema = schema;
    } else if (entry.kind === 'cte') fields.cteName = entry.cteName;
    fields.alias = this.survey.names.alias(rel);
    return fields;
  }

  private windowDefinition({ name, partitionBy, orderBy, frame }: WindowAgg): string {
    const parts = [];
    if (partitionBy.length) parts.push(`PARTITION BY ${this.inputKeys(partitionBy).join(', ')}`);
    if (orderBy.length) parts.push(`ORDER BY ${this.inputKeys(orderBy).join(', ')}`);
    if (frame) {
      const bound = ({ kind, offset }: FrameBound): string =>
        (offset ? `${this.print(offset)} ` : '') + kind.toUpperCase();
      parts.push(frame.unit.toUpperCase());
      parts.push(frame.between ? `BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}` : bound(frame.start));
      if (frame.exclude) parts.push(`EXCLUDE ${frame.exclude.toUpperCase()}`);
    }
    return `${quoteIdentifier(name)} AS (${parts.join(' ')})`;
  }

  private print(expr: Expr): string {
    return printExpr(expr, new NodeScope(this.survey, this.place, this.qualified));
  }

  /** The given outputs of the node at `place`. */
  private keys(place: Place, positions: readonly number[]): readonly string[] {
    const scope = new NodeScope(this.survey, place, this.qualified);
    return freeze(positions.map((position) => printExpr(place.node.targets[position], scope, true)));
  }

  private inputKeys(positions: readonly number[]): readonly string[] {
    return this.keys(placeOfChild(this.place, 0), positions);
  }

  private sortKeys(place: Place, columns: readonly SortColumn[]): readonly string[] {
    const keys = this.keys(
      place,
      columns.map((column) => column.position),
    );
    const described = columns.map(({ position, collation, ordering, nullsFirst }, i) => {
      const { type } = place.node.targets[position];
      const collate =
        collation !== null && collation !== type.collation ? ` COLLATE ${quoteIdentifier(collation)}` : '';
      return keys[i] + collate + printOrder(type, ordering, nullsFirst, this.survey.statement);
    });
    return freeze(described);
  }
}
