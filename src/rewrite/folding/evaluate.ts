// In PostgreSQL: evaluate_expr, in clauses.c.
import { makeConst } from '../../query/build.js';
import type { ArrayOpExpr, CoerceExpr, Const, Expr, SubscriptExpr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { substitute } from '../../query/traverse.js';
import { baseType, Types } from '../../types/builtin.js';
import { comparator } from '../../types/compare.js';
import { evaluateRoutine } from '../../types/evaluate.js';
import { jsonAt } from '../../types/functions/json.js';
import type { Collation, Datum, PgType, Routine, ValueEnv } from '../../types/model.js';
import { geometricPart } from '../../types/subscripts.js';
import { arrayElementAt, arrayElements, makeArray, makeRecord, parseValue, stackArrays } from '../../types/values.js';
import { type ArrayValue, sliceArray } from '../../types/values/array.js';
import type { Jsonb } from '../../types/values/json.js';

/** A value, or undefined where pgplan cannot compute what the server would. */
type Outcome = Datum | undefined;

export function valueEnv({ catalog, settings }: Statement): ValueEnv {
  return catalog.sessionEnv(settings);
}

function apply(fn: Routine, args: readonly Const[], resultType: PgType, collation: Collation, env: ValueEnv): Outcome {
  const values = args.map(({ value }) => value);
  return evaluateRoutine(fn, values, { argumentTypes: args.map(({ type }) => type), resultType, collation, env });
}

function elementTypeOf(array: Expr): PgType {
  return baseType(array.type).element as PgType;
}

function compareWithElements(node: ArrayOpExpr, [left, array]: readonly Const[], env: ValueEnv): Outcome {
  if (array.value === null) return null;
  const decisive = node.quantifier === 'any';
  let sawNull = false;
  for (const element of arrayElements(array.value)) {
    const result = apply(
      node.op.fn,
      [left, makeConst(elementTypeOf(array), element)],
      Types.bool,
      node.inputCollation,
      env,
    );
    if (result === undefined || result === decisive) return result;
    sawNull ||= result === null;
  }
  return sawNull ? null : !decisive;
}

function extremeOf(node: Expr, args: readonly Const[], env: ValueEnv): Outcome {
  const compare = comparator(node.type, node.type, node.collation, env);
  if (!compare) return undefined;
  const direction = node.kind === 'greatest' ? 1 : -1;
  const values = args.map(({ value }) => value).filter((value) => value !== null);
  return values.length === 0
    ? null
    : values.reduce((best, value) => (compare(value, best) * direction > 0 ? value : best));
}

function subscripted({ subscripts }: SubscriptExpr, args: readonly Const[]): Outcome {
  const [container, ...bounds] = args;
  if (args.some(({ value }) => value === null)) return null;
  const type = baseType(container.type);
  const keys = bounds.map(({ value }) => value);
  if (type === Types.jsonb) return jsonAt(container.value as Jsonb, keys);
  const positions = keys.map(Number);
  if (!type.element) return positions.length === 1 ? geometricPart(type, container.value, positions[0]) : undefined;
  if (!subscripts.some(({ slice }) => slice)) return arrayElementAt(container.value, positions);
  const limits = subscripts.map(({ hasLower, hasUpper }) => ({
    from: hasLower ? positions.shift()! : -Infinity,
    to: hasUpper ? positions.shift()! : Infinity,
  }));
  return sliceArray(container.value as ArrayValue, limits);
}

/** Casts each element of a constant array; `fold` computes the cast of one. */
export function castElements(node: CoerceExpr, fold: (expr: Expr) => Expr): Outcome {
  const [{ value }, cast] = node.args as [Const, Expr];
  if (value === null) return null;
  const elements: Datum[] = [];
  for (const element of arrayElements(value)) {
    const result = fold(
      substitute(cast, (part) => (part.kind === 'operand' ? makeConst(part.type, element) : undefined)),
    );
    if (result.kind !== 'const') return undefined;
    elements.push(result.value);
  }
  return { ...(value as ArrayValue), elementType: elementTypeOf(node), elements };
}

/** The value of a node whose operands are all constants. */
export function evaluateNode(node: Expr, env: ValueEnv): Outcome {
  const args = node.args as readonly Const[];
  const values = args.map(({ value }) => value);
  switch (node.kind) {
    case 'call':
      return apply(node.fn, args, node.type, node.inputCollation, env);
    case 'op':
      return apply(node.op.fn, args, node.type, node.inputCollation, env);
    case 'distinct':
    case 'nullif': {
      const equal = apply(node.op.fn, args, Types.bool, node.inputCollation, env);
      if (equal === undefined) return undefined;
      return node.kind === 'distinct' ? !equal : equal ? null : values[0];
    }
    case 'array-op':
      return compareWithElements(node, args, env);
    case 'coerce':
      return parseValue(node.type, values[0] as string, -1, env);
    case 'greatest':
    case 'least':
      return extremeOf(node, args, env);
    case 'array':
      return (args[0]?.type === node.type ? stackArrays : makeArray)(elementTypeOf(node), values);
    case 'row':
      return makeRecord(
        args.map(({ type }) => type),
        values,
      );
    case 'subscript':
      return subscripted(node, args);
    case 'sql-value':
      return node.type.category === 'D' ? parseValue(node.type, 'now', node.typmod, env) : undefined;
    default:
      return undefined;
  }
}
