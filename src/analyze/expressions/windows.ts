// In PostgreSQL: transformWindowDefinitions, in parse_clause.c.
import type { Expr, WindowCallExpr } from '../../query/expr.js';
import type { FrameBound, SortKey, Window, WindowFrame } from '../../query/query.js';
import { sameSyntax } from '../../sql/equal.js';
import type { Call, Frame, FrameEdge, WindowDefinition } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import type { ClauseName, QueryLevel } from '../scope/level.js';
import { addGroupKey, sortKeys } from '../targets/ordering.js';
import type { TargetList } from '../targets/targets.js';
import { canCoerce, coerceArgument } from '../typing/coerce.js';
import { commonCollation, resultCollation } from '../typing/collations.js';
import { analyzeFilter, checkOperands, type Operands } from './aggregates.js';
import type { ResolvedCall } from './calls.js';
import { analyzeIn } from './expressions.js';

const TAKES_WINDOW_CALLS: ReadonlySet<ClauseName> = new Set<ClauseName>(['the select list', 'ORDER BY', 'DISTINCT ON']);

function missingWindow(level: QueryLevel, name: string, at: number): Error {
  const names = level.windows.flatMap((window) => window.name ?? []);
  return invalidSql(`window "${name}" does not exist`, at, didYouMean(name, names));
}

/** Calls that spell out the same window share it. */
function windowId(level: QueryLevel, over: WindowDefinition | string, at: number): number {
  const found = level.windows.findIndex((window) =>
    typeof over === 'string' ? window.name === over : sameSyntax({ ...window, name: null }, over),
  );
  if (found >= 0) return found + 1;
  if (typeof over === 'string') throw missingWindow(level, over, at);
  return level.windows.push(over);
}

export function analyzeWindowCall(
  level: QueryLevel,
  { fn, args, type }: ResolvedCall,
  call: Call,
  operands: Operands,
): Expr {
  const { at, over } = call;
  if (!over) throw invalidSql(`window function ${call.name} requires an OVER clause`, at);
  if (call.distinct) throw invalidSql('DISTINCT is not implemented for window functions', at);
  if (call.orderBy.length > 0) throw invalidSql('aggregate ORDER BY is not implemented for window functions', at);
  if (call.filter && fn.kind === 'window')
    throw invalidSql('FILTER is not implemented for non-aggregate window functions', at);
  if (!TAKES_WINDOW_CALLS.has(level.clause))
    throw invalidSql(`window functions are not allowed in ${level.clause}`, at);
  const filter = analyzeFilter(level, call);
  checkOperands(level, operands, 'window');
  const inputCollation = commonCollation(args, at);
  const expr: WindowCallExpr = {
    kind: 'window-call',
    type,
    typmod: -1,
    collation: resultCollation(type, inputCollation),
    args: [...args, ...filter],
    fn,
    window: windowId(level, over, at),
    hasFilter: filter.length > 0,
    star: call.star,
    inputCollation,
  };
  level.lastWindowCall = expr;
  return level.analysis.placed(expr, at);
}

/** The offset of a RANGE frame has a type for which the ordering column has an `in_range` function. */
function rangeOffsetType(targets: TargetList, orderBy: readonly SortKey[], offset: PgType, at: number): PgType {
  if (orderBy.length !== 1) {
    throw invalidSql('RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column', at);
  }
  const { types } = targets.level.analysis;
  const column = orderBy[0].equality.right;
  const usable = types
    .routinesNamed('pg_catalog', 'in_range')
    .filter(({ argumentTypes }) => argumentTypes[0] === column && canCoerce(types, offset, argumentTypes[2]))
    .map(({ argumentTypes }) => argumentTypes[2]);
  const preferred = offset === Types.unknown ? column : offset;
  if (usable.includes(preferred)) return preferred;
  if (usable.length === 1) return usable[0];
  const pair = `column type ${types.typeName(column)} and offset type ${types.typeName(offset)}`;
  throw invalidSql(`RANGE with offset PRECEDING/FOLLOWING is not supported for ${pair}`, at);
}

function analyzeFrame(targets: TargetList, frame: Frame, orderBy: readonly SortKey[], at: number): WindowFrame {
  const { level } = targets;
  const construct = frame.unit.toUpperCase();
  if (frame.unit === 'groups' && orderBy.length === 0) throw invalidSql('GROUPS mode requires an ORDER BY clause', at);
  const bound = ({ kind, offset: written }: FrameEdge): FrameBound => {
    if (!written) return { kind, offset: null };
    const mark = level.analysis.columnLevels.length;
    const offset = analyzeIn(level, 'window frames', written);
    if (level.isReferencedSince(mark))
      throw invalidSql(`argument of ${construct} must not contain variables`, written.at);
    const type = frame.unit === 'range' ? rangeOffsetType(targets, orderBy, offset.type, written.at) : Types.int8;
    return { kind, offset: coerceArgument(level.analysis, offset, type, construct, written.at) };
  };
  return { ...frame, start: bound(frame.start), end: bound(frame.end) };
}

function baseWindow(
  level: QueryLevel,
  earlier: readonly Window[],
  { base: name, partitionBy, orderBy, at }: WindowDefinition,
): Window | null {
  if (name === null) return null;
  const base = earlier.find((window) => window.name === name);
  if (!base) throw missingWindow(level, name, at);
  if (partitionBy.length > 0) throw invalidSql(`cannot override PARTITION BY clause of window "${name}"`, at);
  if (orderBy.length > 0 && base.orderBy.length > 0)
    throw invalidSql(`cannot override ORDER BY clause of window "${name}"`, at);
  if (base.frame) throw invalidSql(`cannot copy window "${name}" because it has a frame clause`, at);
  return base;
}

/** The windows of a query, once all its calls are known. What they sort by is added to the targets. */
export function analyzeWindows(targets: TargetList): Window[] {
  const { level } = targets;
  const windows: Window[] = [];
  for (const definition of level.windows) {
    const { name, at } = definition;
    if (name !== null && windows.some((window) => window.name === name))
      throw invalidSql(`window "${name}" is already defined`, at);
    const base = baseWindow(level, windows, definition);
    const ownOrder = sortKeys(targets, definition.orderBy, (value) =>
      targets.findExpression(value, 'window definitions'),
    );
    const ownPartition: SortKey[] = [];
    for (const value of definition.partitionBy) {
      addGroupKey(targets, ownPartition, targets.findExpression(value, 'window definitions'), ownOrder, value.at);
    }
    const orderBy = base && ownOrder.length === 0 ? base.orderBy : ownOrder;
    windows.push({
      id: windows.length + 1,
      name,
      partitionBy: base?.partitionBy ?? ownPartition,
      orderBy,
      frame: definition.frame && analyzeFrame(targets, definition.frame, orderBy, at),
      runConditions: [],
    });
  }
  return level.lastWindowCall ? windows : [];
}
