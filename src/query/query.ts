// In PostgreSQL: Query and RangeTblEntry, in parsenodes.h.
import type { Index, Table, View } from '../catalog/model.js';
import type { Frame, FrameEdge } from '../sql/syntax.js';
import type { Operator, OperatorClass, PgType } from '../types/model.js';
import type { Expr, Typed } from './expr.js';

/**
 * One query level with its names and types resolved. Rewrites return a new query and share what they leave alone.
 * A list of conditions (`quals`, `having`) means their conjunction.
 *
 * @exact
 */
export interface Query {
  readonly id: number;
  readonly ctes: readonly Cte[];
  /**
   * In the order of PostgreSQL's range table, which decides the aliases that EXPLAIN invents. A pulled-up subquery
   * keeps its place, though the join tree no longer names it, and its relations go to the end.
   */
  readonly relations: readonly RangeEntry[];
  readonly from: FromList;
  /** For INSERT and UPDATE, the new values of `modification.columns`. Junk comes last. */
  readonly targets: readonly Target[];
  readonly hasAggregates: boolean;
  readonly groupBy: readonly SortKey[];
  /** ROLLUP and CUBE expanded to sets of `ref`s, shortest first; null for a plain GROUP BY. */
  readonly groupingSets: readonly (readonly number[])[] | null;
  readonly having: readonly Expr[];
  /** Empty unless the query calls a window function. */
  readonly windows: readonly Window[];
  readonly distinct: readonly SortKey[];
  readonly isDistinctOn: boolean;
  readonly orderBy: readonly SortKey[];
  readonly limit: Expr | null;
  readonly offset: Expr | null;
  readonly withTies: boolean;
  readonly locks: readonly RowLock[];
  /** If set, `from` is empty, the leaves are subqueries in `relations`, and `targets` are columns of the leftmost. */
  readonly setOperation: SetOperation | null;
  /** Null for SELECT. */
  readonly modification: Modification | null;
}

/** @exact */
export interface Target {
  readonly expr: Expr;
  readonly name: string;
  /** What a `SortKey` calls this target; 0 if none does. */
  readonly ref: number;
  /** Computed for sorting, grouping or locking, but not part of the result. */
  readonly junk: boolean;
}

export interface SortOrder {
  readonly equality: Operator;
  /** `<` or `>`; null for a type that can only be hashed. */
  readonly ordering: Operator | null;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
  readonly hashable: boolean;
}

export interface SortKey extends SortOrder {
  readonly ref: number;
}

export interface Window {
  readonly id: number;
  readonly name: string | null;
  readonly partitionBy: readonly SortKey[];
  readonly orderBy: readonly SortKey[];
  /** Null if the query gives none. */
  readonly frame: WindowFrame | null;
  /** Conditions of an enclosing query on a monotonic window call, which end the scan of a partition early. */
  readonly runConditions: readonly Expr[];
}

export type WindowFrame = Frame<Expr>;
export type FrameBound = FrameEdge<Expr>;

export interface RowLock {
  readonly rel: number;
  readonly strength: 'key share' | 'share' | 'no key update' | 'update';
  readonly wait: 'block' | 'skip locked' | 'nowait';
  /** Whether it comes from an enclosing query's FOR UPDATE, and so does not keep this one from being pulled up. */
  readonly inherited: boolean;
}

export interface Cte {
  readonly id: number;
  readonly name: string;
  readonly query: Query;
  readonly recursive: boolean;
  readonly materialized: 'default' | 'always' | 'never';
  /** References from outside its own body. */
  readonly references: number;
}

export interface SetOperation {
  readonly kind: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: SetOperation | RelationNode;
  readonly right: SetOperation | RelationNode;
  readonly columns: readonly Typed[];
  /** How each column is compared; empty for UNION ALL. */
  readonly comparisons: readonly SortOrder[];
}

export interface Modification {
  readonly command: 'insert' | 'update' | 'delete' | 'merge';
  /** The table or view written to. A table stands in the join tree for UPDATE and DELETE, and for MERGE once that is rewritten. */
  readonly rel: number;
  /** INSERT lists every column, with defaults filled in; UPDATE those assigned, in the table's order. */
  readonly columns: readonly number[];
  readonly returning: readonly Target[];
  readonly onConflict: OnConflict | null;
  readonly merge: Merge | null;
  /** What policies and CHECK OPTIONs demand of each written row (PostgreSQL's WithCheckOption). */
  readonly checks: readonly (readonly Expr[])[];
  /** From INSERT's OVERRIDING SYSTEM VALUE or OVERRIDING USER VALUE. */
  readonly overriding: 'system' | 'user' | null;
}

/** What an INSERT or a SET gives. */
export interface NewValues {
  /** Ascending. */
  readonly columns: readonly number[];
  /** One a column, then the subqueries of `(a, b) = (SELECT ...)`, for whose outputs free calls stand. */
  readonly values: readonly Expr[];
}

/** How an ON CONFLICT names its unique indexes. */
export interface Inference {
  readonly constraint: string | null;
  readonly keys: readonly ConflictKey[];
  readonly where: readonly Expr[];
  /** Its place in the script. */
  readonly at: number;
}

