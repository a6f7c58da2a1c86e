// In PostgreSQL: transformExpr, in parse_expr.c.
import { makeConst, makeNullTest, NO_ARGS } from '../../query/build.js';
import type { Expr } from '../../query/expr.js';
import { CONSTRUCT_DEPTH } from '../../sql/limits.js';
import type { Case, Collate, Expression, IsTest, Listing } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, Types } from '../../types/builtin.js';
import type { ClauseName, QueryLevel } from '../scope/level.js';
import { coerceArgument, textIfUntyped } from '../typing/coerce.js';
import { unify } from '../typing/common-type.js';
import { makeArrayOperation, makeOperation, makeTest } from '../typing/operators.js';
import { analyzeGrouping } from './aggregates.js';
import { analyzeArray, analyzeSubscripts } from './arrays.js';
import { analyzeCall } from './calls.js';
import { analyzeCast } from './casts.js';
import { analyzeBetween, analyzeDistinctTest, analyzeInList, analyzeOperation } from './comparisons.js';
import { analyzeJsonConstructor, analyzeJsonQuery } from './json.js';
import { analyzeLiteral, analyzeSqlValue } from './literals.js';
import { analyzeField, analyzeName } from './names.js';
import { analyzeRow } from './rows.js';
import { makeSpecialCall } from './special-calls.js';
import { analyzeSublink } from './sublinks.js';
import { analyzeXml } from './xml.js';

export function analyzeExpr(level: QueryLevel, syntax: Expression): Expr {
  const { analysis } = level;
  analysis.countExpressions(1, syntax.at);
  const levels = syntax.kind === 'operator' || syntax.kind === 'cast' ? 1 : CONSTRUCT_DEPTH;
  analysis.gauge.enter(levels, syntax.at);
  const expr = analyzeByKind(level, syntax);
  analysis.gauge.leave(levels);
  return expr;
}

export function analyzeIn(level: QueryLevel, clause: ClauseName, syntax: Expression): Expr {
  return level.within(clause, () => analyzeExpr(level, syntax));
}

function analyzeBoolean(level: QueryLevel, syntax: Expression, construct: string): Expr {
  return coerceArgument(level.analysis, analyzeExpr(level, syntax), Types.bool, construct, syntax.at);
}

/** The conjuncts of a WHERE or its like. */
export function analyzeCondition(level: QueryLevel, clause: ClauseName, syntax: Expression | null): readonly Expr[] {
  if (!syntax) return NO_ARGS;
  const condition = level.within(clause, () => analyzeBoolean(level, syntax, clause));
  return condition.kind === 'and' ? condition.args : [condition];
}

function analyzeByKind(level: QueryLevel, syntax: Expression): Expr {
  const { analysis } = level;
  const { at } = syntax;
  switch (syntax.kind) {
    case 'column':
      return analyzeName(level, syntax);
    case 'literal':
      return analyzeLiteral(analysis, syntax);
    case 'parameter':
      return analysis.parameters.reference(analysis, syntax.number, at);
    case 'operator':
      return analyzeOperation(level, syntax);
    case 'and':
    case 'or':
    case 'not': {
      const args = syntax.args.map((arg) => analyzeBoolean(level, arg, syntax.kind.toUpperCase()));
      return { kind: syntax.kind, type: Types.bool, typmod: -1, collation: null, args };
    }
    case 'quantified': {
      const left = analyzeExpr(level, syntax.left);
      return makeArrayOperation(analysis, syntax.name, syntax.quantifier, left, analyzeExpr(level, syntax.right), at);
    }
    case 'distinct':
      return analyzeDistinctTest(level, syntax);
    case 'in':
      return analyzeInList(level, syntax);
    case 'between':
      return analyzeBetween(level, syntax);
    case 'is':
      return analyzeIsTest(level, syntax);
    case 'case':
      return withoutSets(level, 'CASE', () => analyzeCase(level, syntax));
    case 'coalesce':
      return withoutSets(level, 'COALESCE', () => analyzeChoice(level, 'coalesce', syntax));
    case 'greatest':
    case 'least':
      return analyzeChoice(level, syntax.kind, syntax);
    case 'nullif':
      return analyzeNullIf(level, syntax);
    case 'call':
      return analyzeCall(level, syntax);
    case 'grouping':
      return analyzeGrouping(level, syntax);
    case 'cast':
      return analyzeCast(level, syntax);
    case 'collate':
      return analyzeCollate(level, syntax);
    case 'array':
      return analyzeArray(level, syntax, null);
    case 'subscript':
      return analyzeSubscripts(level, analyzeExpr(level, syntax.value), syntax.subscripts, at);
    case 'row':
      return analyzeRow(level, syntax);
    case 'field':
      if (syntax.name === null) throw invalidSql('row expansion via "*" is not allowed here', at);
      return analyzeField(level, syntax.value, syntax.name, at);
    case 'sql-value':
      return analyzeSqlValue(syntax);
    case 'subquery':
      return analyzeSublink(level, syntax);
    case 'json-constructor':
      return analyzeJsonConstructor(level, syntax);
    case 'json-query':
      return analyzeJsonQuery(level, syntax);
    case 'xml':
      return analyzeXml(level, syntax);
    case 'merge-action':
      return analyzeMergeAction(level, at);
    case 'default':
      throw invalidSql('DEFAULT is not allowed in this context', at);
  }
}

