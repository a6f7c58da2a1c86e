// In PostgreSQL: Plan, in plannodes.h.
import type { Index } from '../catalog/model.js';
import type { PhysicalJoinType } from '../paths/path-details.js';
import type { Expr, SubPlan } from '../query/expr.js';
import type { Modification, RangeEntry, TableSample, WindowFrame } from '../query/query.js';
import type { Relids } from '../support/relids.js';
import type { Collation, Operator } from '../types/model.js';

/**
 * A statement's executable plan. A scan's expressions name the columns of its relation; every other node reads its
 * inputs through `input` expressions, `children[0]` being the outer input and `children[1]` the inner.
 */
export interface PhysicalPlan {
  readonly root: PhysicalNode;
  /** By `SubPlan.id`. */
  readonly subplans: ReadonlyMap<number, PhysicalNode>;
  /** The relations of all levels, used or not, in the order in which EXPLAIN gives out aliases. */
  readonly relations: readonly RangeEntry[];
  /** The parent of each partition or inheritance child. Their columns correspond by name. */
  readonly parents: ReadonlyMap<number, number>;
  /** Whether the statement has several relations, counting joins and pulled-up subqueries. */
  readonly hasManyRelations: boolean;
}

export interface Estimates {
  readonly startup: number;
  readonly total: number;
  readonly rows: number;
  readonly width: number;
  /** How many nodes from here down an `enable_*` setting forbids. */
  readonly disabled: number;
}

interface Node<Kind extends string> extends Estimates {
  readonly kind: Kind;
  readonly parallelAware: boolean;
  readonly targets: readonly Expr[];
  readonly filter: readonly Expr[];
  readonly children: readonly PhysicalNode[];
  readonly initPlans: readonly SubPlan[];
}

interface Scan<Kind extends string> extends Node<Kind> {
  readonly rel: number;
}

export type PlainScan = Scan<'seq-scan'> | Scan<'foreign-scan'> | Scan<'subquery-scan'> | Scan<'worktable-scan'>;

export interface SampleScan extends Scan<'sample-scan'> {
  readonly sample: TableSample;
}

export interface TidScan extends Scan<'tid-scan' | 'tid-range-scan'> {
  /** Alternatives for a TID scan, conjuncts for a range scan. */
  readonly conditions: readonly Expr[];
}

export interface IndexScan extends Scan<'index-scan' | 'index-only-scan'> {
  readonly index: Index;
  readonly backward: boolean;
  readonly conditions: readonly Expr[];
  readonly orderBy: readonly Expr[];
  /** What an index-only scan's `input` expressions of side `index` refer to. */
  readonly indexColumns: readonly Expr[];
}

export interface BitmapHeapScan extends Scan<'bitmap-heap-scan'> {
  readonly recheck: readonly Expr[];
}

export interface BitmapIndexScan extends Scan<'bitmap-index-scan'> {
  readonly index: Index;
  readonly conditions: readonly Expr[];
}

export interface FunctionScan extends Scan<'function-scan'> {
  readonly calls: readonly Expr[];
}

export interface ValuesScan extends Scan<'values-scan'> {
  readonly values: readonly (readonly Expr[])[];
}

export interface CteScan extends Scan<'cte-scan'> {
  readonly subplan: number;
}

export type { PhysicalJoinType };

interface Join<Kind extends string> extends Node<Kind> {
  readonly joinType: PhysicalJoinType;
  readonly innerUnique: boolean;
  /** Decides which rows match; `filter` applies to the result, null-extended rows included. */
  readonly joinFilter: readonly Expr[];
}

export interface NestedLoop extends Join<'nested-loop'> {
  /** The `exec-param`s that it sets for the inner input from each outer row. */
  readonly params: readonly { readonly id: number; readonly value: Expr }[];
}

export interface KeyedJoin extends Join<'merge-join' | 'hash-join'> {
  /** Each has the outer operand on the left. */
  readonly conditions: readonly Expr[];
}

export interface SortColumn {
  /** Into the node's own `targets`, counted from 0. */
  readonly position: number;
  readonly ordering: Operator;
  readonly collation: Collation;
  readonly nullsFirst: boolean;
}

