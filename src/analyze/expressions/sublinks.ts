// In PostgreSQL: transformSubLink, in parse_expr.c.
import { NO_ARGS } from '../../query/build.js';
import type { Expr, Sublink, SublinkMode, Typed } from '../../query/expr.js';
import type { Query } from '../../query/query.js';
import type { Expression, Subquery } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import type { QueryLevel } from '../scope/level.js';
import { outputColumns } from '../targets/output-columns.js';
import { arrayTypeFor } from './arrays.js';
import { compareRows } from './comparisons.js';
import { analyzeExpr } from './expressions.js';

const BOOLEAN: Typed = { type: Types.bool, typmod: -1, collation: null };

export function makeSublink(mode: SublinkMode, query: Query, result: Typed, args: readonly Expr[] = NO_ARGS): Sublink {
  return { kind: 'sublink', type: result.type, typmod: result.typmod, collation: result.collation, args, mode, query };
}

export function analyzeSublinkQuery(level: QueryLevel, syntax: Subquery): Query {
  const { analyzeSubquery } = level.analysis;
  if (!analyzeSubquery || level.clause === 'EXECUTE parameters')
    throw invalidSql('cannot use a subquery here', syntax.at);
  const query = analyzeSubquery(level, syntax.query);
  level.analysis.sublinkSyntax.set(query, syntax.query);
  return query;
}

function compareWithRows(
  level: QueryLevel,
  mode: SublinkMode,
  left: Expression,
  operator: string,
  syntax: Subquery,
): Expr {
  const query = analyzeSublinkQuery(level, syntax);
  const value = analyzeExpr(level, left);
  const values = value.kind === 'row' ? value.args : [value];
  const outputs = outputColumns(query).map(({ type, typmod, collation }, i): Expr => ({
    kind: 'sublink-output',
    type,
    typmod,
    collation,
    args: NO_ARGS,
    column: i + 1,
  }));
  if (outputs.length !== values.length) {
    throw invalidSql(`subquery has too ${outputs.length > values.length ? 'many' : 'few'} columns`, syntax.at);
  }
  return makeSublink(mode, query, BOOLEAN, [compareRows(level.analysis, operator, values, outputs, syntax.at)]);
}

/** `(a, b) = (SELECT ...)`. */
export function analyzeRowSubquery(level: QueryLevel, row: Expression, operator: string, syntax: Subquery): Expr {
  return compareWithRows(level, 'row-compare', row, operator, syntax);
}

export function analyzeSublink(level: QueryLevel, syntax: Subquery): Expr {
  const { mode, test, at } = syntax;
  if (test) return compareWithRows(level, mode, test.left, test.operator, syntax);
  const query = analyzeSublinkQuery(level, syntax);
  if (mode === 'exists') return makeSublink(mode, query, BOOLEAN);
  const [column, ...others] = outputColumns(query);
  if (!column || others.length > 0) throw invalidSql('subquery must return only one column', at);
  return makeSublink(
    mode,
    query,
    mode === 'array' ? { ...column, type: arrayTypeFor(level, column.type, at) } : column,
  );
}
