// Proves that conditions imply or contradict others: `x > 5 AND y = 1` implies `x > 0`, and refutes `y IN (2, 3)`.
// That decides whether a partial index is usable and whether a table can be left out. A failed proof means nothing.
// In PostgreSQL: predicate_implied_by and predicate_refuted_by, in predtest.c.

import { makeComparison, makeConst } from '../../query/build.js';
import { sameExpr } from '../../query/equal.js';
import type { ArrayOpExpr, Expr, NullTest } from '../../query/expr.js';
import { isNonEmptyArray } from '../../query/properties.js';
import type { Statement } from '../../query/statement.js';
import { stripRelabel } from '../../query/traverse.js';
import { baseType, Types } from '../../types/builtin.js';
import { arrayElements } from '../../types/values.js';
import { proveComparison } from './proof-comparisons.js';

/** Longer IN lists are not taken apart, because proofs take time quadratic in their length. */
const MOST_EXPANDED_ELEMENTS = 100;

type Formula =
  { readonly kind: 'and' | 'or'; readonly parts: readonly Formula[] } | { readonly kind: 'atom'; readonly expr: Expr };

function elementsOf(array: Expr, most: number): readonly Expr[] | null {
  if (array.kind === 'array')
    return array.args.length <= most && array.args[0]?.type !== array.type ? array.args : null;
  const { element } = baseType(array.type);
  if (array.kind !== 'const' || array.value === null || !element) return null;
  const values = arrayElements(array.value);
  return values.length <= most ? values.map((value) => makeConst(element, value, -1, array.collation)) : null;
}

/** One comparison for each element, if the elements are known and at most `most`. */
export function expandArrayOp({ op, args: [left, array], inputCollation }: ArrayOpExpr, most: number): Expr[] | null {
  return elementsOf(array, most)?.map((element) => makeComparison(op, left, element, inputCollation)) ?? null;
}

function formulaOf(expr: Expr): Formula {
  if (expr.kind === 'and' || expr.kind === 'or') return { kind: expr.kind, parts: expr.args.map(formulaOf) };
  const terms = expr.kind === 'array-op' && expandArrayOp(expr, MOST_EXPANDED_ELEMENTS);
  return terms
    ? { kind: expr.quantifier === 'any' ? 'or' : 'and', parts: terms.map(formulaOf) }
    : { kind: 'atom', expr };
}

function conjunctionOf(exprs: readonly Expr[]): Formula {
  return exprs.length === 1 ? formulaOf(exprs[0]) : { kind: 'and', parts: exprs.map(formulaOf) };
}

/** Whether `expr` is NULL, or with `falseWillDo` at least not true, whenever `input` is NULL. */
function isStrictIn(expr: Expr, input: Expr, falseWillDo: boolean): boolean {
  const node = stripRelabel(expr);
  if (sameExpr(node, stripRelabel(input))) return true;
  const passesNull = (arg: Expr): boolean => isStrictIn(arg, input, false);
  switch (node.kind) {
    case 'op':
      return node.op.fn.strict && node.args.some(passesNull);
    case 'call':
      return node.fn.strict && node.args.some(passesNull);
    case 'coerce':
      return passesNull(node.args[0]);
    case 'array-op': {
      const [left, array] = node.args;
      const emptyIsHarmless = (falseWillDo && node.quantifier === 'any') || isNonEmptyArray(array);
      return (node.op.fn.strict && emptyIsHarmless && passesNull(left)) || passesNull(array);
    }
    default:
      return node.kind === 'const' && node.value === null;
  }
}

function isNullTest(expr: Expr, negated: boolean): expr is NullTest {
  return expr.kind === 'null-test' && !expr.rowWise && expr.negated === negated;
}

/** The `x` of `NOT x` and `x IS FALSE`, which are true only if `x` is false. */
function falsified(expr: Expr): Expr | null {
  const isFalseTest = expr.kind === 'boolean-test' && expr.expected === 'false' && !expr.negated;
  return expr.kind === 'not' || isFalseTest ? expr.args[0] : null;
}

