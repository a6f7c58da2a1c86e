import type { Clause, JoinKey } from '../jointree/clause.js';
import type { IndexClause, IndexInfo } from '../jointree/index-info.js';
import type { AggregateExpr, Expr } from '../query/expr.js';
import type { Modification, SortKey, Window } from '../query/query.js';
import type { Operator } from '../types/model.js';
import type { PlannerLevel } from './level.js';
import type { Ordering, Path, PathNode } from './path.js';

/** The `right` kinds keep or return rows of the inner input. */
export type PhysicalJoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti' | 'right-semi' | 'right-anti';

/** One way to walk an index. */
export interface IndexWalk {
  readonly index: IndexInfo;
  readonly clauses: readonly IndexClause[];
  /** Distance expressions, for an index that can return the nearest rows first. */
  readonly orderBy: readonly Expr[];
  readonly backward: boolean;
  readonly indexOnly: boolean;
}

export interface IndexDetail extends IndexWalk {
  /** Of reading the index alone. */
  readonly indexCost: number;
  readonly selectivity: number;
}

/** How a bitmap of candidate rows is built. */
export type Bitmap = PathNode<'index-scan'> | PathNode<'bitmap-and'> | PathNode<'bitmap-or'>;

export interface BitmapCombination {
  readonly parts: readonly Bitmap[];
  readonly selectivity: number;
}

export interface AppendDetail {
  readonly members: readonly Path[];
  /** How many rows the query wants of it, or -1 for all. */
  readonly limit: number;
}

export interface JoinDetail {
  readonly type: PhysicalJoinType;
  readonly innerUnique: boolean;
  /** All that the join tests, its keys included. */
  readonly clauses: readonly Clause[];
}

export interface MergeJoinDetail extends JoinDetail {
  readonly keys: readonly JoinKey[];
  /** The order that an input must still be sorted into, if any. */
  readonly sortOuter: Ordering | null;
  readonly sortInner: Ordering | null;
  readonly materializeInner: boolean;
}

export interface HashJoinDetail extends JoinDetail {
  readonly keys: readonly JoinKey[];
  readonly spills: boolean;
}

export interface MemoizeDetail {
  readonly keys: readonly Expr[];
  /** Whether keys are compared bit by bit, because something may tell apart values that are equal. */
  readonly binary: boolean;
  /** Of the keys together. */
  readonly width: number;
  /** Infinity without statistics: every key is then taken to be new, which rules the cache out. */
  readonly distinct: number;
}

/** Makes a semi join's right side distinct; by `none` if it already is. */
export interface UniquifyDetail {
  readonly method: 'none' | 'sort' | 'hash';
  readonly keys: readonly Expr[];
  readonly operators: readonly Operator[];
}

/** A target to group or sort by. */
export interface GroupKey extends SortKey {
  readonly expr: Expr;
}

export interface AggregateDetail {
  readonly strategy: 'plain' | 'sorted' | 'hashed';
  readonly split: 'simple' | 'partial' | 'final';
  readonly keys: readonly GroupKey[];
  readonly having: readonly Expr[];
  readonly plannedPartitions: number;
}

/** Grouping sets that one pass can compute: a hashed set, or sorted sets that are prefixes of `keys`. */
export interface RollupDetail {
  readonly hashed: boolean;
  readonly keys: readonly GroupKey[];
  /** The length of each set, longest first. */
  readonly sets: readonly number[];
  readonly groups: number;
}

export interface GroupingSetsDetail {
  readonly strategy: 'plain' | 'sorted' | 'hashed' | 'mixed';
  readonly rollups: readonly RollupDetail[];
  readonly having: readonly Expr[];
  readonly plannedPartitions: number;
}

/** A MIN or MAX that is read off the start of an ordered scan. */
export interface FirstValue {
  readonly aggregate: AggregateExpr;
  readonly level: PlannerLevel;
  readonly path: Path;
  readonly cost: number;
  /** Those of the InitPlan that it becomes. */
  readonly name: string | null;
  readonly param: number;
}

export interface WindowDetail {
  readonly window: Window;
  readonly name: string;
  readonly partitionBy: readonly Expr[];
  readonly orderBy: readonly Expr[];
  readonly filter: readonly Expr[];
}

/** What each kind of path has of its own. */
export interface PathDetails {
  /** Reads the relation the one way that its kind allows: a table from start to end, a function, VALUES, a CTE. */
  scan: null;
  'subquery-scan': null;
  'tid-scan': { readonly clauses: readonly Clause[]; readonly isRange: boolean };
  'index-scan': IndexDetail;
  'bitmap-scan': { readonly bitmap: Bitmap };
  'bitmap-and': BitmapCombination;
  'bitmap-or': BitmapCombination;
  append: AppendDetail;
  'merge-append': AppendDetail;
  'nested-loop': JoinDetail;
  'merge-join': MergeJoinDetail;
  'hash-join': HashJoinDetail;
  materialize: null;
  memoize: MemoizeDetail;
  uniquify: UniquifyDetail;
  gather: { readonly workers: number };
  'gather-merge': { readonly workers: number };
  sort: null;
  'incremental-sort': { readonly presorted: number };
  projection: null;
  'project-set': null;
  /** One row from no table. */
  result: { readonly quals: readonly Expr[] };
  group: { readonly keys: readonly GroupKey[]; readonly having: readonly Expr[] };
  /** Drops rows that repeat the one before in the first `keys` pathkeys. */
  unique: { readonly keys: number };
  aggregate: AggregateDetail;
  'grouping-sets': GroupingSetsDetail;
  'min-max': { readonly values: readonly FirstValue[]; readonly having: readonly Expr[] };
  window: WindowDetail;
  'set-op': { readonly command: 'intersect' | 'except'; readonly all: boolean; readonly strategy: 'sorted' | 'hashed' };
  'recursive-union': { readonly all: boolean };
  'lock-rows': null;
  limit: { readonly limit: Expr | null; readonly offset: Expr | null; readonly withTies: boolean };
  modify: { readonly modification: Modification; readonly written: readonly number[] };
}
