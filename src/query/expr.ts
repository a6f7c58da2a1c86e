// In PostgreSQL: Var, OpExpr and SubLink, in primnodes.h.
import type { Relids } from '../support/relids.js';
import type { Collation, Datum, Operator, PgType, Routine } from '../types/model.js';
import type { Query, SortOrder } from './query.js';

/** What a column or an expression yields. */
export interface Typed {
  readonly type: PgType;
  /** -1 if there is none. */
  readonly typmod: number;
  readonly collation: Collation;
}

/** Every node keeps all of its operands in `args`, so that one traversal serves all kinds. */
interface Node<Kind extends string> extends Typed {
  readonly kind: Kind;
  readonly args: readonly Expr[];
}

export const WHOLE_ROW = 0;
export const SystemColumn = { ctid: -1, xmin: -2, cmin: -3, xmax: -4, cmax: -5, tableoid: -6 } as const;

/**
 * Relation ids are unique in a statement, not in a query level. A column is an outer reference if its relation belongs
 * to an enclosing query, and moving an expression between levels never changes it.
 *
 * @exact
 */
export interface ColumnRef extends Node<'column'> {
  readonly rel: number;
  /** Counted from 1, or `WHOLE_ROW`, or a `SystemColumn`. */
  readonly column: number;
  /** The outer joins between the relation and this reference that can turn it to NULL. */
  readonly nulledBy: Relids;
}

/**
 * An expression (`args[0]`) that must be computed at the join of `rels`, so that outer joins above can null it.
 *
 * @exact
 */
export interface Placeholder extends Node<'placeholder'> {
  readonly id: number;
  readonly rels: Relids;
  readonly nulledBy: Relids;
}

export interface Const extends Node<'const'> {
  readonly value: Datum;
}

/** `$1`. */
export interface Param extends Node<'param'> {
  readonly number: number;
  /** What a generic plan will be executed with, if that is known. Only pruning at start-up reads it. */
  readonly value?: Expr;
}

/** A value that one part of the plan hands to another: an outer reference, or the result of an InitPlan. */
export interface ExecParam extends Node<'exec-param'> {
  readonly id: number;
}

interface OperatorNode<Kind extends string> extends Node<Kind> {
  readonly op: Operator;
  readonly inputCollation: Collation;
}

export type OpExpr = OperatorNode<'op'>;
/** `IS DISTINCT FROM`; `op` is the equality. */
export type DistinctExpr = OperatorNode<'distinct'>;
export type NullIfExpr = OperatorNode<'nullif'>;

/** `args[0] op ANY (args[1])`, or `ALL`. */
export interface ArrayOpExpr extends OperatorNode<'array-op'> {
  readonly quantifier: 'any' | 'all';
  /** Whether the executor will look values up in a hash table. Equality of expressions ignores it. */
  readonly hashed: boolean;
}

/** `(a, b) < (c, d)`: `args` holds the left row, then the right. */
export interface RowCompareExpr extends Node<'row-compare'> {
  readonly ops: readonly Operator[];
  readonly inputCollations: readonly Collation[];
}

/** How a call or cast was written. It decides the printed text; equality of expressions ignores it. */
export type CastForm = 'explicit-cast' | 'implicit-cast';

export interface CallExpr extends Node<'call'> {
  readonly fn: Routine;
  readonly form: 'call' | 'sql-syntax' | CastForm;
  /** Whether the last argument is the array of a VARIADIC parameter. */
  readonly variadic: boolean;
  readonly inputCollation: Collation;
  /** For syntax that has no routine of its own, such as SQL/JSON: the text before, between and after `args`. */
  readonly template?: readonly string[];
}

/** A cast that calls no cast function of its own. */
export interface CoerceExpr extends Node<'coerce'> {
  /** `relabel` is free; `io` goes through text; `array` has a second argument, the cast of one `operand` element. */
  readonly via: 'relabel' | 'io' | 'array' | 'domain';
  readonly form: CastForm;
}

/** An explicit COLLATE. Constant folding turns it into a relabel. */
export type CollateExpr = Node<'collate'>;

export type BoolExpr = Node<'and'> | Node<'or'> | Node<'not'>;

/** @exact */
export interface NullTest extends Node<'null-test'> {
  readonly negated: boolean;
  /** Whether it tests each field of a row. */
  readonly rowWise: boolean;
}

export interface BooleanTest extends Node<'boolean-test'> {
  readonly expected: 'true' | 'false' | 'unknown';
  readonly negated: boolean;
}

/** `args` is the operand if there is one, then each condition and its result, then the ELSE. See `caseParts`. */
export interface CaseExpr extends Node<'case'> {
  readonly hasOperand: boolean;
}

/** Stands for the operand in the conditions of `CASE x WHEN`, and for the element in an array cast. */
export type OperandRef = Node<'operand'>;

export type CoalesceExpr = Node<'coalesce'>;
export type ExtremeExpr = Node<'greatest'> | Node<'least'>;
export type ArrayExpr = Node<'array'>;

