import type { DateStyle } from '../support/date-style.js';
import type { Settings } from '../support/settings.js';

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
  /** In bytes. */
  readonly alignment: number;
  /** `pg_type.typcategory`. */
  readonly category: string;
  readonly preferred: boolean;
  /** The collation that its values have unless told otherwise. */
  readonly collation: Collation;
  /** Set for array types. */
  readonly element: PgType | null;
  /** Set for domains. A cast to one that is not `constrained` costs nothing. `default` is SQL. */
  readonly base: (TypeWithModifier & { readonly constrained: boolean; readonly default: string | null }) | null;
  /** Set for enums, in sort order. */
  readonly labels: readonly string[] | null;
  /** What a range is a range of, or the range type of a multirange. */
  readonly subtype: PgType | null;
  /** Set for composite types, such as a table's row type. */
  readonly fields: readonly Field[] | null;
}

export interface Field {
  readonly name: string;
  readonly type: PgType;
  readonly typmod: number;
  readonly collation: Collation;
}

export interface TypeWithModifier {
  readonly type: PgType;
  /** -1 if there is none. */
  readonly typmod: number;
}

/** A collation's name, `'default'` for the database's own, or null where the type has none. */
export type Collation = string | null;

/**
 * A value; SQL's NULL is `null`. Booleans are `boolean`, string types are `string`, and `int2`, `int4`, `oid` and the
 * floats are `number`, as is an `int8` that a number holds exactly. All else is private to this folder.
 */
export type Datum = null | boolean | number | bigint | string | object;

/** What the meaning of a value's text, and the result of a stable function, can depend on. */
export interface ValueEnv {
  readonly timezone: string;
  /** The `timestamptz` that `now()` yields. */
  readonly now: number;
  /** What the collation `default` stands for. */
  readonly collation: string;
  /** The collations that the database itself defines, by name. */
  readonly ownCollations?: ReadonlyMap<string, OwnCollation>;
  /** These two are absent where they have their defaults. */
  readonly dateStyle?: DateStyle;
  readonly intervalStyle?: IntervalStyle;
}

export type IntervalStyle = Settings['intervalstyle'];

export interface OwnCollation {
  /** The built-in collation that it sorts like, such as `und-u-ks-level2-x-icu`. */
  readonly like: string;
  /** False if strings that tie are equal even where their bytes differ. */
  readonly deterministic: boolean;
}

export type CastContext = 'implicit' | 'assignment' | 'explicit';

/** How one type becomes another: by a function, unchanged, through text, or element by element. */
export type CoercionPath =
  { readonly via: 'function'; readonly fn: Routine } | { readonly via: 'relabel' | 'io' | 'array' };

export interface SortOperators {
  readonly less: Operator | null;
  readonly equal: Operator | null;
  readonly greater: Operator | null;
  readonly hashable: boolean;
}

export type Volatility = 'immutable' | 'stable' | 'volatile';
export type ParallelSafety = 'safe' | 'restricted' | 'unsafe';

export interface Routine {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: 'function' | 'aggregate' | 'window';
  readonly argumentTypes: readonly PgType[];
  /** Empty if no argument has a name; otherwise one an argument, `''` for those without. */
  readonly argumentNames: readonly string[];
  /** The element type of a VARIADIC last argument. */
  readonly variadic: PgType | null;
  /** SQL text of the defaults of the last arguments. */
  readonly defaults: readonly string[];
  /** OUT arguments or the columns of RETURNS TABLE. A name may be `''`. */
  readonly outputs: readonly { readonly name: string; readonly type: PgType }[];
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
  /** The operator that it implements, such as `<=`. */
  readonly operatorName: string | null;
  /** For a function written in SQL, which PostgreSQL may inline: a SELECT in terms of `$1` or the arguments' names. */
  readonly body: string | null;
  /** Set if the body only computes calls on constants, and is never inlined. */
  readonly isProcedural?: boolean;
  /** Whether the names and collations in `body` were settled when it was made, and not at each call. */
  readonly hasBoundBody?: boolean;
  readonly origin: 'builtin' | 'catalog' | 'stand-in';
  readonly aggregate: AggregateFacts | null;
}

export interface AggregateFacts {
  readonly kind: 'normal' | 'ordered-set' | 'hypothetical';
  /** How many of an ordered-set aggregate's arguments stand before WITHIN GROUP. */
  readonly directCount: number;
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
