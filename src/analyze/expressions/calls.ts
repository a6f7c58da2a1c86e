// In PostgreSQL: ParseFuncOrColumn, in parse_func.c.
import type { CallExpr, Expr } from '../../query/expr.js';
import { parseExpression } from '../../sql/parse.js';
import type { Call, Expression } from '../../sql/syntax.js';
import { invalidSql, SqlError, unsupported } from '../../support/errors.js';
import { closestName } from '../../support/suggest.js';
import { baseType, Types } from '../../types/builtin.js';
import type { Routine } from '../../types/model.js';
import type { ClauseName, QueryLevel } from '../scope/level.js';
import { relocated } from '../scope/places.js';
import { coerce } from '../typing/coerce.js';
import { commonCollation, resultCollation } from '../typing/collations.js';
import { dialectHint } from '../typing/other-dialects.js';
import { applyOverload, chooseOverload, type Applied } from '../typing/overloads.js';
import { candidatesFor, exactCandidates, type CallShape, type RoutineCandidate } from '../typing/routines.js';
import { assumeCall, isAssumed, looksMisspelt, mayBeUnlisted } from '../typing/unknown-objects.js';
import { analyzeAggregate, startOperands } from './aggregates.js';
import { arrayTypeFor, makeArray } from './arrays.js';
import { analyzeExpr } from './expressions.js';
import { fieldsOf, selectField } from './rows.js';
import { analyzeWindowCall } from './windows.js';

const MAX_ARGUMENTS = 100;

const TAKES_SETS: ReadonlySet<ClauseName> = new Set<ClauseName>([
  'the select list',
  'functions in FROM',
  'GROUP BY',
  'DISTINCT ON',
  'ORDER BY',
  'window definitions',
  'a single row of VALUES',
  'stored expressions',
]);

/** A call whose routine is chosen and whose arguments are cast, complete and in the routine's order. */
export interface ResolvedCall extends Applied {
  readonly fn: Routine;
  readonly variadic: boolean;
}

const parsedDefaults = new WeakMap<Routine, readonly Expression[]>();

/** `position` counts the routine's arguments from 0. */
function defaultArgument(level: QueryLevel, fn: Routine, position: number, at: number): Expr {
  try {
    let defaults = parsedDefaults.get(fn);
    if (!defaults) parsedDefaults.set(fn, (defaults = fn.defaults.map(parseExpression)));
    return analyzeExpr(level, defaults[position - (fn.argumentTypes.length - defaults.length)]);
  } catch (error) {
    throw error instanceof SqlError ? relocated(error, at) : error;
  }
}

function applyCandidate(
  level: QueryLevel,
  candidate: RoutineCandidate,
  given: readonly Expr[],
  call: Call,
): ResolvedCall {
  const { analysis } = level;
  const { fn, positions, spread } = candidate;
  const last = fn.argumentTypes.length - 1;
  if (spread) {
    const { args, type } = applyOverload(analysis, candidate.signature, fn.returns, given, call.at);
    if (fn.variadic === Types.any) return { fn, args, type, variadic: false };
    const rest = makeArray(arrayTypeFor(level, args[last].type, call.at), args.slice(last), call.at);
    return { fn, args: [...args.slice(0, last), rest], type, variadic: true };
  }
  const complete = fn.argumentTypes.map(
    (_, i) => given[positions.indexOf(i)] ?? defaultArgument(level, fn, i, call.at),
  );
  if (call.variadic && fn.variadic === Types.any && !baseType(complete[last].type).element) {
    throw invalidSql('VARIADIC argument must be an array', call.at);
  }
  const applied = applyOverload(analysis, fn.argumentTypes, fn.returns, complete, call.at);
  return { fn, ...applied, variadic: call.variadic && fn.variadic !== null };
}

/** `text(a)` is a cast if the name is a type's and the cast needs no function. */
function castInDisguise({ analysis }: QueryLevel, call: Call, args: readonly Expr[]): Expr | null {
  if (args.length !== 1 || call.argumentNames.length > 0) return null;
  const target = analysis.types.findType(call.schema, call.name, analysis.searchPath);
  if (!target || target.kind === 'composite') return null;
  const source = args[0].type;
  const via = analysis.types.casts.path(source, target, 'explicit')?.via;
  const isRow = source === Types.record || baseType(source).kind === 'composite';
  const isCast = source === Types.unknown || via === 'relabel' || (via === 'io' && !isRow);
  return isCast ? coerce(analysis, args[0], target, 'explicit', call.at) : null;
}

/** The first clause of the call that only an aggregate or a window function can take. */
function aggregateClause(call: Call): string | null {
  if (call.star) return '*';
  if (call.distinct) return 'DISTINCT';
  if (call.orderBy.length > 0) return call.withinGroup ? 'WITHIN GROUP' : 'ORDER BY';
  return call.filter ? 'FILTER' : call.over ? 'OVER' : null;
}

