import type { Choices } from './choices.js';
import { BARRIER_VIEW, COLUMNS, TABLES, type ValueType } from './database.js';

/** The SQL of the columns that an expression may use. */
type Scope = readonly string[];

/** A part of a FROM clause. Each has a column for every name in `COLUMNS`. */
interface Source {
  readonly sql: string;
  readonly columns: Scope;
  /** Whether its columns have different names, as USING needs. */
  readonly isSingle: boolean;
}

export interface GeneratedQuery {
  readonly sql: string;
  readonly isOrdered: boolean;
}

/** What the query, the tables and the settings of one case have in common. */
export interface Theme {
  readonly type: ValueType;
  /** Tables to join by their partition key, most of the time. */
  readonly partitioned: readonly string[] | null;
}

const MOST_TABLES = 7;
/** Each is planned once for every partition. */
const MOST_PARTITIONED_TABLES = 4;
const MOST_DEPTH = 3;

const USUAL_TABLES = [...TABLES.slice(0, TABLES.indexOf('parted') + 1), BARRIER_VIEW.name];

export function makeQuery(choices: Choices, theme: Theme): GeneratedQuery {
  return new QueryWriter(choices, theme).statement();
}

class QueryWriter {
  private aliases = 0;
  private tables = 0;
  private depth = 0;
  private lastTable = TABLES[0];
  private ctes: string[] = [];

  constructor(
    private readonly choices: Choices,
    private readonly theme: Theme,
  ) {}

  statement(): GeneratedQuery {
    const { choices } = this;
    if (choices.percent(15)) return { sql: this.summary([]), isOrdered: false };
    let prefix = '';
    if (choices.percent(6)) {
      prefix = `WITH shared AS ${choices.oneOf(['', 'NOT MATERIALIZED ', 'MATERIALIZED '])}(${this.nested(() => this.subquery([]))}) `;
      this.ctes = ['shared'];
    }
    const from = this.from(choices.oneOf([1, 2, 2, 3, 3, 3, 4, 4, 5, 6]), []);
    // Few outputs leave relations unused, which lets joins be removed.
    const outputs = Array.from({ length: 1 + choices.below(4) }, () => this.output(from.columns));
    const where = choices.percent(55) ? ` WHERE ${this.conditions(from.columns, from.columns)}` : '';
    const isOrdered = choices.percent(20);
    const order = isOrdered
      ? ` ORDER BY ${outputs.map((_, i) => `${i + 1}${choices.oneOf(['', '', ' DESC'])}`).join(', ')}`
      : '';
    const distinct = choices.percent(8) ? 'DISTINCT ' : '';
    return { sql: `${prefix}SELECT ${distinct}${outputs.join(', ')} FROM ${from.sql}${where}${order}`, isOrdered };
  }

  /** A weight that falls to zero once the query is large enough. */
  private ifRoom(weight: number): number {
    return this.depth < MOST_DEPTH && !this.isFull ? weight : 0;
  }

  private get isFull(): boolean {
    return this.tables >= (this.theme.partitioned ? MOST_PARTITIONED_TABLES : MOST_TABLES);
  }

  private nested<T>(write: () => T): T {
    this.depth++;
    const result = write();
    this.depth--;
    return result;
  }

  private from(size: number, outer: Scope): Source {
    if (size === 1 || !this.choices.percent(15)) return this.joinTree(size, outer, []);
    const left = this.joinTree(size - 1, outer, []);
    const right = this.joinTree(1, outer, left.columns);
    return { sql: `${left.sql}, ${right.sql}`, columns: [...left.columns, ...right.columns], isSingle: false };
  }

  /** `outer` are the columns of enclosing queries, and `lateral` those that only a LATERAL subquery may use. */
  private joinTree(size: number, outer: Scope, lateral: Scope): Source {
    const { choices } = this;
    if (size === 1 || this.isFull) return this.relation(outer, lateral);
    const type = choices.oneOf(['JOIN', 'LEFT JOIN', 'LEFT JOIN', 'LEFT JOIN', 'JOIN', 'RIGHT JOIN', 'FULL JOIN']);
    const rightSize = choices.percent(40) ? 1 + choices.below(size - 1) : 1;
    const left = this.joinTree(size - rightSize, outer, lateral);
    const seesLeft = type === 'JOIN' || type === 'LEFT JOIN';
    const right = this.joinTree(rightSize, outer, seesLeft ? [...lateral, ...left.columns] : lateral);
    const columns = [...left.columns, ...right.columns];
    const joined = `${left.sql} ${type} ${right.sql}`;

    if (left.isSingle && right.isSingle && choices.percent(12)) {
      const [name, alias] = [this.key(COLUMNS), this.alias('u')];
      return {
        sql: `(${joined} USING (${name}) AS ${alias})`,
        columns: [...columns, `${alias}.${name}`],
        isSingle: false,
      };
    }
    // PostgreSQL can only run a full join that has an equality between its sides.
    const first =
      type === 'FULL JOIN' || choices.percent(70)
        ? this.equality(left.columns, right.columns)
        : this.condition(left.columns, right.columns);
    const more = choices.percent(25) ? ` AND ${this.condition([...columns, ...outer], columns)}` : '';
    return { sql: `(${joined} ON ${first}${more})`, columns, isSingle: false };
  }

