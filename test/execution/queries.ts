import type { Choices } from './choices.js';
import { COLUMNS, TABLES } from './database.js';

/** The SQL of the integer columns that an expression may use. */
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

const MOST_TABLES = 7;
const MOST_DEPTH = 3;

export function makeQuery(choices: Choices): GeneratedQuery {
  return new QueryWriter(choices).statement();
}

class QueryWriter {
  private aliases = 0;
  private tables = 0;
  private depth = 0;
  private lastTable = TABLES[0];
  private ctes: string[] = [];

  constructor(private readonly choices: Choices) {}

  statement(): GeneratedQuery {
    const { choices } = this;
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
    return this.depth < MOST_DEPTH && this.tables < MOST_TABLES ? weight : 0;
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
    if (size === 1 || this.tables >= MOST_TABLES) return this.relation(outer, lateral);
    const type = choices.oneOf(['JOIN', 'LEFT JOIN', 'LEFT JOIN', 'LEFT JOIN', 'JOIN', 'RIGHT JOIN', 'FULL JOIN']);
    const rightSize = choices.percent(40) ? 1 + choices.below(size - 1) : 1;
    const left = this.joinTree(size - rightSize, outer, lateral);
    const seesLeft = type === 'JOIN' || type === 'LEFT JOIN';
    const right = this.joinTree(rightSize, outer, seesLeft ? [...lateral, ...left.columns] : lateral);
    const columns = [...left.columns, ...right.columns];
    const joined = `${left.sql} ${type} ${right.sql}`;

    if (left.isSingle && right.isSingle && choices.percent(12)) {
      const [name, alias] = [choices.oneOf(COLUMNS), this.alias('u')];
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
    // Repeats make self joins.
    if (!this.choices.percent(30)) this.lastTable = this.choices.oneOf(TABLES);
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
    const [key, other] = [choices.oneOf(columns), choices.oneOf(columns)];
    const aggregate = `${choices.oneOf(['count', 'min', 'max', 'sum'])}(${other})::int`;
    const having = (): string => (choices.percent(30) ? ` HAVING ${this.condition([key, 'count(*)'], [key])}` : '');
    return choices.weighted(
      [4, () => `SELECT ${key}, ${aggregate}, count(*)::int ${sql} GROUP BY 1${this.withoutSublinks(having)}`],
      [2, () => `SELECT ${aggregate}, max(${key}), 1 ${sql}`],
      [2, () => `SELECT ${key}, (rank() OVER (PARTITION BY ${key} ORDER BY ${other}))::int, ${other} ${sql}`],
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

  private constant(): string {
    return this.choices.oneOf(['1', '2', '0', '3']);
  }

  private value(scope: Scope): string {
    const { choices } = this;
    const column = (): string => (scope.length > 0 ? choices.oneOf(scope) : this.constant());
    return choices.weighted(
      [30, column],
      [20, () => this.constant()],
      [15, () => `COALESCE(${column()}, ${choices.percent(50) ? column() : this.constant()})`],
      [12, () => `(${column()} ${choices.oneOf(['+', '-'])} ${choices.percent(50) ? column() : '1'})`],
      [6, () => `CASE WHEN ${column()} IS NULL THEN ${this.constant()} ELSE ${column()} END`],
      [3, () => `NULLIF(${column()}, ${this.constant()})`],
      [2, () => 'NULL::int'],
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
    const column = choices.oneOf(right);
    const namesakes = left.filter((other) => other.split('.')[1] === column.split('.')[1]);
    const other = choices.oneOf(namesakes.length > 0 && choices.percent(50) ? namesakes : left);
    return `${choices.percent(10) ? `COALESCE(${other}, ${this.constant()})` : other} = ${column}`;
  }

  private conditions(left: Scope, right: Scope): string {
    const first = this.condition(left, right);
    return this.choices.percent(25) ? `${first} AND ${this.condition(left, left)}` : first;
  }

  private condition(left: Scope, right: Scope): string {
    const { choices } = this;
    const both = [...left, ...right];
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
          `${operand(both)} ${choices.oneOf(['IN', 'NOT IN'])} (${choices.oneOf(['1, 2', '0, NULL', 'VALUES (1), (3)'])})`,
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