function noSuchFunction(
  { analysis }: QueryLevel,
  call: Call,
  args: readonly Expr[],
  problem: string,
  hint?: string,
): SqlError {
  const types = args.map((arg) => analysis.types.typeName(arg.type)).join(', ');
  return invalidSql(`function ${call.schema ? `${call.schema}.` : ''}${call.name}(${types}) ${problem}`, call.at, hint);
}

/** A function that nothing matches is taken for an extension's, unless the catalog is complete or it looks like a mistake. */
function assumeOrRefuse(level: QueryLevel, call: Call, args: readonly Expr[], namesakes: readonly Routine[]): Expr {
  const { analysis } = level;
  const isPlain = aggregateClause(call) === null && namesakes.every(({ kind }) => kind === 'function');
  if (args.some(isAssumed)) {
    if (isPlain) return assumeCall(analysis, call.name, args);
    throw unsupported(`the aggregate ${call.name} on a type that pgplan does not know`, call.at);
  }
  if (namesakes.length > 0)
    throw noSuchFunction(level, call, args, 'does not exist', 'You might need to add explicit type casts.');
  const closest = closestName(call.name, analysis.types.routineNames());
  const mayExist = mayBeUnlisted(analysis, call.schema);
  if (mayExist && isPlain && !looksMisspelt(call.name, closest)) return assumeCall(analysis, call.name, args);
  const suggestion = closest === call.name ? 'It is in another schema.' : closest && `Did you mean "${closest}"?`;
  const remedy = mayExist ? 'Add it to the "functions" of the catalog.' : 'If it is new, take a new snapshot.';
  throw noSuchFunction(level, call, args, 'does not exist', dialectHint(call.name) ?? suggestion ?? remedy);
}

function makeCall(level: QueryLevel, { fn, args, type, variadic }: ResolvedCall, call: Call): Expr {
  const clause = aggregateClause(call);
  if (clause) throw invalidSql(`${clause} specified, but ${call.name} is not an aggregate function`, call.at);
  const inputCollation = commonCollation(args, call.at);
  const expr: CallExpr = {
    kind: 'call',
    type,
    typmod: -1,
    collation: resultCollation(type, inputCollation),
    args,
    fn,
    form: call.sqlSyntax ? 'sql-syntax' : 'call',
    variadic,
    inputCollation,
  };
  if (fn.returnsSet) {
    if (!TAKES_SETS.has(level.clause))
      throw invalidSql(`set-returning functions are not allowed in ${level.clause}`, call.at);
    level.lastSetReturningCall = level.analysis.placed(expr, call.at);
  }
  return expr;
}

/** `name(row)` can mean `row.name`. */
function fieldInDisguise(level: QueryLevel, call: Call, args: readonly Expr[]): Expr | null {
  if (args.length !== 1 || call.schema !== null || call.argumentNames.length > 0 || aggregateClause(call)) return null;
  const isField = fieldsOf(level, args[0], call.at)?.some(({ name }) => name === call.name);
  return isField ? selectField(level, args[0], call.name, call.at) : null;
}

export function analyzeCall(level: QueryLevel, call: Call): Expr {
  const { analysis } = level;
  const operands = startOperands(level);
  const written = call.withinGroup ? [...call.args, ...call.orderBy.map(({ value }) => value)] : call.args;
  if (written.length > MAX_ARGUMENTS)
    throw invalidSql(`cannot pass more than ${MAX_ARGUMENTS} arguments to a function`, call.at);
  const args = written.map((arg) => analyzeExpr(level, arg));

  const shape: CallShape = { types: args.map((arg) => arg.type), names: call.argumentNames, variadic: call.variadic };
  const namesakes = analysis.types.routinesNamed(call.schema, call.name, analysis.searchPath);
  const candidates = candidatesFor(namesakes, shape);
  let matches: readonly RoutineCandidate[] = exactCandidates(candidates, shape);
  if (matches.length === 0) {
    const cast = aggregateClause(call) === null && castInDisguise(level, call, args);
    if (cast) return cast;
    matches = chooseOverload(analysis.types, candidates, shape.types);
  }
  const field = matches.length === 0 && fieldInDisguise(level, call, args);
  if (field) return field;
  if (matches.length === 0 || (matches.length > 1 && args.some(isAssumed)))
    return assumeOrRefuse(level, call, args, namesakes);
  if (matches.length > 1)
    throw noSuchFunction(level, call, args, 'is not unique', 'You might need to add explicit type casts.');

  const resolved = applyCandidate(level, matches[0], args, call);
  if (resolved.fn.kind === 'function') return makeCall(level, resolved, call);
  if (resolved.fn.kind === 'aggregate' && args.length === 0 && !call.star) {
    throw invalidSql(`${call.name}(*) must be used to call a parameterless aggregate function`, call.at);
  }
  if (resolved.fn.kind === 'aggregate' && !call.over) return analyzeAggregate(level, resolved, call, operands);
  return analyzeWindowCall(level, resolved, call, operands);
}
