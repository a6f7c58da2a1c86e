export type NodeType =
  | 'Aggregate'
  | 'Append'
  | 'Bitmap Heap Scan'
  | 'Bitmap Index Scan'
  | 'BitmapAnd'
  | 'BitmapOr'
  | 'CTE Scan'
  | 'Foreign Scan'
  | 'Function Scan'
  | 'Gather'
  | 'Gather Merge'
  | 'Group'
  | 'Hash'
  | 'Hash Join'
  | 'Incremental Sort'
  | 'Index Only Scan'
  | 'Index Scan'
  | 'Limit'
  | 'LockRows'
  | 'Materialize'
  | 'Memoize'
  | 'Merge Append'
  | 'Merge Join'
  | 'ModifyTable'
  | 'Nested Loop'
  | 'ProjectSet'
  | 'Recursive Union'
  | 'Result'
  | 'Sample Scan'
  | 'Seq Scan'
  | 'SetOp'
  | 'Sort'
  | 'Subquery Scan'
  | 'Table Function Scan'
  | 'Tid Range Scan'
  | 'Tid Scan'
  | 'Unique'
  | 'Values Scan'
  | 'WindowAgg'
  | 'WorkTable Scan';

/** What a node reads or writes. */
export interface PlanTarget {
  /** The table's name. */
  readonly relation?: string;
  /** The schema of the table or function. */
  readonly schema?: string;
  readonly cteName?: string;
  readonly functionName?: string;
  /** Unique in the plan, except among a ModifyTable's `targetTables`. */
  readonly alias?: string;
}

/** Grouping sets that one pass over the input computes. */
export interface GroupingSets {
  readonly hashed: boolean;
  /** The sort that this pass does for itself. */
  readonly sortKey?: readonly string[];
  readonly sets: readonly (readonly string[])[];
}

/** What the server would compile to machine code before it runs a plan. */
export interface JitSummary {
  readonly functions: number;
  readonly inlining: boolean;
  readonly optimization: boolean;
  readonly deforming: boolean;
}

/**
 * One node of a plan: frozen, plain data in EXPLAIN's words, with expressions as EXPLAIN prints them. A field that does
 * not apply to the node is absent.
 */
export interface PlanNode extends PlanTarget {
  readonly type: NodeType;
  /** What the node is to its parent; absent on the root. */
  readonly relationship?: 'Outer' | 'Inner' | 'Member' | 'Subquery' | 'InitPlan' | 'SubPlan';
  /** Such as `InitPlan 1` or `CTE totals`. */
  readonly subplanName?: string;
  /** In the order that EXPLAIN prints them: InitPlans, inputs, SubPlans. */
  readonly children: readonly PlanNode[];

  /** Not rounded. */
  readonly startupCost: number;
  readonly totalCost: number;
  readonly rows: number;
  /** Bytes a row. */
  readonly width: number;
  readonly parallelAware: boolean;
  /** Whether it was chosen although an `enable_*` setting is off. Before PostgreSQL 18 only its cost shows that. */
  readonly disabled: boolean;
  readonly filter?: string;
  /** Only on the root, and only if the catalog's server has JIT and would use it. */
  readonly jit?: JitSummary;
  /** Only under VERBOSE. */
  readonly output?: readonly string[];

  readonly index?: string;
  /** `NoMovement` is PostgreSQL 15's word for an index without an order. */
  readonly scanDirection?: 'Forward' | 'Backward' | 'NoMovement';
  readonly indexCondition?: string;
  readonly orderBy?: string;
  readonly recheckCondition?: string;
  readonly tidCondition?: string;
  /** Only under VERBOSE. */
  readonly functionCall?: string;
  readonly tableFunctionCall?: string;
  readonly sampling?: { readonly method: string; readonly parameters: readonly string[]; readonly seed?: string };

  readonly joinType?: 'Inner' | 'Left' | 'Right' | 'Full' | 'Semi' | 'Anti' | 'Right Semi' | 'Right Anti';
  readonly innerUnique?: boolean;
  readonly hashCondition?: string;
  readonly mergeCondition?: string;
  readonly joinFilter?: string;
  readonly cacheKey?: string;
  readonly cacheMode?: 'logical' | 'binary';
  /** From PostgreSQL 19. `hitRatio` is between 0 and 1. */
  readonly cacheEstimates?: Readonly<Record<'capacity' | 'distinctKeys' | 'lookups' | 'hitRatio', number>>;

  readonly sortKey?: readonly string[];
  readonly presortedKey?: readonly string[];
  readonly strategy?: 'Plain' | 'Sorted' | 'Hashed' | 'Mixed';
  readonly partialMode?: 'Simple' | 'Partial' | 'Finalize';
  readonly groupKey?: readonly string[];
  readonly groupingSets?: readonly GroupingSets[];
  readonly plannedPartitions?: number;
  /** From PostgreSQL 18. */
  readonly window?: string;
  readonly runCondition?: string;
  readonly command?: 'Intersect' | 'Intersect All' | 'Except' | 'Except All';
  /** From PostgreSQL 19: what a Result without an input stands in for, such as `Join on a, b`. */
  readonly replaces?: string;
  readonly oneTimeFilter?: string;
  readonly subplansRemoved?: number;
  readonly workersPlanned?: number;
  /** Before PostgreSQL 17: the InitPlan results that the workers are given. */
  readonly paramsEvaluated?: readonly string[];
  readonly singleCopy?: boolean;
  /** Set on a node without children that calls a SubPlan which is listed under an earlier node. */
  readonly repeatsSubplan?: boolean;

  readonly operation?: 'Insert' | 'Update' | 'Delete' | 'Merge';
  /** The partitions or inheritance children written. */
  readonly targetTables?: readonly PlanTarget[];
  readonly conflictResolution?: 'NOTHING' | 'UPDATE';
  readonly conflictArbiterIndexes?: readonly string[];
  readonly conflictFilter?: string;
}
