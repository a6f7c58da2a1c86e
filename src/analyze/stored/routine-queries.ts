// The query of a set-returning SQL function, fitted to what the function is declared to return (check_sql_fn_retval).
import { makeColumn } from '../../query/build.js';
import type { CallExpr, Expr } from '../../query/expr.js';
import { madeUpAlias } from '../../query/labels.js';
import type { OutputColumn, Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { parseSelect } from '../../sql/parse.js';
import { invalidSql, SqlError } from '../../support/errors.js';
import { baseType, Types } from '../../types/builtin.js';
import { analyzeQuery, analyzeSubquery } from '../query.js';
import { applyRowSecurity } from '../rules/row-security.js';
import { Analysis } from '../scope/analysis.js';
import { QueryLevel } from '../scope/level.js';
import { outputColumns } from '../targets/output-columns.js';
import { coerce, coerceExactly } from '../typing/coerce.js';
import { enterRoutine, warnOfBody } from './routine-bodies.js';

function analyzeBody(analysis: Analysis, call: CallExpr): Query | null {
  const { fn } = call;
  enterRoutine(analysis, fn, call);
  try {
    return applyRowSecurity(analysis, analyzeQuery(new QueryLevel(analysis, null), parseSelect(fn.body!)));
  } catch (error) {
    if (!(error instanceof SqlError) || error.code === 'limit') throw error;
    warnOfBody(analysis, fn, error);
    return null;
  }
}

/** An output that the query sorts, groups or unites by must keep its type, so its cast goes in a query above. */
function withColumnTypes(analysis: Analysis, query: Query, wanted: readonly OutputColumn[], name: string): Query {
  const mismatch = (): SqlError => invalidSql(`return type mismatch in function ${name}`);
  const cast = (expr: Expr, i: number): Expr => {
    const fitted = coerceExactly(analysis, expr, wanted[i], 'assignment');
    if (!fitted) throw mismatch();
    return fitted;
  };
  if (outputColumns(query).length !== wanted.length) throw mismatch();
  const targets = query.targets.map((target, i) =>
    target.junk || target.ref !== 0 || query.setOperation ? target : { ...target, expr: cast(target.expr, i) },
  );
  const inner = { ...query, targets };
  const columns = outputColumns(inner);
  const id = analysis.newRelationId();
  const outputs = columns.map((column, i) => cast(makeColumn(id, i + 1, column), i));
  if (outputs.every(({ kind }) => kind === 'column')) return inner;
  const level = new QueryLevel(analysis, null);
  const alias = madeUpAlias(analysis.statement.profile, '*SELECT*');
  level.add({ kind: 'subquery', id, alias, columns, lateral: false, query: inner, view: null });
  return level.toQuery({
    from: { kind: 'list', items: [{ kind: 'relation', id }], quals: [] },
    targets: outputs.map((expr, i) => ({ expr, name: columns[i].name, ref: 0, junk: false })),
  });
}

/** With its arguments as `param` nodes. Null if the query does not give the function's `columns` one by one. */
export function routineQuery(statement: Statement, call: CallExpr, columns: readonly OutputColumn[]): Query | null {
  const analysis = new Analysis(statement, analyzeSubquery);
  const query = analyzeBody(analysis, call);
  if (!query || query.ctes.some((cte) => cte.query.modification)) return null;
  const { type } = call;
  if (type === Types.record || baseType(type).kind === 'composite') {
    const [first, second] = query.targets.filter(({ junk }) => !junk);
    if (type.kind === 'domain' || (first && !second && coerce(analysis, first.expr, type, 'assignment'))) return null;
  }
  return withColumnTypes(analysis, query, columns, call.fn.name);
}