/** The `x` of a condition that is false if `x` is true. */
function denied(expr: Expr): Expr | null {
  return expr.kind === 'boolean-test' && expr.negated === (expr.expected === 'true') ? expr.args[0] : falsified(expr);
}

function atomImplies(known: Expr, goal: Expr, statement: Statement, weak: boolean): boolean {
  if (sameExpr(known, goal)) return true;
  if (known.kind === 'op' && known.op.name === '=' && known.op.left === Types.bool) {
    const [tested, truth] = known.args;
    if (truth.kind === 'const' && truth.value === true && sameExpr(goal, tested)) return true;
    if (truth.kind === 'const' && truth.value === false && goal.kind === 'not' && sameExpr(goal.args[0], tested))
      return true;
  }
  if (isNullTest(goal, true)) return !weak && isStrictIn(known, goal.args[0], true);
  return proveComparison(known, goal, 'implies', statement, weak);
}

function atomRefutes(known: Expr, goal: Expr, statement: Statement, weak: boolean): boolean {
  if (known === goal) return false;
  const excludesNull = (expr: Expr, { args: [input] }: Expr, strictWillDo: boolean): boolean =>
    isNullTest(expr, true) ? sameExpr(expr.args[0], input) : strictWillDo && isStrictIn(expr, input, true);
  if (isNullTest(known, false)) return excludesNull(goal, known, weak);
  if (isNullTest(goal, false)) return excludesNull(known, goal, true);
  return proveComparison(known, goal, 'refutes', statement, weak);
}

function proveImplied(known: Formula, goal: Formula, statement: Statement, weak: boolean): boolean {
  const prove = (from: Formula, to: Formula): boolean => proveImplied(from, to, statement, weak);
  if (known.kind === 'or') {
    return known.parts.every((part) =>
      goal.kind === 'or' ? goal.parts.some((arm) => prove(part, arm)) : prove(part, goal),
    );
  }
  if (goal.kind === 'and') return goal.parts.every((part) => prove(known, part));
  if (goal.kind === 'or' && goal.parts.some((arm) => prove(known, arm))) return true;
  if (known.kind === 'and') return known.parts.some((part) => prove(part, goal));
  return known.kind === 'atom' && goal.kind === 'atom' && atomImplies(known.expr, goal.expr, statement, weak);
}

function proveRefuted(known: Formula, goal: Formula, statement: Statement, weak: boolean): boolean {
  const prove = (from: Formula, to: Formula): boolean => proveRefuted(from, to, statement, weak);
  const knownFalse = known.kind === 'atom' && falsified(known.expr);
  if (knownFalse && proveImplied(goal, formulaOf(knownFalse), statement, !weak)) return true;
  const goalDenies = goal.kind === 'atom' && denied(goal.expr);
  if (goalDenies && proveImplied(known, formulaOf(goalDenies), statement, false)) return true;

  if (goal.kind === 'or') return goal.parts.every((arm) => prove(known, arm));
  if (known.kind === 'or') {
    return known.parts.every((arm) =>
      goal.kind === 'and' ? goal.parts.some((part) => prove(arm, part)) : prove(arm, goal),
    );
  }
  if (goal.kind === 'and' && goal.parts.some((part) => prove(known, part))) return true;
  if (known.kind === 'and') return known.parts.some((part) => prove(part, goal));
  return known.kind === 'atom' && goal.kind === 'atom' && atomRefutes(known.expr, goal.expr, statement, weak);
}

/** Whether `goal` is true whenever `known` is. If `weak`: not false whenever `known` is not false. */
export function implies(known: readonly Expr[], goal: readonly Expr[], statement: Statement, weak = false): boolean {
  if (goal.length === 0) return true;
  return known.length > 0 && proveImplied(conjunctionOf(known), conjunctionOf(goal), statement, weak);
}

/** Whether `goal` is false whenever `known` is true. If `weak`: false or NULL. */
export function refutes(known: readonly Expr[], goal: readonly Expr[], statement: Statement, weak = false): boolean {
  return (
    known.length > 0 && goal.length > 0 && proveRefuted(conjunctionOf(known), conjunctionOf(goal), statement, weak)
  );
}
