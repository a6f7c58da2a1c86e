// In PostgreSQL: contain_volatile_functions and max_parallel_hazard, in clauses.c.
import type { ParallelSafety, PgType, Routine, Volatility } from '../types/model.js';
import { arrayElements } from '../types/values.js';
import type { Expr } from './expr.js';
import type { Query } from './query.js';
import { forEachLevel, forEachQueryExpr, someNodeInQuery } from './query-traverse.js';
import { forEachNode, someNode } from './traverse.js';

/** Whether the node itself, apart from its operands, calls a routine that passes `test`. */
export function callsRoutine(node: Expr, test: (fn: Routine) => boolean): boolean {
  switch (node.kind) {
    case 'call':
    case 'aggregate':
    case 'window-call':
      return test(node.fn);
    case 'op':
    case 'distinct':
    case 'nullif':
    case 'array-op':
      return test(node.op.fn);
    case 'row-compare':
      return node.ops.some((op) => test(op.fn));
    default:
      return false;
  }
}

const STABLE_OUTPUT = new Set(['date', 'timestamp', 'timestamptz', 'interval', 'money', 'aclitem']);
const STABLE_INPUT_ONLY = new Set(['time', 'timetz', 'xml']);

/** Whether a type's text form depends on settings or on the catalog. */
export function textFormVolatility(type: PgType, direction: 'input' | 'output'): Volatility {
  if (type.base) return direction === 'input' ? 'stable' : textFormVolatility(type.base.type, direction);
  if (type.kind === 'opaque' || type.name === 'unknown' || type.name === 'cstring') return 'immutable';
  const isStable =
    type.kind !== 'base' ||
    type.element !== null ||
    (type.name.startsWith('reg') && type.schema === 'pg_catalog') ||
    STABLE_OUTPUT.has(type.name) ||
    (direction === 'input' && STABLE_INPUT_ONLY.has(type.name));
  return isStable ? 'stable' : 'immutable';
}

const isVolatileRoutine = (fn: Routine): boolean => fn.volatility === 'volatile';
const isMutableRoutine = (fn: Routine): boolean => fn.volatility !== 'immutable';
const isNonStrictRoutine = (fn: Routine): boolean => !fn.strict;

function isVolatileNode(node: Expr): boolean {
  return callsRoutine(node, isVolatileRoutine);
}

function isMutableNode(node: Expr): boolean {
  if (node.kind === 'coerce' && node.via === 'io') {
    return (
      textFormVolatility(node.args[0].type, 'output') !== 'immutable' ||
      textFormVolatility(node.type, 'input') !== 'immutable'
    );
  }
  return node.kind === 'sql-value' || callsRoutine(node, isMutableRoutine);
}

function someNodeDeep(expr: Expr, test: (node: Expr) => boolean): boolean {
  if (test(expr) || (expr.kind === 'sublink' && someNodeInQuery(expr.query, test))) return true;
  for (const arg of expr.args) if (someNodeDeep(arg, test)) return true;
  return false;
}

/** Whether it can differ from one evaluation to the next. Sublinks are entered, finished subplans are not. */
export function isVolatile(expr: Expr): boolean {
  return someNodeDeep(expr, isVolatileNode);
}

export function isQueryVolatile(query: Query): boolean {
  return someNodeInQuery(query, isVolatileNode);
}

/** Whether it can differ from one statement to the next. */
export function isMutable(expr: Expr): boolean {
  return someNodeDeep(expr, isMutableNode);
}

export function isNonEmptyArray(array: Expr): boolean {
  if (array.kind === 'const') return array.value !== null && arrayElements(array.value).length > 0;
  return array.kind === 'array' && array.args.length > 0 && array.args[0].type !== array.type;
}

