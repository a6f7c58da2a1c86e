// In PostgreSQL: transformAExprIn and make_row_comparison_op, in parse_expr.c.
import { makeAnd, makeNot, makeNullTest, makeOr } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import type { Between, DistinctTest, Expression, InList, Operation } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import type { Analysis } from '../scope/analysis.js';
import type { QueryLevel } from '../scope/level.js';
import { coerceArgument, coerceImplicitly } from '../typing/coerce.js';
import { reachableCommonType } from '../typing/common-type.js';
import { makeArrayOperation, makeOperation, makeTest } from '../typing/operators.js';
import { makeArray } from './arrays.js';
import { analyzeExpr } from './expressions.js';
import { analyzeRowSubquery } from './sublinks.js';

function checkSameLength(left: readonly Expr[], right: readonly Expr[], at: number): void {
  if (left.length !== right.length) throw invalidSql('unequal number of entries in row expressions', at);
}

/** `(a, b) = (c, d)` is a conjunction and `<>` a disjunction; only the orderings need a node of their own. */
export function compareRows(
  analysis: Analysis,
  name: string,
  left: readonly Expr[],
  right: readonly Expr[],
  at: number,
): Expr {
  checkSameLength(left, right, at);
  if (left.length === 0) throw invalidSql('cannot compare rows of zero length', at);
  const tests = left.map((value, i) => makeTest(analysis, name, value, right[i], 'a row comparison', at));
  if (tests.length === 1 || name === '=') return makeAnd(tests);
  if (name === '<>') return makeOr(tests);
  if (!tests.every(({ op }) => op.memberships.some(({ family }) => family.method === 'btree'))) {
    throw invalidSql(`could not determine interpretation of row comparison operator ${name}`, at);
  }
  return {
    kind: 'row-compare',
    type: Types.bool,
    typmod: -1,
    collation: null,
    args: [...tests.map(({ args }) => args[0]), ...tests.map(({ args }) => args[1])],
    ops: tests.map(({ op }) => op),
    inputCollations: tests.map(({ inputCollation }) => inputCollation),
  };
}

export function analyzeOperation(level: QueryLevel, { name, left, right, at }: Operation): Expr {
  if (left?.kind === 'row' && right.kind === 'subquery' && right.mode === 'scalar') {
    return analyzeRowSubquery(level, left, name, right);
  }
  const first = left && analyzeExpr(level, left);
  const second = analyzeExpr(level, right);
  if (first && left?.kind === 'row' && right.kind === 'row') {
    return compareRows(level.analysis, name, first.args, second.args, at);
  }
  return makeOperation(level.analysis, name, first, second, at);
}

function isNullLiteral(syntax: Expression): boolean {
  return syntax.kind === 'literal' && syntax.type === 'null';
}

export function analyzeDistinctTest(level: QueryLevel, { negated, left, right, at }: DistinctTest): Expr {
  if (isNullLiteral(right)) return makeNullTest(analyzeExpr(level, left), !negated);
  if (isNullLiteral(left)) return makeNullTest(analyzeExpr(level, right), !negated);
  const sides = [analyzeExpr(level, left), analyzeExpr(level, right)];
  const [first, second] = sides.map((side) => (sides.every(({ kind }) => kind === 'row') ? side.args : [side]));
  checkSameLength(first, second, at);
  const differs = makeOr(
    first.map((value, i) => ({
      ...makeTest(level.analysis, '=', value, second[i], 'IS DISTINCT FROM', at),
      kind: 'distinct',
    })),
  );
  return negated ? makeNot(differs) : differs;
}

export function analyzeBetween(level: QueryLevel, { negated, symmetric, value, low, high, at }: Between): Expr {
  const compare = (name: string, right: Expression): Expression => ({ kind: 'operator', at, name, left: value, right });
  const range = (from: Expression, to: Expression): Expression =>
    negated
      ? { kind: 'or', at, args: [compare('<', from), compare('>', to)] }
      : { kind: 'and', at, args: [compare('>=', from), compare('<=', to)] };
  if (!symmetric) return analyzeExpr(level, range(low, high));
  return analyzeExpr(level, { kind: negated ? 'and' : 'or', at, args: [range(low, high), range(high, low)] });
}

/** The items that read no column of this query become one array, if they share a type. The rest are compared singly. */
export function analyzeInList(level: QueryLevel, syntax: InList): Expr {
  const { analysis } = level;
  const { negated, at } = syntax;
  const name = negated ? '<>' : '=';
  const value = analyzeExpr(level, syntax.value);

  const fixed: Expr[] = [];
  const varying: Expr[] = [];
  let singles = syntax.items.map((item) => {
    const mark = analysis.columnLevels.length;
    const expr = analyzeExpr(level, item);
    (level.isReferencedSince(mark) ? varying : fixed).push(expr);
    return expr;
  });

  const tests: Expr[] = [];
  const type =
    fixed.length > 1 ? reachableCommonType(analysis.types, [value.type, ...fixed.map((item) => item.type)]) : null;
  const arrayType = type && type !== Types.record ? analysis.types.arrayOf(type) : null;
  if (type && arrayType) {
    const elements = fixed.map((item) => coerceImplicitly(analysis, item, type, at));
    tests.push(
      makeArrayOperation(analysis, name, negated ? 'all' : 'any', value, makeArray(arrayType, elements, at), at),
    );
    singles = varying;
  }
  for (const item of singles) {
    // Each copy counts towards the limits, and a subquery in it needs relations of its own.
    const left = tests.length > 0 ? analyzeExpr(level, syntax.value) : value;
    const test =
      left.kind === 'row' && item.kind === 'row'
        ? compareRows(analysis, name, left.args, item.args, at)
        : makeOperation(analysis, name, left, item, at);
    tests.push(coerceArgument(analysis, test, Types.bool, 'IN', at));
  }
  return negated ? makeAnd(tests) : makeOr(tests);
}
