/**
 * SQL as written, before any name is looked up. Both parsers produce this tree. As in PostgreSQL's grammar, special
 * syntax is already spelt as operators and calls: LIKE is `~~`, and `EXTRACT(x FROM y)` is a call of `extract`.
 */

export interface Placed {
  /** Index into the SQL string of the token that an error should point at. */
  readonly at: number;
}

interface Node<Kind extends string> extends Placed {
  readonly kind: Kind;
}

export interface Name extends Placed {
  readonly schema: string | null;
  readonly name: string;
}

/** The SQL standard's spellings are resolved: `double precision` is `pg_catalog.float8`. */
export interface TypeName extends Name {
  readonly modifiers: readonly string[];
  readonly isArray: boolean;
}

export interface Literal extends Node<'literal'> {
  /** An `integer` fits 32 bits; every other `number` keeps its digits as written. `bits` starts with `b` or `x`. */
  readonly type: 'integer' | 'number' | 'string' | 'bits' | 'boolean' | 'null';
  readonly text: string;
}

/** `a`, `t.a`, `s.t.a`, or with `star`, `*` and `t.*`. */
export interface ColumnName extends Node<'column'> {
  readonly names: readonly string[];
  readonly star: boolean;
}

export interface Parameter extends Node<'parameter'> {
  readonly number: number;
}

export interface Operation extends Node<'operator'> {
  readonly name: string;
  readonly left: Expression | null;
  readonly right: Expression;
}

/** `left = ANY (array)`. */
export interface Quantified extends Node<'quantified'> {
  readonly name: string;
  readonly quantifier: 'any' | 'all';
  readonly left: Expression;
  readonly right: Expression;
}

export interface DistinctTest extends Node<'distinct'> {
  readonly negated: boolean;
  readonly left: Expression;
  readonly right: Expression;
}

export interface InList extends Node<'in'> {
  readonly negated: boolean;
  readonly value: Expression;
  readonly items: readonly Expression[];
}

export interface Between extends Node<'between'> {
  readonly negated: boolean;
  readonly symmetric: boolean;
  readonly value: Expression;
  readonly low: Expression;
  readonly high: Expression;
}

export interface IsTest extends Node<'is'> {
  readonly expected: 'null' | 'true' | 'false' | 'unknown';
  readonly negated: boolean;
  readonly value: Expression;
}

/** Constructs that are no more than a list of operands. */
export interface Listing extends Node<
  'and' | 'or' | 'not' | 'coalesce' | 'greatest' | 'least' | 'nullif' | 'grouping' | 'array' | 'row'
> {
  readonly args: readonly Expression[];
}

export interface Case extends Node<'case'> {
  readonly operand: Expression | null;
  readonly arms: readonly { readonly when: Expression; readonly then: Expression }[];
  readonly otherwise: Expression | null;
}

export interface Call extends Node<'call'>, Name {
  readonly args: readonly Expression[];
  /** The names of the last arguments, as in `f(1, days => 2)`. */
  readonly argumentNames: readonly string[];
  readonly star: boolean;
  readonly distinct: boolean;
  readonly variadic: boolean;
  readonly orderBy: readonly Ordering[];
  readonly withinGroup: boolean;
  readonly filter: Expression | null;
  /** A string for `OVER name`. */
  readonly over: WindowDefinition | string | null;
  /** Whether it was written with keywords, as in `SUBSTRING(a FROM 2)`. */
  readonly sqlSyntax: boolean;
}

export interface Cast extends Node<'cast'> {
  readonly value: Expression;
  readonly type: TypeName;
}

export interface Collate extends Node<'collate'> {
  readonly value: Expression;
  readonly collation: string;
}

/** `(value).name`; a null name is `(value).*`. */
export interface FieldAccess extends Node<'field'> {
  readonly value: Expression;
  readonly name: string | null;
}

