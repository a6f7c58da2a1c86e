import { outputName } from '../../analyze/targets/output-names.js';
import { parseScript } from '../../sql/parse.js';
import type { Call, ColumnName, Expression, FromItem, Query } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import type { Database } from '../database.js';
import { callBuiltin, cast, operate, textOf } from './functions.js';
import { systemView } from './system-views.js';
import { attempt, type Row, undecided, type Value } from './values.js';

// Answers the questions that a migration asks of the system catalogs, from the schema as it stands.

/** The rows at hand, by their names in FROM, the innermost query's first. */
type Frame = readonly (readonly [name: string, row: Row])[];

export interface Environment {
  readonly db: Database;
  /** A record variable is a row. One that is left out, or undefined, is not known. */
  readonly variables: ReadonlyMap<string, Value | Row | undefined>;
  /** Runs one of the database's own functions. Undefined if the call is not of one. */
  readonly call: (call: Call, args: () => (Value | undefined)[]) => { readonly result: Value | undefined } | undefined;
}

const MAX_COMBINATIONS = 1_000_000;

function isRow(value: Value | Row | undefined): value is Row {
  return typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

function known<T>(value: T | undefined): T {
  return value === undefined ? undecided() : value;
}

function columnValue({ variables }: Environment, frame: Frame, { names }: ColumnName): Value {
  const [name, qualifier] = names.toReversed();
  const source = frame.find(([alias, row]) => (qualifier ? alias === qualifier : Object.hasOwn(row, name)));
  if (source) return known(source[1][name]);
  const variable = variables.get(qualifier ?? name);
  if (isRow(variable)) return known(qualifier ? variable[name] : Object.values(variable)[0]);
  return qualifier ? undecided() : known(variable);
}

/** AND or OR, which one operand can settle although another is not known. */
function combine(settling: boolean, operands: readonly (() => Value)[]): Value {
  const values: (Value | undefined)[] = [];
  for (const operand of operands) if (values[values.push(attempt(operand)) - 1] === settling) return settling;
  return values.includes(undefined) ? undecided() : values.includes(null) ? null : !settling;
}

function evaluate(env: Environment, frame: Frame, node: Expression): Value {
  const { db } = env;
  const of = (inner: Expression): Value => evaluate(env, frame, inner);
  const compare = (name: string, left: Value, values: Value, any: boolean): Value =>
    Array.isArray(values)
      ? combine(
          any,
          values.map((value: Value) => () => operate(db, name, left, value)),
        )
      : undecided();
  switch (node.kind) {
    case 'literal':
      if (node.type === 'boolean') return node.text === 'true';
      return node.type === 'null' ? null : node.type === 'string' ? node.text : Number(node.text);
    case 'column':
      return node.star ? null : columnValue(env, frame, node);
    case 'parameter':
      return columnValue(env, [], { kind: 'column', at: node.at, names: [`$${node.number}`], star: false });
    case 'and':
    case 'or':
      return combine(
        node.kind === 'or',
        node.args.map((arg) => () => of(arg)),
      );
    case 'not':
      return operate(db, '=', of(node.args[0]), false);
    case 'is':
      return (
        (of(node.value) ===
          (node.expected === 'true' || node.expected === 'false' ? node.expected === 'true' : null)) !==
        node.negated
      );
    case 'operator':
      return operate(db, node.name, node.left ? of(node.left) : 0, of(node.right));
    case 'in':
      return compare(node.negated ? '<>' : '=', of(node.value), node.items.map(of), !node.negated);
    case 'quantified':
      return compare(node.name, of(node.left), of(node.right), node.quantifier === 'any');
    case 'array':
      return node.args.map(of);
    case 'subscript': {
      const [items, [{ slice, upper }]] = [of(node.value), node.subscripts];
      return Array.isArray(items) && upper && !slice
        ? ((items as Value[])[Number(of(upper)) - 1] ?? null)
        : undecided();
    }
    case 'coalesce':
      return node.args.reduce<Value>((value, arg) => value ?? of(arg), null);
    case 'case': {
      const { operand, arms, otherwise } = node;
      const result =
        arms.find(({ when }) => (operand ? operate(db, '=', of(operand), of(when)) : of(when)))?.then ?? otherwise;
      return result && of(result);
    }
    case 'cast':
      return node.type.isArray && node.value.kind !== 'array' ? undecided() : cast(db, of(node.value), node.type.name);
    case 'sql-value':
      return callBuiltin(db, node.keyword.toLowerCase(), []);
    case 'call': {
      const own = env.call(node, () => node.args.map((arg) => attempt(() => of(arg))));
      return own ? known(own.result) : callBuiltin(db, node.name, node.args.map(of));
    }
    case 'subquery': {
      const rows = select(env, frame, node.query);
      if (node.mode === 'exists') return rows.length > 0;
      const values = rows.map((row) => known(Object.values(row)[0]));
      if (node.test) return compare(node.test.operator, of(node.test.left), values, node.mode === 'any');
      return node.mode === 'array' ? values : (values[0] ?? null);
    }
    default:
      return undecided();
  }
}

function conjuncts(condition: Expression | null): Expression[] {
  return condition?.kind === 'and' ? condition.args.flatMap(conjuncts) : condition ? [condition] : [];
}

/** Whether the condition fails whatever the other tables hold. Trying that early keeps joins small. */
function failsAlready(env: Environment, frame: Frame, condition: Expression): boolean {
  const isSimple =
    condition.kind === 'operator' && condition.left?.kind === 'column' && condition.right.kind === 'literal';
  return isSimple && attempt(() => evaluate({ ...env, variables: new Map() }, frame, condition)) === false;
}

function rowsOf(env: Environment, outer: Frame, item: Exclude<FromItem, { kind: 'join' }>): Frame {
  const rows =
    item.kind === 'table'
      ? known(systemView(env.db, item.schema, item.name))
      : item.kind === 'derived'
        ? select(env, outer, item.query)
        : item.kind === 'functions'
          ? [evaluate(env, outer, item.calls[0].call)]
              .flat()
              .map((value) => ({ [item.alias?.name ?? outputName(item.calls[0].call)]: value }))
          : undecided();
  const names = item.alias?.columns ?? [];
  const renamed = (row: Row): Row =>
    Object.fromEntries(Object.entries(row).map(([name, value], i) => [names[i] ?? name, value]));
  return rows.map((row) => [
    item.alias?.name ?? (item.kind === 'table' ? item.name : ''),
    names.length > 0 ? renamed(row) : row,
  ]);
}

function joined(env: Environment, frames: Frame[], item: FromItem, where: readonly Expression[]): Frame[] {
  if (item.kind === 'join') {
    const { left, right, on, using, type } = item;
    if (type !== 'inner' && type !== 'left') undecided();
    const lefts = joined(env, frames, left, where);
    const shared = using === 'natural' ? undecided() : (using ?? []);
    const matches = (frame: Frame): boolean =>
      (!on || evaluate(env, frame, on) === true) &&
      shared.every(
        (name) => known(frame[0][1][name]) === known(frame.slice(1).find(([, row]) => name in row)?.[1][name]),
      );
    const result = joined(env, lefts, right, type === 'left' ? [] : where).filter(matches);
    // The columns of a missing row are not known, so only a join in which each row has its match is decided.
    return type === 'left' &&
      new Set(result.map((frame) => frame[1])).size < new Set(lefts.map((frame) => frame[0])).size
      ? undecided()
      : result;
  }
  const fitting = (outer: Frame): Frame =>
    rowsOf(env, outer, item).filter((source) => !where.some((test) => failsAlready(env, [source], test)));
  const fixed = item.kind === 'table' ? fitting([]) : undefined;
  if (frames.length * (fixed?.length ?? 1) > MAX_COMBINATIONS) undecided();
  return frames.flatMap((frame) => (fixed ?? fitting(frame)).map((source) => [source, ...frame]));
}

function aggregated(env: Environment, frames: readonly Frame[], node: Expression): Value | undefined {
  if (node.kind !== 'call' || !['count', 'array_agg', 'string_agg'].includes(node.name)) return undefined;
  const values = frames
    .map((frame) => (node.star ? 1 : evaluate(env, frame, node.args[0])))
    .filter((value) => value !== null);
  if (node.name === 'count' || values.length === 0) return node.name === 'count' ? values.length : null;
  return node.name === 'array_agg'
    ? values
    : values.map((value) => textOf(env.db, value)).join(textOf(env.db, evaluate(env, [], node.args[1])));
}

/** An aggregate within an output would make one row of many. */
function hasAggregate(syntax: unknown): boolean {
  if (typeof syntax !== 'object' || syntax === null || (syntax as Expression).kind === 'subquery') return false;
  const node = syntax as Expression;
  return (
    (node.kind === 'call' && /^(count|min|max|sum|every|bool_\w+|\w+_agg)$/.test(node.name)) ||
    Object.values(syntax).some(hasAggregate)
  );
}

function select(env: Environment, outer: Frame, query: Query): Row[] {
  if (query.kind === 'values')
    return query.rows.map((row) =>
      Object.fromEntries(row.map((value, i) => [`column${i + 1}`, evaluate(env, outer, value)])),
    );
  if (query.kind !== 'select' || query.with || query.groupBy.length > 0 || query.having || query.offset)
    return undecided();
  const { outputs, from, where, limit, distinct } = query;
  const frames = from
    .reduce((earlier, item) => joined(env, earlier, item, conjuncts(where)), [outer])
    .filter((frame) => !where || evaluate(env, frame, where) === true);
  const rowOf = (valueOf: (value: Expression) => Value | undefined): Row =>
    Object.fromEntries(outputs.map(({ value, alias }) => [alias ?? outputName(value), attempt(() => valueOf(value))]));
  if (hasAggregate(outputs)) {
    const compared = (node: Expression): Value | undefined =>
      node.kind === 'operator' && node.left
        ? operate(env.db, node.name, known(aggregated(env, frames, node.left)), evaluate(env, [], node.right))
        : aggregated(env, frames, node);
    return [rowOf(compared)];
  }
  const [first] = outputs;
  const isSet =
    outputs.length === 1 && first.value.kind === 'call' && ['unnest', 'generate_series'].includes(first.value.name);
  let rows: Row[] = frames.flatMap<Row>((frame) => {
    if (first?.value.kind === 'column' && first.value.star)
      return Object.fromEntries(frame.slice(0, frame.length - outer.length).flatMap(([, row]) => Object.entries(row)));
    if (isSet) return [evaluate(env, frame, first.value)].flat().map((item) => rowOf(() => item));
    return rowOf((value) => evaluate(env, frame, value));
  });
  const isSame = (a: Row, b: Row): boolean => Object.keys(a).every((name) => known(a[name]) === b[name]);
  if (distinct) rows = rows.filter((row, i) => rows.findIndex((other) => isSame(row, other)) === i);
  return limit ? rows.slice(0, Number(evaluate(env, [], limit))) : rows;
}

/** The rows of a SELECT, in no particular order. Throws `Undecided` if only a server could tell. */
export function runQuery(env: Environment, sql: string): Row[] {
  let query: Query | undefined;
  try {
    const [statement] = parseScript(sql, 'libpg-query');
    query = statement?.kind === 'query' ? statement.query : undefined;
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
  }
  return select(env, [], known(query));
}

/** Undefined if only a server could tell. */
export function valueOf(env: Environment, expression: string): Value | undefined {
  return attempt(() => {
    const [row] = runQuery(env, `SELECT ${expression}`);
    return row ? Object.values(row)[0] : null;
  });
}
