import type { AggregateExpr, ColumnRef, Expr, SubPlan, SubPlanExpr } from '../../src/query/expr.js';
import { aggregateParts, caseParts } from '../../src/query/parts.js';
import { arrayElements } from '../../src/types/values.js';
import type { Row, Value } from './database.js';

/** What an expression can read. Reading anything that the node does not offer is a fault of the plan. */
export interface Frame {
  readonly params: ReadonlyMap<number, Value>;
  run(subplan: SubPlan, params: ReadonlyMap<number, Value>): readonly Row[];
  readonly scanned?: { readonly rel: number; readonly row: Row };
  readonly outer?: Row;
  readonly inner?: Row;
  readonly index?: Row;
  /** The input rows of the current group. */
  readonly group?: readonly Row[];
  readonly rank?: number;
}

type Operand = NonNullable<Value>;

const OPERATORS: Readonly<Record<string, (a: Operand, b: Operand) => Value>> = {
  '=': (a, b) => a === b,
  '<>': (a, b) => a !== b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '+': (a, b) => Number(a) + Number(b),
  '-': (a, b) => Number(a) - Number(b),
  '||': (a, b) => `${a}${b}`,
};

function operate(name: string, a: Value, b: Value): Value {
  return a === null || b === null ? null : OPERATORS[name](a, b);
}

/** OR if `decisive` is true, AND if it is false. */
function connect(values: readonly Value[], decisive: boolean): Value {
  return values.includes(decisive) ? decisive : values.includes(null) ? null : !decisive;
}

function present<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`the plan reads ${what}, which is not available there`);
  return value;
}

function readColumn({ rel, column }: ColumnRef, { scanned }: Frame): Value {
  return present(scanned?.rel === rel ? scanned.row[column - 1] : undefined, `column ${column} of relation ${rel}`);
}

function aggregate(expr: AggregateExpr, frame: Frame): Value {
  const rows = present(frame.group, 'an aggregate');
  if (expr.star) return rows.length;
  const [arg] = aggregateParts(expr).aggregated;
  const values = rows.map((outer) => evaluate(arg, { ...frame, outer })).filter((value) => value !== null);
  const { name } = expr.fn;
  // A final aggregate reads the states of partial ones, so it adds up their counts.
  if (name === 'count' && expr.split !== 'final') return values.length;
  if (values.length === 0) return name === 'count' ? 0 : null;
  return values.reduce((a, b) =>
    name === 'min' || name === 'max' ? (a < b === (name === 'min') ? a : b) : Number(a) + Number(b),
  );
}

export function withParams(
  params: ReadonlyMap<number, Value>,
  ids: readonly number[],
  values: Row,
): Map<number, Value> {
  return new Map([...params, ...ids.map((id, i) => [id, values[i]] as const)]);
}

function callSubplan({ subplan, hasTest, args }: SubPlanExpr, frame: Frame): Value {
  // A hashed subplan runs once, so it cannot be given values from the current row.
  const inputs = subplan.hashed ? [] : args.slice(hasTest ? 1 : 0).map((arg) => evaluate(arg, frame));
  const rows = frame.run(subplan, withParams(frame.params, subplan.inputs, inputs));
  if (subplan.mode === 'exists') return rows.length > 0;
  if (subplan.mode === 'scalar') return rows[0]?.[0] ?? null;
  const results = rows.map((row) =>
    evaluate(args[0], { ...frame, params: withParams(frame.params, subplan.outputs, row) }),
  );
  return connect(results, subplan.mode === 'any') ?? (subplan.unknownIsFalse ? false : null);
}

/** Evaluates the integer, text and boolean expressions that the generated queries have. */
export function evaluate(expr: Expr, frame: Frame): Value {
  const operands = (): Value[] => expr.args.map((arg) => evaluate(arg, frame));
  switch (expr.kind) {
    case 'const':
      return expr.value as Value;
    case 'column':
      return readColumn(expr, frame);
    case 'input':
      return present(frame[expr.side]?.[expr.position], `${expr.side} input ${expr.position}`);
    case 'exec-param':
      return present(frame.params.get(expr.id), `parameter ${expr.id}`);
    case 'placeholder':
    case 'coerce':
    case 'call': {
      // The only calls are casts.
      const [value] = operands();
      return value !== null && expr.type.category === 'S' ? String(value) : value;
    }
    case 'op':
      return operate(expr.op.name, ...(operands() as [Value, Value]));
    case 'array-op': {
      const [left, array] = expr.args;
      const elements =
        array.kind === 'const' ? (arrayElements(array.value) as Row) : array.args.map((arg) => evaluate(arg, frame));
      const value = evaluate(left, frame);
      return connect(
        elements.map((element) => operate(expr.op.name, value, element)),
        expr.quantifier === 'any',
      );
    }
    case 'distinct':
      return new Set(operands()).size > 1;
    case 'nullif': {
      const [a, b] = operands();
      return a === b ? null : a;
    }
    case 'and':
    case 'or':
      return connect(operands(), expr.kind === 'or');
    case 'not':
      return operate('=', operands()[0], false);
    case 'null-test':
      return (operands()[0] === null) !== expr.negated;
    case 'boolean-test':
      return (operands()[0] === { true: true, false: false, unknown: null }[expr.expected]) !== expr.negated;
    case 'coalesce':
      return operands().find((value) => value !== null) ?? null;
    case 'case': {
      const { arms, otherwise } = caseParts(expr);
      return evaluate(arms.find(({ when }) => evaluate(when, frame) === true)?.then ?? otherwise, frame);
    }
    case 'aggregate':
      return aggregate(expr, frame);
    case 'window-call':
      return present(frame.rank, 'a window function');
    case 'subplan':
      return callSubplan(expr, frame);
    default:
      throw new Error(`cannot evaluate an expression of kind ${expr.kind}`);
  }
}

export function passes(conditions: readonly Expr[], frame: Frame): boolean {
  return conditions.every((condition) => evaluate(condition, frame) === true);
}