export interface Subscripted extends Node<'subscript'> {
  readonly value: Expression;
  readonly subscripts: readonly Subscript[];
}

/** A single index is an `upper` alone. */
export interface Subscript {
  readonly slice: boolean;
  readonly lower: Expression | null;
  readonly upper: Expression | null;
}

/** `CURRENT_DATE` and its like, in capitals. */
export interface SqlValue extends Node<'sql-value'> {
  readonly keyword: string;
  /** -1 if none is given. */
  readonly precision: number;
}

export interface Subquery extends Node<'subquery'> {
  readonly mode: 'exists' | 'any' | 'all' | 'scalar' | 'array';
  readonly query: Select;
  /** For `any` and `all`. IN is `= ANY`. */
  readonly test: { readonly left: Expression; readonly operator: string } | null;
}

/** The SQL/JSON constructors and `IS JSON`. */
export interface JsonConstructor extends Node<'json-constructor'> {
  readonly name: 'json_object' | 'json_array' | 'json' | 'json_scalar' | 'json_serialize' | 'is json';
  /** For `json_object`, keys and values in turn. */
  readonly args: readonly Expression[];
  /** Clauses that differ from the default, as printed: `ABSENT ON NULL`, `WITH UNIQUE KEYS`, `OBJECT`. */
  readonly options: readonly string[];
  readonly returning: TypeName | null;
}

export interface JsonQuery extends Node<'json-query'> {
  readonly name: 'json_exists' | 'json_query' | 'json_value';
  readonly value: Expression;
  readonly path: Expression;
  readonly passing: readonly { readonly name: string; readonly value: Expression }[];
  readonly returning: TypeName | null;
  readonly wrapper: 'conditional' | 'unconditional' | null;
  readonly omitQuotes: boolean;
  /** A keyword such as `ERROR` or `EMPTY ARRAY`, or the expression after DEFAULT. */
  readonly onEmpty: Expression | string | null;
  readonly onError: Expression | string | null;
}

/** The SQL/XML functions, with their arguments as PostgreSQL's grammar arranges them. */
export interface XmlConstruct extends Node<'xml'> {
  readonly name: `xml${'concat' | 'element' | 'forest' | 'parse' | 'pi' | 'root' | 'serialize'}` | 'is document';
  /** What follows NAME. */
  readonly label: string | null;
  /** Attributes, or the elements of a forest. */
  readonly named: readonly { readonly name: string | null; readonly value: Expression }[];
  readonly args: readonly Expression[];
  readonly isDocument: boolean;
  /** Of XMLSERIALIZE. */
  readonly result: { readonly type: TypeName; readonly indent: boolean } | null;
}

export type Expression =
  | Literal
  | ColumnName
  | Parameter
  | Operation
  | Quantified
  | DistinctTest
  | InList
  | Between
  | IsTest
  | Listing
  | Case
  | Call
  | Cast
  | Collate
  | FieldAccess
  | Subscripted
  | SqlValue
  | Subquery
  | JsonConstructor
  | JsonQuery
  | XmlConstruct
  | Node<'default'>
  | Node<'merge-action'>;

export interface Ordering {
  readonly value: Expression;
  readonly descending: boolean;
  /** The operator of `ORDER BY a USING <`. */
  readonly using: string | null;
  readonly nulls: 'first' | 'last' | null;
}

export interface WindowDefinition extends Placed {
  /** Set in the WINDOW clause. */
  readonly name: string | null;
  /** The window that it builds on. */
  readonly base: string | null;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly frame: Frame | null;
}

export interface Frame<Offset = Expression> {
  readonly unit: 'rows' | 'range' | 'groups';
  /** Whether it was written with BETWEEN. */
  readonly between: boolean;
  readonly start: FrameEdge<Offset>;
  readonly end: FrameEdge<Offset>;
  readonly exclude: 'current row' | 'group' | 'ties' | null;
}

