import type { Index } from '../../src/catalog/model.js';
import type {
  IndexScan,
  KeyedJoin,
  NestedLoop,
  PhysicalNode,
  PhysicalPlan,
  SetOp,
  WindowAgg,
} from '../../src/plan/nodes.js';
import type { Expr, SubPlan } from '../../src/query/expr.js';
import { INDEX_PREDICATES, rowsOf } from './database.js';
import type { Contents, Row, Value } from './database.js';
import { evaluate, passes, withParams } from './expressions.js';
import type { Frame } from './expressions.js';
import { groupsOf } from './grouping.js';
import { adjacentGroups, areSortedAlike, comparing, hashedGroups, keyOf, merge, ordersOf } from './ordering.js';

type Params = ReadonlyMap<number, Value>;

/** The rows that a plan yields. It trusts the plan as PostgreSQL's executor would: on order, uniqueness and cache keys. */
export function execute(plan: PhysicalPlan, contents: Contents): Row[] {
  return new Interpreter(plan, contents).run(plan.root, new Map());
}

function valuesOf(exprs: readonly Expr[], frame: Frame): Row {
  return exprs.map((expr) => evaluate(expr, frame));
}

function nullRow({ targets }: PhysicalNode): Row {
  return targets.map(() => null);
}

class Interpreter {
  constructor(
    private readonly plan: PhysicalPlan,
    private readonly contents: Contents,
    /** Below a Gather, which of its processes this is. */
    private readonly worker = { number: 0, of: 1 },
  ) {}

  run(node: PhysicalNode, params: Params): Row[] {
    const base = { params: node.initPlans.reduce(this.initialize, params), run: this.runSubplan };
    const frames = this.framesOf(node, base).filter((frame) => passes(node.filter, frame));
    // These hand their inputs' rows on untouched, whatever their targets say.
    const projects = ![
      'append',
      'merge-append',
      'sort',
      'incremental-sort',
      'unique',
      'limit',
      'hash',
      'materialize',
      'memoize',
      'set-op',
    ].includes(node.kind);
    return frames.map((frame) => (projects ? valuesOf(node.targets, frame) : frame.outer!));
  }

  private readonly runSubplan = ({ id }: Pick<SubPlan, 'id'>, params: Params): Row[] =>
    this.run(this.plan.subplans.get(id)!, params);

  private readonly initialize = (params: Params, subplan: SubPlan): Params => {
    if (subplan.role === 'cte') return params;
    const rows = this.runSubplan(subplan, params);
    const values = subplan.mode === 'exists' ? [rows.length > 0] : (rows[0] ?? subplan.outputs.map(() => null));
    return withParams(params, subplan.outputs, values);
  };

  /** One frame for each row that the node would yield if it had no filter. */
  private framesOf(node: PhysicalNode, base: Frame): Frame[] {
    const input = (): Row[] => this.run(node.children[0], base.params);
    const inputs = (): Row[][] => node.children.map((child) => this.run(child, base.params));
    const passed = (rows: readonly Row[]): Frame[] => rows.map((outer) => ({ ...base, outer }));
    const scanned = (rel: number, rows: readonly Row[]): Frame[] =>
      rows.map((row) => ({ ...base, scanned: { rel, row } }));
    switch (node.kind) {
      case 'seq-scan':
        return scanned(node.rel, this.share(node, this.tableRows(node.rel)));
      case 'index-scan':
      case 'index-only-scan':
        return this.share(node, this.scanIndex(node, base));
      case 'bitmap-heap-scan': {
        const marked = this.bitmap(node.children[0], base);
        return scanned(
          node.rel,
          this.share(
            node,
            this.tableRows(node.rel).filter((row) => marked.includes(row)),
          ),
        );
      }
      case 'subquery-scan':
        return scanned(node.rel, input());
      case 'cte-scan':
        return scanned(node.rel, this.runSubplan({ id: node.subplan }, base.params));
      case 'values-scan':
        return scanned(
          node.rel,
          node.values.map((row) => valuesOf(row, base)),
        );
      case 'nested-loop':
        return this.join(node, base, input(), this.rescanner(node, base));
      case 'merge-join':
      case 'hash-join':
        return node.parallelAware ? this.sharedHashJoin(node, base) : this.keyedJoin(node, base, inputs());
      case 'result':
        return !passes(node.oneTimeFilter, base) ? [] : node.children.length > 0 ? passed(input()) : [base];
      case 'gather':
      case 'gather-merge': {
        const shares = this.inEveryProcess(node.children[0], base.params, node.singleCopy ? 1 : node.workers + 1);
        return passed(node.kind === 'gather' ? shares.reverse().flat() : merge(shares, ordersOf(node.keys)));
      }
      case 'append': {
        // A Parallel Append gives a member that cannot be shared to one process.
        const own = this.share(node, node.children);
        const members = node.children.filter((member) => own.includes(member) || isPartial(member));
        return passed(members.flatMap((member) => this.run(member, base.params)));
      }
      case 'merge-append':
        return passed(merge(inputs(), ordersOf(node.keys)));
      case 'sort':
      case 'incremental-sort': {
        const presorted = node.keys.slice(0, node.presorted).map(({ position }) => position);
        return passed(
          adjacentGroups(input(), presorted).flatMap((rows) => rows.reverse().sort(comparing(ordersOf(node.keys)))),
        );
      }
      case 'unique':
      case 'group':
        return passed(adjacentGroups(input(), node.keys).map(([first]) => first));
      case 'aggregate':
        return groupsOf(node, input()).map((group) => ({ ...base, ...group }));
      case 'window':
        return ranked(node, base, input());
      case 'set-op':
        return passed(combine(node, inputs()));
      case 'limit': {
        const [offset, limit] = [node.offset, node.limit].map(
          (expr) => expr && (evaluate(expr, base) as number | null),
        );
        return passed(
          input()
            .slice(offset ?? 0)
            .slice(0, limit ?? Infinity),
        );
      }
      case 'hash':
      case 'materialize':
      case 'memoize':
        return passed(input());
      default:
        throw new Error(`cannot run a node of kind ${node.kind}`);
    }
  }