export interface ConflictKey {
  readonly expr: Expr;
  /** Null where any will do. */
  readonly collation: string | null;
  readonly opclass: OperatorClass | null;
}

export interface OnConflict extends NewValues {
  readonly action: 'nothing' | 'update';
  /** Planning replaces it with the `arbiters`. */
  readonly inference: Inference | null;
  readonly arbiters: readonly Index[];
  /** The `excluded` relation of DO UPDATE, else 0. */
  readonly excluded: number;
  readonly quals: readonly Expr[];
}

/** The source is the one item of the query's `from`. */
export interface Merge {
  /** What is joined to the source: the written relation, or the rows of a view whose triggers do the writing. */
  readonly target: number;
  readonly on: readonly Expr[];
  readonly actions: readonly MergeAction[];
}

export interface MergeAction extends NewValues {
  readonly when: 'matched' | 'not matched by target' | 'not matched by source';
  readonly command: 'insert' | 'update' | 'delete' | 'nothing';
  readonly quals: readonly Expr[];
}

export type JoinType = 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export type JoinTree = RelationNode | JoinNode | FromList;

export interface RelationNode {
  readonly kind: 'relation';
  readonly id: number;
}

/** @exact */
export interface JoinNode {
  readonly kind: 'join';
  readonly type: JoinType;
  /** An outer join's relation id, by which columns say that it can null them. Inner joins and former sublinks have 0. */
  readonly id: number;
  readonly left: JoinTree;
  readonly right: JoinTree;
  readonly quals: readonly Expr[];
}

/** Comma-separated items with their WHERE. @exact */
export interface FromList {
  readonly kind: 'list';
  readonly items: readonly JoinTree[];
  readonly quals: readonly Expr[];
}

export interface OutputColumn extends Typed {
  readonly name: string;
}

interface Entry<Kind extends string> {
  readonly kind: Kind;
  readonly id: number;
  /** The alias as written, or else the name that PostgreSQL gives: the table's, `*VALUES*`, `*SELECT* 1`. */
  readonly alias: string;
  readonly columns: readonly OutputColumn[];
  /** Whether it may refer to other relations of its own query. */
  readonly lateral: boolean;
  /** For a view or a function, if its rows are of a named type. */
  readonly rowType?: PgType | null;
  /** The conditions of policies and of written barrier views. Each list must hold before any later one sees a row. */
  readonly securityQuals?: readonly (readonly Expr[])[];
}

/** @exact */
export interface TableEntry extends Entry<'table'> {
  readonly table: Table;
  /** False under ONLY. */
  readonly inherit: boolean;
  readonly sample: TableSample | null;
  /** Unset where it is read with the current role's rights. */
  readonly definer?: Definer;
  /** Whether the role may read only some of its columns. */
  readonly isPartlyReadable?: boolean;
  /** Set if the table has row-level security. */
  readonly access?: TableAccess;
}

/** A view, or the relation of a rule, with whose owner's rights the tables in it are read. */
export type Definer = Pick<View, 'owner'>;

/** What decides which policies apply. */
export interface TableAccess {
  /** The current role or the definer's owner; null if the catalog does not say. */
  readonly role: string | null;
  /** The privileges that the statement needs on it. */
  readonly selects: boolean;
  readonly updates: boolean;
}

export interface TableSample {
  readonly method: 'system' | 'bernoulli' | 'system_rows' | 'system_time';
  /** For the last two methods, rows or milliseconds. */
  readonly percent: Expr;
  readonly seed: Expr | null;
}

/** @exact */
export interface SubqueryEntry extends Entry<'subquery'> {
  readonly query: Query;
  readonly view: View | null;
}

/** A view that is written to. It is in no join tree, so nothing plans its query. */
export interface ViewEntry extends Entry<'view'> {
  readonly query: Query;
  readonly view: View;
}

export interface FunctionEntry extends Entry<'function'> {
  /** More than one under ROWS FROM. */
  readonly calls: readonly Expr[];
  readonly ordinality: boolean;
}

export interface ValuesEntry extends Entry<'values'> {
  readonly rows: readonly (readonly Expr[])[];
}

export interface CteEntry extends Entry<'cte'> {
  readonly cte: number;
  readonly cteName: string;
  /** Whether this is a recursive CTE's reference to itself. */
  readonly selfReference: boolean;
  /** How many of its last columns `*` leaves out: below the WITH's own query, those of SEARCH and CYCLE. */
  readonly hiddenColumns: number;
}

/** A flattened UNION ALL. Its members are in the query's `relations`, but not in the join tree. */
export interface AppendEntry extends Entry<'append'> {
  readonly members: readonly AppendMember[];
}

export interface AppendMember {
  readonly rel: number;
  /** Each column of the parent in terms of the member. */
  readonly columns: readonly Expr[];
}

/** Holds an outer join's id. No column refers to it: a join's columns are resolved to those of its inputs. */
export type OuterJoinEntry = Entry<'outer-join'>;

/** One row of no columns, which stands in for an empty FROM. */
export type ResultEntry = Entry<'result'>;

export type RangeEntry =
  | TableEntry
  | SubqueryEntry
  | ViewEntry
  | FunctionEntry
  | ValuesEntry
  | CteEntry
  | AppendEntry
  | OuterJoinEntry
  | ResultEntry;