  private relation(outer: Scope, lateral: Scope): Source {
    const { choices } = this;
    const alias = this.alias('t');
    const sql = choices.weighted(
      [70, () => this.table()],
      [this.ifRoom(20), () => `(${this.nested(() => this.subquery(outer))})`],
      [
        lateral.length > 0 ? this.ifRoom(16) : 0,
        () => `LATERAL (${this.nested(() => this.subquery([...outer, ...lateral]))})`,
      ],
      [this.ctes.length * 25, () => choices.oneOf(this.ctes)],
    );
    return {
      sql: `${sql} ${alias}(${COLUMNS.join(', ')})`,
      columns: COLUMNS.map((name) => `${alias}.${name}`),
      isSingle: true,
    };
  }

  private table(): string {
    this.tables++;
    const { partitioned } = this.theme;
    if (partitioned && this.choices.percent(90)) return this.choices.oneOf(partitioned);
    // Repeats make self joins.
    if (!this.choices.percent(30)) this.lastTable = this.choices.oneOf(USUAL_TABLES);
    return this.lastTable;
  }

  private alias(prefix: string): string {
    return `${prefix}${++this.aliases}`;
  }

  private subquery(outer: Scope): string {
    const { choices } = this;
    const row = (): string => COLUMNS.map(() => this.value(outer)).join(', ');
    const combined = (operator: string) => (): string =>
      `(${this.select(outer)}) ${operator} (${this.nested(() => this.subquery(outer))})`;
    return choices.weighted(
      [50, () => this.select(outer)],
      [7, () => `SELECT ${row()}${choices.percent(25) ? ` WHERE ${this.condition(outer, outer)}` : ''}`],
      [4, () => `VALUES (${row()})${choices.percent(60) ? `, (${row()})` : ''}`],
      [this.ifRoom(12), combined('UNION ALL')],
      [
        this.ifRoom(4),
        () => combined(choices.oneOf(['UNION', 'INTERSECT', 'EXCEPT', 'INTERSECT ALL', 'EXCEPT ALL']))(),
      ],
      [4, () => `${this.select(outer)} OFFSET 0`],
      [3, () => `${this.select(outer)} ORDER BY 1, 2, 3 LIMIT 2`],
      [4, () => this.select(outer).replace('SELECT', 'SELECT DISTINCT')],
      [7, () => this.summary(outer)],
    );
  }

  private body(outer: Scope, wherePercent: number): { sql: string; columns: Scope } {
    const { sql, columns } = this.from(this.choices.oneOf([1, 1, 1, 2, 2, 3]), outer);
    const where = this.choices.percent(wherePercent)
      ? ` WHERE ${this.conditions(columns, outer.length > 0 ? outer : columns)}`
      : '';
    return { sql: `FROM ${sql}${where}`, columns };
  }

  private select(outer: Scope): string {
    const { sql, columns } = this.body(outer, 40);
    const output = (): string => (this.choices.percent(35) ? this.value([...columns, ...outer]) : this.output(columns));
    return `SELECT ${COLUMNS.map(output).join(', ')} ${sql}`;
  }

  private summary(outer: Scope): string {
    const { choices } = this;
    const { sql, columns } = this.body(outer, 40);
    const { type } = this.theme;
    const [key, other] = [this.key(columns), choices.oneOf(columns)];
    const aggregate = `${choices.oneOf(['count', 'min', 'max', type === 'int' ? 'sum' : 'max'])}(${other})::${type}`;
    const count = `count(*)::${type}`;
    const having = (): string =>
      choices.percent(30) ? this.withoutSublinks(() => ` HAVING ${this.condition([key, count], [key])}`) : '';
    // The interpreter cannot tell apart two keys that are one column.
    const second = (): string => choices.oneOf(columns.filter((column) => column.split('.')[1] !== key.split('.')[1]));
    const sets = (): string => choices.oneOf(['ROLLUP (1, 2)', 'CUBE (1, 2)', 'GROUPING SETS (1, 2)', '1, ROLLUP (2)']);
    return choices.weighted(
      [4, () => `SELECT ${key}, ${aggregate}, ${count} ${sql} GROUP BY 1${having()}`],
      [2, () => `SELECT ${key}, ${second()}, ${aggregate} ${sql} GROUP BY ${sets()}${having()}`],
      [2, () => `SELECT ${aggregate}, max(${key}), ${this.constant()} ${sql}`],
      [2, () => `SELECT ${key}, (rank() OVER (PARTITION BY ${key} ORDER BY ${other}))::${type}, ${other} ${sql}`],
    );
  }

  private withoutSublinks(write: () => string): string {
    const { depth } = this;
    this.depth = MOST_DEPTH;
    const sql = write();
    this.depth = depth;
    return sql;
  }

  private output(scope: Scope): string {
    return this.choices.percent(20) ? this.value(scope) : this.choices.oneOf(scope);
  }