export interface RowExpr extends Node<'row'> {
  readonly names: readonly string[];
}

export interface FieldExpr extends Node<'field'> {
  /** Counted from 1. */
  readonly field: number;
  readonly name: string;
}

/** `args` is the container, then each bound that is present, from left to right. */
export interface SubscriptExpr extends Node<'subscript'> {
  readonly subscripts: readonly { readonly slice: boolean; readonly hasLower: boolean; readonly hasUpper: boolean }[];
}

/** `WHERE CURRENT OF`. `args[0]` is the `ctid` of the table. */
export interface CurrentOfExpr extends Node<'current-of'> {
  readonly cursor: string;
}

/** `CURRENT_DATE`, `CURRENT_USER` and their like. */
export interface SqlValueExpr extends Node<'sql-value'> {
  /** In capitals, as printed. */
  readonly keyword: string;
}

/** `args` is the direct arguments, the aggregated ones, those only sorted by, then the FILTER. See `aggregateParts`. */
export interface AggregateExpr extends Node<'aggregate'> {
  readonly fn: Routine;
  /** The query that it aggregates over, which may enclose the one it is written in. */
  readonly owner: number;
  readonly directCount: number;
  readonly argumentCount: number;
  readonly hasFilter: boolean;
  readonly star: boolean;
  readonly variadic: boolean;
  readonly orderBy: readonly ArgumentOrder[];
  readonly distinct: readonly ArgumentOrder[];
  readonly inputCollation: Collation;
  /** A `partial` aggregate yields its state, and a `final` one has that state as its only argument. */
  readonly split: 'simple' | 'partial' | 'final';
}

export interface ArgumentOrder extends SortOrder {
  /** Index into the aggregate's `args`. */
  readonly arg: number;
}

export interface GroupingExpr extends Node<'grouping'> {
  readonly owner: number;
}

/** The FILTER, if any, is the last of `args`. */
export interface WindowCallExpr extends Node<'window-call'> {
  readonly fn: Routine;
  /** The `id` of one of the query's windows. */
  readonly window: number;
  readonly hasFilter: boolean;
  readonly star: boolean;
  readonly inputCollation: Collation;
}

export type SublinkMode = 'exists' | 'any' | 'all' | 'row-compare' | 'scalar' | 'array';

/**
 * A subquery in an expression. For `any`, `all` and `row-compare`, `args[0]` is the test of one subquery row.
 *
 * @exact
 */
export interface Sublink extends Node<'sublink'> {
  readonly mode: SublinkMode;
  readonly query: Query;
}

/** A column of the subquery's current row, in the test of a sublink. */
export interface SublinkOutput extends Node<'sublink-output'> {
  /** Counted from 1. */
  readonly column: number;
}

/** A planned subquery. */
export interface SubPlan {
  /** Its number in EXPLAIN; subqueries are numbered from 1 as they are planned. */
  readonly id: number;
  readonly role: 'subplan' | 'initplan' | 'cte';
  readonly mode: SublinkMode;
  /** Where EXPLAIN does not go by its number: a CTE's name, or one such as `expr_1`. */
  readonly name: string | null;
  readonly hashed: boolean;
  /** Set where an ANY stands in for an EXISTS, which is never NULL. */
  readonly unknownIsFalse?: boolean;
  /** The `exec-param` ids of its outer references. */
  readonly inputs: readonly number[];
  /** The `exec-param` ids of its columns: an InitPlan's results, or the row that the test reads. */
  readonly outputs: readonly number[];
  readonly startupCost: number;
  readonly perCallCost: number;
  /** Its disabled steps, where they count in a choice between subplans. */
  readonly disabled?: number;
  readonly parallelSafe: boolean;
}

/** `args` is the test if there is one, then a value for each of `subplan.inputs`. */
export interface SubPlanExpr extends Node<'subplan'> {
  readonly subplan: SubPlan;
  readonly hasTest: boolean;
}

/** Equivalent subplans, of which one is kept when the number of calls is known. Costing assumes the first. */
export type AlternativesExpr = Node<'alternatives'>;

/** In a finished plan: an output column of the node's input. */
export interface InputRef extends Node<'input'> {
  readonly side: 'outer' | 'inner' | 'index';
  /** Counted from 0. */
  readonly position: number;
}

export type Expr =
  | ColumnRef
  | Placeholder
  | Const
  | Param
  | ExecParam
  | OpExpr
  | DistinctExpr
  | NullIfExpr
  | ArrayOpExpr
  | RowCompareExpr
  | CallExpr
  | CoerceExpr
  | CollateExpr
  | BoolExpr
  | NullTest
  | BooleanTest
  | CaseExpr
  | OperandRef
  | CoalesceExpr
  | ExtremeExpr
  | ArrayExpr
  | RowExpr
  | FieldExpr
  | SubscriptExpr
  | SqlValueExpr
  | CurrentOfExpr
  | AggregateExpr
  | GroupingExpr
  | WindowCallExpr
  | Sublink
  | SublinkOutput
  | SubPlanExpr
  | AlternativesExpr
  | InputRef;