export interface Sort extends Node<'sort' | 'incremental-sort'> {
  readonly keys: readonly SortColumn[];
  readonly presorted: number;
}

export interface Append extends Node<'append' | 'merge-append'> {
  /** The relations whose children it gathers. */
  readonly parents: Relids;
  readonly keys: readonly SortColumn[];
  /** Children that conditions known at start-up rule out, and that `children` leaves out; null if none could be. */
  readonly removedAtStartup: number | null;
}

export interface Memoize extends Node<'memoize'> {
  readonly keys: readonly Expr[];
  readonly binary: boolean;
  /** Set by the nested loop above it. */
  readonly estimates?: CacheEstimates;
}

export interface CacheEstimates {
  readonly capacity: number;
  readonly distinctKeys: number;
  readonly lookups: number;
  readonly hitRatio: number;
}

export interface Gather extends Node<'gather' | 'gather-merge'> {
  readonly workers: number;
  readonly singleCopy: boolean;
  /** What a Gather Merge merges by. */
  readonly keys: readonly SortColumn[];
}

export interface Result extends Node<'result'> {
  readonly oneTimeFilter: readonly Expr[];
  /** Only if it has no input. */
  readonly replaced?: Replaced;
  /** In place of an empty set operation: the input whose names its columns are printed by. */
  readonly namedAfter?: number;
}

export interface Replaced {
  readonly step: 'Scan' | 'Join' | 'Aggregate' | 'MinMaxAggregate';
  readonly relids: Relids;
}

/** `keys` here and below are positions in the outer input's `targets`. */
export interface Deduplicate extends Node<'group' | 'unique'> {
  readonly keys: readonly number[];
}

export interface Aggregate extends Node<'aggregate'> {
  readonly strategy: 'plain' | 'sorted' | 'hashed' | 'mixed';
  readonly split: 'simple' | 'partial' | 'final';
  readonly keys: readonly number[];
  /** Null without grouping sets. The first rollup is the node's own, the rest are chained to it. */
  readonly rollups: readonly Rollup[] | null;
  /** The partitions that hashing is expected to spill into. */
  readonly plannedPartitions: number;
}

export interface Rollup {
  readonly hashed: boolean;
  /** The sort that it does for itself, by position in the input's `targets`; null if it needs none. */
  readonly sort: readonly SortColumn[] | null;
  readonly sets: readonly (readonly number[])[];
}

export interface WindowAgg extends Node<'window'> {
  /** The window that the `window-call`s in `targets` refer to. */
  readonly window: number;
  readonly name: string;
  readonly partitionBy: readonly number[];
  readonly orderBy: readonly number[];
  readonly frame: WindowFrame | null;
  readonly runConditions: readonly Expr[];
}

export interface SetOp extends Node<'set-op'> {
  readonly command: 'intersect' | 'except';
  readonly all: boolean;
  readonly strategy: 'sorted' | 'hashed';
}

export interface RecursiveUnion extends Node<'recursive-union'> {
  readonly all: boolean;
}

export interface Limit extends Node<'limit'> {
  readonly limit: Expr | null;
  readonly offset: Expr | null;
  readonly withTies: boolean;
}

export interface ModifyTable extends Node<'modify'> {
  /** Its expressions name the columns of the relations, not those of the input. */
  readonly modification: Modification;
  /** The tables written: `modification.rel`, or those of its partitions and children that can be affected. */
  readonly written: readonly number[];
}

export type PassThrough = Node<'hash' | 'materialize' | 'project-set' | 'lock-rows' | 'bitmap-and' | 'bitmap-or'>;

export type PhysicalNode =
  | PlainScan
  | SampleScan
  | TidScan
  | IndexScan
  | BitmapHeapScan
  | BitmapIndexScan
  | FunctionScan
  | ValuesScan
  | CteScan
  | NestedLoop
  | KeyedJoin
  | Sort
  | Append
  | Memoize
  | Gather
  | Result
  | Deduplicate
  | Aggregate
  | WindowAgg
  | SetOp
  | RecursiveUnion
  | Limit
  | ModifyTable
  | PassThrough;