  /** A column to join or group by. */
  private key(scope: Scope): string {
    const partitionKeys = this.theme.partitioned ? scope.filter((column) => /\ba$/.test(column)) : [];
    return this.choices.oneOf(partitionKeys.length > 0 && this.choices.percent(85) ? partitionKeys : scope);
  }

  private constant(digit = this.choices.oneOf([1, 2, 0, 3])): string {
    return this.theme.type === 'int' ? String(digit) : `'${digit}'::text`;
  }

  private value(scope: Scope): string {
    const { choices } = this;
    const { type } = this.theme;
    const column = (): string => (scope.length > 0 ? choices.oneOf(scope) : this.constant());
    return choices.weighted(
      [30, column],
      [20, () => this.constant()],
      [15, () => `COALESCE(${column()}, ${choices.percent(50) ? column() : this.constant()})`],
      [
        12,
        () =>
          `(${column()} ${choices.oneOf(type === 'int' ? ['+', '-'] : ['||'])} ${choices.percent(50) ? column() : this.constant(1)})`,
      ],
      [6, () => `CASE WHEN ${column()} IS NULL THEN ${this.constant()} ELSE ${column()} END`],
      [3, () => `NULLIF(${column()}, ${this.constant()})`],
      [2, () => `NULL::${type}`],
      [this.ifRoom(3), () => this.nested(() => this.scalarSubquery(scope))],
    );
  }

  private scalarSubquery(outer: Scope): string {
    const { sql, columns } = this.body(outer, 70);
    return `(SELECT max(${this.choices.oneOf(columns)}) ${sql})`;
  }

  /** Often of like-named columns, as keys are joined. */
  private equality(left: Scope, right: Scope): string {
    const { choices } = this;
    if (left.length === 0 || right.length === 0) return `${this.value(left)} = ${this.value(right)}`;
    const column = this.key(right);
    const namesakes = left.filter((other) => other.split('.')[1] === column.split('.')[1]);
    const other = choices.oneOf(
      namesakes.length > 0 && choices.percent(this.theme.partitioned ? 90 : 50) ? namesakes : left,
    );
    return `${choices.percent(10) ? `COALESCE(${other}, ${this.constant()})` : other} = ${column}`;
  }

  private conditions(left: Scope, right: Scope): string {
    const first = this.condition(left, right);
    return this.choices.percent(25) ? `${first} AND ${this.condition(left, left)}` : first;
  }

  private condition(left: Scope, right: Scope): string {
    const { choices } = this;
    const both = [...left, ...right];
    const [zero, one, two, three] = [0, 1, 2, 3].map((digit) => this.constant(digit));
    const operand = (scope: Scope): string => (scope.length > 0 ? this.output(scope) : this.constant());
    const comparison = (): string => choices.oneOf(['=', '<', '<>', '>=', '<=']);
    const part = (): string => this.nested(() => this.condition(left, right));
    return choices.weighted(
      [22, () => this.equality(left, right)],
      [9, () => `${operand(left)} ${comparison()} ${operand(right)}`],
      [10, () => `${operand(both)} ${choices.percent(50) ? comparison() : '='} ${this.constant()}`],
      [10, () => `${operand(both)} IS ${choices.oneOf(['NULL', 'NULL', 'NOT NULL'])}`],
      [4, () => `${operand(left)} IS ${choices.oneOf(['', 'NOT '])}DISTINCT FROM ${operand(right)}`],
      [
        3,
        () =>
          `${operand(both)} ${choices.oneOf(['IN', 'NOT IN'])} (${choices.oneOf([`${one}, ${two}`, `${zero}, NULL`, `VALUES (${one}), (${three})`])})`,
      ],
      [3, () => choices.oneOf(['true', 'true', 'false'])],
      [this.ifRoom(8), () => `(${part()} OR ${part()})`],
      [this.ifRoom(3), () => `(${part()}) IS ${choices.oneOf(['NOT TRUE', 'NOT FALSE', 'FALSE', 'UNKNOWN'])}`],
      [this.ifRoom(2), () => `NOT (${part()} AND ${part()})`],
      [this.ifRoom(26), () => this.nested(() => this.sublink(choices.oneOf([both, left, right])))],
    );
  }

  private sublink(outer: Scope): string {
    const { choices } = this;
    if (outer.length === 0 || choices.percent(55)) {
      return `${choices.oneOf(['', 'NOT '])}EXISTS (SELECT 1 ${this.body(outer, 95).sql})`;
    }
    const { sql, columns } = this.body(choices.percent(30) ? outer : [], 40);
    if (choices.percent(15)) {
      const pair = (scope: Scope): string => `${this.output(scope)}, ${this.output(scope)}`;
      return `(${pair(outer)}) IN (SELECT ${pair(columns)} ${sql})`;
    }
    const test = choices.oneOf(['IN', 'IN', 'IN', 'IN', 'NOT IN', '< ANY', '>= ALL']);
    return `${this.output(outer)} ${test} (SELECT ${this.output(columns)} ${sql})`;
  }
}
