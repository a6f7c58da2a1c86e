import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { simpleSelect } from '../../sql/build.js';
import { sameSyntax } from '../../sql/equal.js';
import { parseSelect } from '../../sql/parse.js';
import type { Expression } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import type { PgType, Routine } from '../../types/model.js';
import { analyzeExpr } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { coerce } from '../typing/coerce.js';
import { typeResolver } from '../typing/overloads.js';
import { detachedLevel, StoredCache } from './stored-cache.js';

/** The one expression of `SELECT expression`; null if there is any other clause. */
function soleExpression(body: string): Expression | null {
  const select = parseSelect(body);
  if (select.kind !== 'select' || select.outputs.length !== 1) return null;
  return sameSyntax(select, simpleSelect({ outputs: select.outputs })) ? select.outputs[0].value : null;
}

function analyzeBody(level: QueryLevel, fn: Routine, argumentTypes: readonly PgType[]): Expr | null {
  level.analysis.parameters.declare(argumentTypes);
  level.analysis.routine = fn;
  // The names in a function's body are looked up anew at each call.
  level.analysis.searchPath = level.analysis.statement.settings.search_path;
  try {
    const value = soleExpression(fn.body!);
    const result = typeResolver(level.analysis, fn.argumentTypes, argumentTypes, 0)(fn.returns);
    return value && coerce(level.analysis, analyzeExpr(level, value), result, 'assignment');
  } catch (error) {
    // A subquery, an aggregate or another kind of statement: the function stays a call.
    if (error instanceof SqlError) return null;
    throw error;
  }
}

const bodies = new StoredCache<Routine, Map<string, Expr | null>>();

/** What a call of a SQL function can be replaced with, its arguments as `param` nodes; null if it cannot be. */
export function routineBody(statement: Statement, fn: Routine, argumentTypes: readonly PgType[]): Expr | null {
  if (fn.body === null) return null;
  const byTypes = bodies.get(statement, fn, () => new Map());
  const key = [...argumentTypes.map(({ oid }) => oid), ...statement.settings.search_path].join();
  if (!byTypes.has(key)) byTypes.set(key, analyzeBody(detachedLevel(statement), fn, argumentTypes));
  return byTypes.get(key) ?? null;
}
