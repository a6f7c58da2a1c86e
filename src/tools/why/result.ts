// What `why` returns: plain data, which is also what `--format json` prints.
import type { PlanNode } from '../../explain/plan-tree.js';
import type { HintReport } from '../../hints/report.js';
import type { AlignedLine } from '../check/plan-diff.js';

/** Why an index is not used, or does less than it might. The manual has a line on each. */
export type Reason =
  | 'no-condition'
  | 'not-leading'
  | 'operator'
  | 'leading-wildcard'
  | 'or'
  | 'cast'
  | 'expression'
  | 'collation'
  | 'policy'
  | 'predicate'
  | 'parameter'
  | 'varying-value'
  | 'subquery'
  | 'outer-join'
  | 'order'
  | 'method'
  | 'setting'
  | 'hint'
  | 'join-order'
  | 'dearer'
  | 'passed-over'
  | 'not-costed';

export interface Finding {
  readonly reason: Reason;
  /** The condition or sort key that it is about, as EXPLAIN prints it. */
  readonly condition?: string;
  readonly explanation: string;
  readonly remedy?: string;
}

/** The whole statement, planned in another way. */
export interface OtherPlan {
  readonly cost: number;
  readonly plan: PlanNode;
}

export interface IndexVerdict {
  /** For partitions, the name of their parent's index if it has one. */
  readonly name: string;
  /** What follows the table's name in CREATE INDEX. */
  readonly definition: string;
  /** `used`, or the reason of the first finding. */
  readonly verdict: Reason | 'used';
  /** An index that is used can have findings too: conditions on its keys that it does not answer. */
  readonly findings: readonly Finding[];
  /** The cheapest plan that reads the table through this index. Null if it cannot be used, or is in every partition. */
  readonly forced: OtherPlan | null;
  /** The names of the partitions that the plan reads, by what becomes of the index in each. */
  readonly partitions: Readonly<Record<'using' | 'notUsing' | 'lacking', readonly string[]>> | null;
}

export interface NewIndex extends OtherPlan {
  readonly statements: readonly string[];
}

export interface TableVerdict {
  readonly schema: string;
  readonly name: string;
  /** As in the plan. */
  readonly alias: string;
  /** The InitPlan, SubPlan or CTE that reads it. */
  readonly subplan: string | null;
  /** The types of the nodes that read it. Empty if the plan does without the table. */
  readonly scans: readonly string[];
  /** The rows that pass its own conditions, and all its rows. Of a partitioned table, in the partitions that are read. */
  readonly rows: number;
  readonly tableRows: number;
  readonly partitions: { readonly read: number; readonly all: number } | null;
  readonly indexes: readonly IndexVerdict[];
  /** Columns that a condition tests and that no index has. */
  readonly unindexedColumns: readonly string[];
  /** An index that the planner would use, and that would lower the plan's cost by a tenth or more. */
  readonly newIndex: NewIndex | null;
  readonly notes: readonly string[];
}

export interface NodeSummary {
  /** Its first line in EXPLAIN, without the estimates. */
  readonly heading: string;
  readonly startupCost: number;
  readonly totalCost: number;
  readonly rows: number;
}

/** The nodes of two plans that produce the same rows, and between which most of the difference in cost arises. */
export interface Decision {
  readonly aliases: readonly string[];
  readonly chosen: NodeSummary;
  readonly expected: NodeSummary;
  readonly explanation: string;
}

export interface ExpectedPlan extends OtherPlan {
  readonly hints: readonly HintReport[];
  /** The limits on the join search that had to be raised for the hints to be followed. */
  readonly settings: Readonly<Record<string, number>>;
  /** `before` is a line of the chosen plan, and `after` one of this. */
  readonly alignment: readonly AlignedLine[];
  /** Null if the two plans have one shape. */
  readonly decision: Decision | null;
}

export interface Why extends OtherPlan {
  readonly serverVersion: number;
  /** In the plan's order, then those that it does without. */
  readonly tables: readonly TableVerdict[];
  /** Null unless a hint is given. */
  readonly expected: ExpectedPlan | null;
  readonly warnings: readonly string[];
}