/** Whether a NULL input might give a result other than NULL. */
export function hasNonStrict(expr: Expr): boolean {
  switch (expr.kind) {
    case 'aggregate':
    case 'grouping':
    case 'window-call':
    case 'distinct':
    case 'nullif':
    case 'and':
    case 'or':
    case 'sublink':
    case 'subplan':
    case 'alternatives':
    case 'case':
    case 'array':
    case 'row':
    case 'row-compare':
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'null-test':
    case 'boolean-test':
      return true;
    case 'array-op':
      return !expr.op.fn.strict || !isNonEmptyArray(expr.args[1]) || expr.args.some(hasNonStrict);
    case 'coerce':
      return hasNonStrict(expr.args[0]);
    default:
      return callsRoutine(expr, isNonStrictRoutine) || expr.args.some(hasNonStrict);
  }
}

/** Placeholders count as columns. */
export function hasColumns(expr: Expr): boolean {
  return someNode(expr, ({ kind }) => kind === 'column' || kind === 'placeholder');
}

/** GROUPING() counts as an aggregate. */
export function hasAggregate(expr: Expr): boolean {
  return someNode(expr, ({ kind }) => kind === 'aggregate' || kind === 'grouping');
}

export function hasWindowCall(expr: Expr): boolean {
  return someNode(expr, ({ kind }) => kind === 'window-call');
}

/** Sublinks that are not yet planned count too. */
export function hasSubplan(expr: Expr): boolean {
  return someNode(expr, ({ kind }) => kind === 'subplan' || kind === 'sublink');
}

export function returnsSet(expr: Expr): boolean {
  return someNode(expr, isSetCall);
}

export function isSetCall(node: Expr): boolean {
  return node.kind === 'call' ? node.fn.returnsSet : node.kind === 'op' && node.op.fn.returnsSet;
}

/** JSON_TABLE or XMLTABLE. */
export function isTableFunction(expr: Expr): boolean {
  return expr.kind === 'call' && expr.template !== undefined && expr.fn.returnsSet;
}

/** Whether the SELECT list calls a set-returning function. */
export function hasSetTargets(query: Query): boolean {
  return query.targets.some(({ expr }) => returnsSet(expr));
}

const isUnsafeRoutine = (fn: Routine): boolean => fn.parallel === 'unsafe';
const isRestrictedRoutine = (fn: Routine): boolean => fn.parallel === 'restricted';

function worse(a: ParallelSafety, b: ParallelSafety): ParallelSafety {
  return a === 'unsafe' || b === 'safe' ? a : b;
}

function nodeSafety(node: Expr, safeParams?: ReadonlySet<number>): ParallelSafety {
  if (callsRoutine(node, isUnsafeRoutine)) return 'unsafe';
  const needsLeader =
    node.kind === 'window-call' ||
    node.kind === 'sublink' ||
    (node.kind === 'coerce' && node.via === 'domain') ||
    (node.kind === 'subplan' && !node.subplan.parallelSafe) ||
    (node.kind === 'exec-param' && !safeParams?.has(node.id)) ||
    callsRoutine(node, isRestrictedRoutine);
  return needsLeader ? 'restricted' : 'safe';
}

/** `safeParams` are the `exec-param`s whose values workers are given. */
export function parallelSafety(expr: Expr, safeParams?: ReadonlySet<number>): ParallelSafety {
  let safety = nodeSafety(expr, safeParams);
  if (expr.kind === 'sublink') safety = worse(safety, queryParallelSafety(expr.query));
  for (let i = 0; i < expr.args.length; i++) {
    // A subplan's test reads the row that the subplan itself has just produced.
    const isTest = expr.kind === 'subplan' && expr.hasTest && i === 0;
    const params = isTest ? new Set([...(safeParams ?? []), ...expr.subplan.outputs]) : safeParams;
    safety = worse(safety, parallelSafety(expr.args[i], params));
  }
  return safety;
}

/** The worst that any expression of a query, or of a query within it, has. Row locks rule workers out. */
export function queryParallelSafety(query: Query): ParallelSafety {
  let safety: ParallelSafety = 'safe';
  const visit = (node: Expr): void => {
    safety = worse(safety, nodeSafety(node));
  };
  forEachLevel(query, (level) => {
    if (level.locks.length > 0) safety = 'unsafe';
    forEachQueryExpr(level, (expr) => forEachNode(expr, visit));
  });
  return safety;
}