export interface FrameEdge<Offset = Expression> {
  readonly kind: 'unbounded preceding' | 'preceding' | 'current row' | 'following' | 'unbounded following';
  readonly offset: Offset | null;
}

export interface Alias {
  readonly name: string;
  readonly columns: readonly string[];
}

export interface TableName extends Node<'table'>, Name {
  readonly only: boolean;
  readonly alias: Alias | null;
  readonly sample: Sample | null;
}

export interface Sample extends Placed {
  readonly method: string;
  readonly args: readonly Expression[];
  readonly seed: Expression | null;
}

export interface DerivedTable {
  readonly kind: 'derived';
  readonly query: Select;
  readonly lateral: boolean;
  readonly alias: Alias | null;
}

export interface FunctionTable {
  readonly kind: 'functions';
  readonly calls: readonly { readonly call: Expression; readonly columns: readonly ColumnDefinition[] }[];
  readonly ordinality: boolean;
  readonly alias: Alias | null;
}

export interface ColumnDefinition {
  readonly name: string;
  readonly type: TypeName;
}

export interface JsonTable extends Node<'json-table'> {
  readonly value: Expression;
  readonly path: string;
  readonly passing: JsonQuery['passing'];
  /** Those under NESTED PATH included. A FOR ORDINALITY column has no type. */
  readonly columns: readonly { readonly name: string; readonly type: TypeName | null }[];
  readonly alias: Alias | null;
}

export interface XmlTable extends Node<'xml-table'> {
  /** The default namespace has no name. */
  readonly namespaces: XmlConstruct['named'];
  readonly path: Expression;
  readonly value: Expression;
  /** A FOR ORDINALITY column has no type. */
  readonly columns: readonly {
    readonly name: string;
    readonly type: TypeName | null;
    readonly path: Expression | null;
    readonly default: Expression | null;
    readonly notNull: boolean;
  }[];
  readonly alias: Alias | null;
}

export interface Join {
  readonly kind: 'join';
  /** CROSS JOIN is an inner join without a condition. */
  readonly type: 'inner' | 'left' | 'right' | 'full';
  readonly left: FromItem;
  readonly right: FromItem;
  readonly on: Expression | null;
  readonly using: readonly string[] | 'natural' | null;
  /** The name in `USING (a) AS name`. */
  readonly usingAlias: string | null;
  readonly alias: Alias | null;
}

export type FromItem = TableName | DerivedTable | FunctionTable | JsonTable | XmlTable | Join;

export interface Output {
  readonly value: Expression;
  readonly alias: string | null;
}

export interface GroupingSet extends Node<'rollup' | 'cube' | 'sets'> {
  readonly items: readonly GroupItem[];
}

/** `(a, b)` or `()` in GROUP BY. */
export interface GroupList {
  readonly kind: 'group-list';
  readonly items: readonly GroupItem[];
}

export type GroupItem = Expression | GroupList | GroupingSet;

export interface Locking {
  readonly strength: 'key share' | 'share' | 'no key update' | 'update';
  readonly wait: 'block' | 'skip locked' | 'nowait';
  /** Empty for all tables. */
  readonly tables: readonly Name[];
}

export interface With {
  readonly recursive: boolean;
  readonly ctes: readonly CommonTable[];
}

export interface CommonTable extends Placed {
  readonly name: string;
  readonly columns: readonly string[];
  readonly materialized: 'default' | 'always' | 'never';
  readonly query: Query;
  readonly search: Search | null;
  readonly cycle: Cycle | null;
}

/** `SEARCH DEPTH FIRST BY keys SET column`. */
export interface Search {
  readonly breadthFirst: boolean;
  readonly keys: readonly string[];
  readonly column: string;
}

/** `CYCLE keys SET mark TO found DEFAULT notFound USING path`. */
export interface Cycle {
  readonly keys: readonly string[];
  readonly mark: string;
  readonly found: Expression;
  readonly notFound: Expression;
  readonly path: string;
}

