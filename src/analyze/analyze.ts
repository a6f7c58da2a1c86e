import { makeConst } from '../query/build.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import type { QueryStatement } from '../sql/script.js';
import { Types } from '../types/builtin.js';
import { analyzeIn } from './expressions/expressions.js';
import { analyzeQuery, analyzeSubquery } from './query.js';
import { Analysis } from './scope/analysis.js';
import { QueryLevel } from './scope/level.js';
import { resolveType } from './typing/type-names.js';

/**
 * Resolves the names and types of a statement, expands its views and fills in its defaults. With `params`, values in
 * PostgreSQL's text form, each `$n` becomes a constant, as in a custom plan. An EXECUTE brings its own values.
 */
export function analyzeStatement(
  syntax: QueryStatement,
  statement: Statement,
  params?: readonly (string | null)[],
): Query {
  const analysis = new Analysis(statement, analyzeSubquery);
  const { parameters } = analysis;
  const level = new QueryLevel(analysis, null);
  if (syntax.arguments.length > 0)
    parameters.supply(syntax.arguments.map((value) => analyzeIn(level, 'EXECUTE parameters', value)));
  else if (params?.length) parameters.supply(params.map((text) => makeConst(Types.unknown, text)));
  parameters.declare(syntax.parameterTypes.map((type) => resolveType(analysis, type).type));
  return analyzeQuery(level, syntax.query);
}