  /** What falls to this process. */
  private share<T>({ parallelAware }: PhysicalNode, items: readonly T[]): T[] {
    const { number, of } = this.worker;
    return items.filter((_, i) => !parallelAware || i % of === number);
  }

  private inEveryProcess(node: PhysicalNode, params: Params, of = this.worker.of): Row[][] {
    return Array.from({ length: of }, (_, number) =>
      new Interpreter(this.plan, this.contents, { number, of }).run(node, params),
    );
  }

  /** All processes fill one table and see each other's matches, so the join is done once and its rows are dealt out. */
  private sharedHashJoin(node: KeyedJoin, base: Frame): Frame[] {
    const inputs = node.children.map((child) => this.inEveryProcess(child, base.params).flat());
    return this.share(node, this.keyedJoin(node, base, inputs));
  }

  private tableRows(rel: number): readonly Row[] {
    const entry = this.plan.relations.find(({ id }) => id === rel);
    if (entry?.kind !== 'table') throw new Error(`relation ${rel} is not a table`);
    return rowsOf(this.contents, entry.table.name);
  }

  private indexedRows(rel: number, index: Index): Row[] {
    const orders = index.columns.map(({ column, descending, nullsFirst }) => ({
      position: column!.number - 1,
      descending,
      nullsFirst,
    }));
    return this.tableRows(rel)
      .filter(INDEX_PREDICATES[index.name] ?? (() => true))
      .sort(comparing(orders));
  }

  private scanIndex(node: IndexScan, base: Frame): Frame[] {
    const rows = this.indexedRows(node.rel, node.index);
    const frames = (node.backward ? rows.reverse() : rows).map((row): Frame => {
      const frame = { ...base, scanned: { rel: node.rel, row } };
      return node.kind === 'index-scan' ? frame : { ...base, index: valuesOf(node.indexColumns, frame) };
    });
    return frames.filter((frame) => passes(node.conditions, frame));
  }

  private bitmap(node: PhysicalNode, base: Frame): Row[] {
    if (node.kind === 'bitmap-index-scan') {
      const { rel, index, conditions } = node;
      return this.indexedRows(rel, index).filter((row) => passes(conditions, { ...base, scanned: { rel, row } }));
    }
    const parts = node.children.map((child) => this.bitmap(child, base));
    return node.kind === 'bitmap-or' ? parts.flat() : parts.reduce((a, b) => a.filter((row) => b.includes(row)));
  }