/** Runs `work`, which must not meet a set-returning function. */
function withoutSets<T>(level: QueryLevel, construct: string, work: () => T): T {
  const before = level.lastSetReturningCall;
  const result = work();
  if (level.lastSetReturningCall === before) return result;
  const at = level.analysis.places.get(level.lastSetReturningCall!);
  throw invalidSql(`set-returning functions are not allowed in ${construct}`, at, 'Move it into a LATERAL FROM item.');
}

function analyzeIsTest(level: QueryLevel, { expected, negated, value }: IsTest): Expr {
  if (expected === 'null') {
    const arg = analyzeExpr(level, value);
    const rowWise = arg.type === Types.record || baseType(arg.type).kind === 'composite';
    return { ...makeNullTest(arg, negated), rowWise };
  }
  const args = [analyzeBoolean(level, value, `IS ${negated ? 'NOT ' : ''}${expected.toUpperCase()}`)];
  return { kind: 'boolean-test', type: Types.bool, typmod: -1, collation: null, args, expected, negated };
}

function analyzeCase(level: QueryLevel, syntax: Case): Expr {
  const { analysis } = level;
  const operand = syntax.operand && textIfUntyped(analysis, analyzeExpr(level, syntax.operand));
  const analyzeWhen = (when: Expression): Expr => {
    if (!operand) return analyzeBoolean(level, when, 'CASE/WHEN');
    const { type, typmod, collation } = operand;
    const standIn: Expr = { kind: 'operand', type, typmod, collation, args: NO_ARGS };
    const test = makeOperation(analysis, '=', standIn, analyzeExpr(level, when), when.at);
    return coerceArgument(analysis, test, Types.bool, 'CASE/WHEN', when.at);
  };
  const arms = syntax.arms.map(({ when, then }) => ({ when: analyzeWhen(when), then: analyzeExpr(level, then) }));
  const otherwise = syntax.otherwise ? analyzeExpr(level, syntax.otherwise) : makeConst(Types.unknown, null);
  // The ELSE has the first say in the result's type.
  const results = unify(analysis, [otherwise, ...arms.map(({ then }) => then)], 'CASE', syntax.at);
  const pairs = arms.flatMap(({ when }, i) => [when, results.args[i + 1]]);
  const args = [...(operand ? [operand] : []), ...pairs, results.args[0]];
  return { kind: 'case', ...results, args, hasOperand: operand !== null };
}

function analyzeChoice(level: QueryLevel, kind: 'coalesce' | 'greatest' | 'least', { args, at }: Listing): Expr {
  const alternatives = args.map((arg) => analyzeExpr(level, arg));
  const unified = unify(level.analysis, alternatives, kind.toUpperCase(), at);
  const { types } = level.analysis;
  if (kind !== 'coalesce' && !types.sortOperators(unified.type).less) {
    throw invalidSql(`could not identify a comparison function for type ${types.typeName(unified.type)}`, at);
  }
  return { kind, ...unified };
}

function analyzeNullIf(level: QueryLevel, { args, at }: Listing): Expr {
  const test = makeTest(level.analysis, '=', analyzeExpr(level, args[0]), analyzeExpr(level, args[1]), 'NULLIF', at);
  const { type, typmod } = test.args[0];
  return { ...test, kind: 'nullif', type, typmod, collation: type.collation && test.inputCollation };
}

function analyzeCollate(level: QueryLevel, { value, collation, at }: Collate): Expr {
  const arg = analyzeExpr(level, value);
  if (arg.type.collation === null && arg.type !== Types.unknown && arg.type.kind !== 'opaque') {
    throw invalidSql(`collations are not supported by type ${level.analysis.types.typeName(arg.type)}`, at);
  }
  return { kind: 'collate', type: arg.type, typmod: arg.typmod, collation, args: [arg] };
}

function analyzeMergeAction(level: QueryLevel, at: number): Expr {
  for (let outer: QueryLevel | null = level; outer; outer = outer.parent) {
    if (outer.isMerge && outer.clause === 'RETURNING')
      return makeSpecialCall('merge_action', Types.text, -1, ['MERGE_ACTION()']);
  }
  throw invalidSql('MERGE_ACTION() can only be used in the RETURNING list of a MERGE command', at);
}