/** What any form of SELECT can have around it. */
export interface SelectClauses {
  readonly with: With | null;
  readonly orderBy: readonly Ordering[];
  readonly limit: Expression | null;
  readonly offset: Expression | null;
  readonly withTies: boolean;
  readonly locking: readonly Locking[];
}

export interface SimpleSelect extends SelectClauses {
  readonly kind: 'select';
  /** The expressions of DISTINCT ON, or whether it is a plain DISTINCT. */
  readonly distinct: readonly Expression[] | boolean;
  readonly outputs: readonly Output[];
  readonly from: readonly FromItem[];
  readonly where: Expression | null;
  readonly groupBy: readonly GroupItem[];
  readonly groupDistinct: boolean;
  readonly having: Expression | null;
  readonly windows: readonly WindowDefinition[];
}

export interface Values extends SelectClauses {
  readonly kind: 'values';
  readonly rows: readonly (readonly Expression[])[];
}

export interface SetOperation extends SelectClauses {
  readonly kind: 'set-operation';
  readonly operator: 'union' | 'intersect' | 'except';
  readonly all: boolean;
  readonly left: Select;
  readonly right: Select;
}

export type Select = SimpleSelect | Values | SetOperation;

/** A column that is written to, or a part of it. */
export interface Destination extends Placed {
  readonly name: string;
  /** The way to the part: the names of fields, and runs of subscripts. */
  readonly path: readonly (string | readonly Subscript[])[];
}

/** `a = 1`, or with `multiple`, `(a, b) = (1, 2)` and `(a, b) = (SELECT ...)`. */
export interface Assignment {
  readonly columns: readonly Destination[];
  readonly multiple: boolean;
  readonly value: Expression;
}

export interface Returning {
  readonly outputs: readonly Output[];
  /** The names given in `RETURNING WITH (OLD AS o, NEW AS n)`. */
  readonly oldName: string | null;
  readonly newName: string | null;
}

interface Modifying<Kind extends string> {
  readonly kind: Kind;
  readonly with: With | null;
  readonly table: TableName;
  readonly returning: Returning | null;
}

export interface Insert extends Modifying<'insert'> {
  readonly columns: readonly Destination[];
  /** Null for DEFAULT VALUES. */
  readonly source: Select | null;
  readonly overriding: 'system' | 'user' | null;
  readonly onConflict: OnConflict | null;
}

export interface OnConflict extends Placed {
  readonly keys: readonly {
    readonly value: Expression;
    readonly collation: string | null;
    readonly opclass: string | null;
  }[];
  readonly keysWhere: Expression | null;
  readonly constraint: string | null;
  /** Null for DO NOTHING. */
  readonly assignments: readonly Assignment[] | null;
  readonly where: Expression | null;
}

export interface Update extends Modifying<'update'> {
  readonly assignments: readonly Assignment[];
  readonly from: readonly FromItem[];
  readonly where: Expression | null;
  /** From WHERE CURRENT OF. */
  readonly cursor?: string;
}

export interface Delete extends Modifying<'delete'> {
  /** The USING list. */
  readonly from: readonly FromItem[];
  readonly where: Expression | null;
  /** From WHERE CURRENT OF. */
  readonly cursor?: string;
}

export interface Merge extends Modifying<'merge'> {
  /** Of its INSERT actions. */
  readonly overriding: Insert['overriding'];
  readonly source: FromItem;
  readonly on: Expression;
  readonly actions: readonly MergeAction[];
}

export interface MergeAction {
  readonly when: 'matched' | 'not matched by target' | 'not matched by source';
  readonly command: 'insert' | 'update' | 'delete' | 'nothing';
  readonly condition: Expression | null;
  /** For UPDATE. */
  readonly assignments: readonly Assignment[];
  /** For INSERT. */
  readonly columns: readonly Destination[];
  readonly values: readonly Expression[];
}

export type Query = Select | Insert | Update | Delete | Merge;
