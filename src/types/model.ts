/** A data type. There is one object a type, so `===` compares types. The same holds for all else in this file. */
export interface PgType {
  readonly oid: number;
  readonly schema: string;
  /** As in `pg_type`: `int4`, `varchar`, `_text`. */
  readonly name: string;
  /** `opaque` is an extension's type, of which only the name is known. */
  readonly kind: 'base' | 'enum' | 'domain' | 'range' | 'multirange' | 'composite' | 'pseudo' | 'opaque';
  /** Bytes, or negative for variable length. */
  readonly length: number;
  readonly byValue: boolean;
  /** `pg_type.typcategory`. */
  readonly category: string;
  readonly preferred: boolean;
  /** The collation that its values have unless told otherwise. */
  readonly collation: Collation;
  /** Set for array types. */
  readonly element: PgType | null;
  /** Set for domains. */
  readonly base: { readonly type: PgType; readonly typmod: number } | null;
  /** Set for enums, in sort order. */
  readonly labels: readonly string[] | null;
}

/** A collation's name, `'default'` for the database's own, or null where the type has none. */
export type Collation = string | null;

/**
 * A value; SQL's NULL is `null`. Booleans are `boolean`, string types are `string`, and `int2`, `int4`, `oid` and the
 * floats are `number`, as is an `int8` that a number holds exactly. All else is private to this folder.
 */
export type Datum = null | boolean | number | bigint | string | object;

export type Volatility = 'immutable' | 'stable' | 'volatile';
export type ParallelSafety = 'safe' | 'restricted' | 'unsafe';

export interface Routine {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'function' | 'aggregate' | 'window';
  readonly argumentTypes: readonly PgType[];
  readonly returns: PgType;
  readonly returnsSet: boolean;
  readonly volatility: Volatility;
  readonly parallel: ParallelSafety;
  readonly strict: boolean;
  readonly leakproof: boolean;
  /** In units of `cpu_operator_cost`. */
  readonly cost: number;
  readonly rows: number;
  /** The name of its planner support function, such as `textlike_support`. */
  readonly support: string | null;
  readonly aggregate: AggregateFacts | null;
}

export interface AggregateFacts {
  readonly kind: 'normal' | 'ordered-set' | 'hypothetical';
  readonly transition: Routine;
  readonly final: Routine | null;
  readonly combine: Routine | null;
  readonly serialize: Routine | null;
  readonly deserialize: Routine | null;
  /** As declared, so perhaps polymorphic. */
  readonly stateType: PgType;
  /** Declared size of the state in bytes, or 0. */
  readonly stateSpace: number;
  readonly initialValue: string | null;
  /** Whether the final function leaves the state usable by another aggregate. */
  readonly sharesState: boolean;
  /** For MIN and MAX and their like: the ordering whose first value is the result. */
  readonly sortOperator: Operator | null;
}

export interface Operator {
  readonly oid: number;
  readonly name: string;
  /** Null for a prefix operator. */
  readonly left: PgType | null;
  readonly right: PgType;
  readonly result: PgType;
  readonly fn: Routine;
  readonly commutator: Operator | null;
  readonly negator: Operator | null;
  /** Names of the selectivity estimators, such as `eqsel` and `eqjoinsel`. */
  readonly restrictEstimator: string | null;
  readonly joinEstimator: string | null;
  readonly canMerge: boolean;
  readonly canHash: boolean;
  /** Its places in operator families of every index method, by ascending family oid. */
  readonly memberships: readonly FamilyMembership[];
  /** The B-tree families in which it is equality. Operators with the same families share one array. */
  readonly equalityFamilies: readonly OperatorFamily[];
}

export interface FamilyMembership {
  readonly family: OperatorFamily;
  readonly strategy: number;
  /** `order` marks a distance operator, usable in ORDER BY. */
  readonly purpose: 'search' | 'order';
}

export interface OperatorFamily {
  readonly oid: number;
  readonly name: string;
  /** The index method: `btree`, `hash`, `gin` and so on. */
  readonly method: string;
  member(left: PgType, right: PgType, strategy: number): Operator | null;
}

export interface OperatorClass {
  readonly name: string;
  readonly family: OperatorFamily;
  readonly inputType: PgType;
  readonly isDefault: boolean;
  /** Whether an index can hand the value back to an index-only scan. */
  readonly canReturn: boolean;
}

export const BtreeStrategy = { less: 1, lessOrEqual: 2, equal: 3, greaterOrEqual: 4, greater: 5 } as const;
