import type { CallExpr, Expr, OpExpr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { simpleSelect } from '../../sql/build.js';
import { sameSyntax } from '../../sql/equal.js';
import { parseSelect } from '../../sql/parse.js';
import type { Expression } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import { memoize } from '../../types/memo.js';
import type { Routine } from '../../types/model.js';
import { analyzeExpr } from '../expressions/expressions.js';
import type { Analysis } from '../scope/analysis.js';
import type { QueryLevel } from '../scope/level.js';
import { coerce } from '../typing/coerce.js';
import { StoredCache } from './stored-cache.js';

/** What a SQL function computes, with its arguments as `param` nodes. */
export interface RoutineBody {
  readonly value: Expr;
  /** Whether the body lists the fields of its result one by one. Such a function is computed, but never inlined. */
  readonly listsFields: boolean;
}

/** Makes `analysis` that of the body of the function which `call` calls. */
export function enterRoutine(analysis: Analysis, fn: Routine, { args, inputCollation }: CallExpr | OpExpr): void {
  analysis.routine = fn;
  analysis.parameters.declare(args.map(({ type }) => type));
  const { catalog, settings } = analysis.statement;
  analysis.parameters.collation = fn.hasBoundBody ? null : inputCollation;
  analysis.searchPath = fn.hasBoundBody ? catalog.searchPath : settings.search_path;
}

/** The list of a SELECT; null if there is any other clause. */
function soleList(body: string): Expression[] | null {
  const select = parseSelect(body);
  if (select.kind !== 'select' || !sameSyntax(select, simpleSelect({ outputs: select.outputs }))) return null;
  return select.outputs.map(({ value }) => value);
}

function analyzeBody(level: QueryLevel, fn: Routine, call: CallExpr | OpExpr): RoutineBody | null {
  const { analysis } = level;
  enterRoutine(analysis, fn, call);
  try {
    const args = soleList(fn.body!);
    if (!args?.length) return null;
    const listsFields = args.length > 1;
    const value = coerce(
      analysis,
      analyzeExpr(level, listsFields ? { kind: 'row', at: 0, args } : args[0]),
      call.type,
      'assignment',
    );
    return value && { value, listsFields };
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    // Otherwise it has a subquery or an aggregate, and stays a call on the server too.
    if (error.code === 'unsupported') warnOfBody(analysis, fn, error);
    return null;
  }
}

export function warnOfBody({ statement }: Analysis, fn: Routine, error: SqlError): void {
  statement.warn(`the server may inline ${fn.name}(), whose body cannot be planned here: ${error.message}`);
}

/** One object for each way in which a function is called, for the cache to go by. */
const usesOf = new WeakMap<Routine, (key: string) => object>();
const bodies = new StoredCache<object, RoutineBody | null>();

/** Null if the function is more than expressions. */
export function routineBody(statement: Statement, fn: Routine, call: CallExpr | OpExpr): RoutineBody | null {
  if (fn.body === null) return null;
  let useFor = usesOf.get(fn);
  if (!useFor) usesOf.set(fn, (useFor = memoize(() => ({}))));
  const key = [call.args.map(({ type }) => type.oid), call.inputCollation, statement.settings.search_path].join();
  return bodies.get(statement, useFor(key), (level) => analyzeBody(level, fn, call));
}