  /** The inner rows for an outer row. A Memoize answers from its cache whenever its keys repeat. */
  private rescanner({ params, children: [, inner] }: NestedLoop, base: Frame): (outer: Row) => Row[] {
    const cache = new Map<string, Row[]>();
    return (outer) => {
      const values = params.map(({ value }) => evaluate(value, { ...base, outer }));
      const given = withParams(
        base.params,
        params.map(({ id }) => id),
        values,
      );
      const key = JSON.stringify(inner.kind === 'memoize' ? valuesOf(inner.keys, { ...base, params: given }) : values);
      if (!cache.has(key)) cache.set(key, this.run(inner, given));
      return cache.get(key)!;
    };
  }

  private keyedJoin(node: KeyedJoin, base: Frame, [outerRows, innerRows]: Row[][]): Frame[] {
    // Each operand of a key must be computable from its own side alone.
    const keysOf = (rows: readonly Row[], side: 'outer' | 'inner'): Row[] =>
      rows.map((row) =>
        node.conditions.map(({ args }) => evaluate(args[side === 'outer' ? 0 : 1], { ...base, [side]: row })),
      );
    const keys = [keysOf(outerRows, 'outer'), keysOf(innerRows, 'inner')];
    if (node.kind === 'merge-join' && !areSortedAlike(keys, node.conditions.length)) {
      throw new Error('the inputs of a merge join are not sorted alike');
    }
    const frames = this.join(node, base, outerRows, () => innerRows, innerRows);
    return node.kind === 'hash-join' ? frames.reverse() : frames;
  }

  private join(
    node: NestedLoop | KeyedJoin,
    base: Frame,
    outerRows: readonly Row[],
    innerFor: (outer: Row) => Row[],
    allInner: readonly Row[] = [],
  ): Frame[] {
    const { joinType, innerUnique, children } = node;
    const conditions = [...(node.kind === 'nested-loop' ? [] : node.conditions), ...node.joinFilter];
    const frames: Frame[] = [];
    const matchedInner = new Set<number>();
    for (const outer of outerRows) {
      let isMatched = false;
      for (const [position, inner] of innerFor(outer).entries()) {
        const frame = { ...base, outer, inner };
        if ((joinType === 'right-semi' && matchedInner.has(position)) || !passes(conditions, frame)) continue;
        isMatched = true;
        matchedInner.add(position);
        if (joinType !== 'anti' && joinType !== 'right-anti') frames.push(frame);
        if (innerUnique || joinType === 'semi') break;
      }
      if (!isMatched && ['left', 'full', 'anti'].includes(joinType))
        frames.push({ ...base, outer, inner: nullRow(children[1]) });
    }
    if (!['right', 'full', 'right-anti'].includes(joinType)) return frames;
    const unmatched = allInner.filter((_, position) => !matchedInner.has(position));
    return [...frames, ...unmatched.map((inner) => ({ ...base, outer: nullRow(children[0]), inner }))];
  }
}

function isPartial({ kind, parallelAware, children }: PhysicalNode): boolean {
  return parallelAware || (kind !== 'gather' && kind !== 'gather-merge' && children.some(isPartial));
}

/** The only window function in the generated queries is `rank()`. */
function ranked({ partitionBy, orderBy, runConditions }: WindowAgg, base: Frame, rows: readonly Row[]): Frame[] {
  return adjacentGroups(rows, partitionBy).flatMap((partition) => {
    const frames: Frame[] = [];
    for (const peers of adjacentGroups(partition, orderBy)) {
      const rank = frames.length + 1;
      if (!passes(runConditions, { ...base, outer: peers[0], rank })) break;
      frames.push(...peers.map((outer) => ({ ...base, outer, rank })));
    }
    return frames;
  });
}

/** Before PostgreSQL 18 there is one input, whose last column says which side a row is from. */
function combine({ command, all, strategy, targets }: SetOp, inputs: Row[][]): Row[] {
  const isTagged = inputs.length === 1;
  const [left, right] = isTagged ? [0, 1].map((side) => inputs[0].filter((row) => row.at(-1) === side)) : inputs;
  const positions = targets.slice(0, isTagged ? -1 : undefined).map((_, i) => i);
  if (strategy === 'sorted' && !areSortedAlike([left, right], positions.length)) {
    throw new Error('the inputs of a set operation are not sorted alike');
  }
  return (strategy === 'sorted' ? adjacentGroups : hashedGroups)(left, positions).flatMap((group) => {
    const others = right.filter((row) => keyOf(row, positions) === keyOf(group[0], positions)).length;
    const rows = all ? group : [group[0]];
    return command === 'intersect' ? rows.slice(0, others) : rows.slice(others);
  });
}
