// In PostgreSQL: transformAggregateCall, in parse_agg.c.
import { makeAnd } from '../../query/build.js';
import type { AggregateExpr, ArgumentOrder, Expr } from '../../query/expr.js';
import type { SortKey } from '../../query/query.js';
import { columnsOf } from '../../query/traverse.js';
import type { Call, Listing } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import type { ClauseName, QueryLevel } from '../scope/level.js';
import { distinctKeys, sortKeys } from '../targets/ordering.js';
import { TargetList } from '../targets/targets.js';
import { commonCollation, resultCollation } from '../typing/collations.js';
import { unify } from '../typing/common-type.js';
import type { ResolvedCall } from './calls.js';
import { analyzeCondition, analyzeExpr } from './expressions.js';

/** The state before a call's operands are analyzed, from which what they contain can be told. */
export interface Operands {
  readonly columns: number;
  readonly aggregates: number;
  readonly windowCall: Expr | null;
  readonly setReturningCall: Expr | null;
}

export function startOperands({ analysis, lastWindowCall, lastSetReturningCall }: QueryLevel): Operands {
  return {
    columns: analysis.columnLevels.length,
    aggregates: analysis.aggregates.length,
    windowCall: lastWindowCall,
    setReturningCall: lastSetReturningCall,
  };
}

/** Neither an aggregate nor a window function can have a window function or a set among its operands. */
export function checkOperands(level: QueryLevel, operands: Operands, kind: 'aggregate' | 'window'): void {
  const refuse = (what: string, inner: Expr): never => {
    throw invalidSql(`${kind} function calls cannot contain ${what} function calls`, level.analysis.places.get(inner));
  };
  if (level.lastWindowCall !== operands.windowCall) refuse('window', level.lastWindowCall!);
  if (level.lastSetReturningCall !== operands.setReturningCall) refuse('set-returning', level.lastSetReturningCall!);
}

const TAKES_AGGREGATES: ReadonlySet<ClauseName> = new Set<ClauseName>([
  'the select list',
  'HAVING',
  'ORDER BY',
  'DISTINCT ON',
  'window definitions',
]);

/** An aggregate belongs to the innermost query whose columns it reads, which need not be the one it is written in. */
function claimOwner(level: QueryLevel, operands: Operands, what: string, at: number): QueryLevel {
  const { columnLevels, aggregates } = level.analysis;
  const inner = aggregates.slice(operands.aggregates);
  let owner: QueryLevel | null = null;
  for (const used of [...columnLevels.slice(operands.columns), ...inner.map((aggregate) => aggregate.level)]) {
    if (used.depth <= level.depth && (!owner || used.depth > owner.depth)) owner = used;
  }
  owner ??= level;
  const nested = inner.find((aggregate) => aggregate.level === owner);
  if (nested) throw invalidSql('aggregate function calls cannot be nested', nested.at);
  if (!TAKES_AGGREGATES.has(owner.clause)) throw invalidSql(`${what} are not allowed in ${owner.clause}`, at);
  owner.hasAggregates = true;
  aggregates.push({ level: owner, at });
  return owner;
}

export function analyzeFilter(level: QueryLevel, call: Call): Expr[] {
  return call.filter ? [makeAnd(analyzeCondition(level, 'FILTER', call.filter))] : [];
}

/** Each value of `rank(a, b) WITHIN GROUP (ORDER BY x, y)` is compared with its column, so they need one type. */
function matchHypothetical(level: QueryLevel, args: readonly Expr[], call: Call): Expr[] {
  const count = call.args.length;
  if (args.length !== 2 * count) {
    throw invalidSql(`${call.name} needs as many direct arguments as ordering columns`, call.at);
  }
  const pairs = call.args.map(
    (_, i) => unify(level.analysis, [args[count + i], args[i]], 'WITHIN GROUP', call.at).args,
  );
  return [...pairs.map(([, value]) => value), ...pairs.map(([column]) => column)];
}

export function analyzeAggregate(level: QueryLevel, resolved: ResolvedCall, call: Call, operands: Operands): Expr {
  const { fn, type, variadic } = resolved;
  const { at, withinGroup } = call;
  const kind = fn.aggregate?.kind ?? 'normal';
  if (withinGroup && kind === 'normal') {
    throw invalidSql(`${call.name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`, at);
  }
  if (!withinGroup && kind !== 'normal')
    throw invalidSql(`WITHIN GROUP is required for ordered-set aggregate ${call.name}`, at);

  const args = kind === 'hypothetical' ? matchHypothetical(level, resolved.args, call) : resolved.args;
  const direct = withinGroup ? args.slice(0, call.args.length) : [];
  const inputs = new TargetList(level);
  for (const expr of args.slice(direct.length)) inputs.add(expr, '', false);
  const sorted = sortKeys(inputs, call.orderBy, (value, i) =>
    withinGroup ? inputs.items[i] : inputs.findExpression(value, level.clause, true),
  );
  const distinct = call.distinct
    ? distinctKeys(
        inputs,
        sorted,
        at,
        'in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list',
      )
    : [];
  const filter = analyzeFilter(level, call);
  checkOperands(level, operands, 'aggregate');
  const isLocal = (expr: Expr): boolean =>
    columnsOf([expr]).some(({ rel }) => level.relations.some(({ id }) => id === rel));
  const aggregated = [...inputs.items.map(({ expr }) => expr), ...filter];
  if (direct.some(isLocal) && columnsOf(aggregated).length > 0 && !aggregated.some(isLocal)) {
    throw invalidSql('outer-level aggregate cannot contain a lower-level variable in its direct arguments', at);
  }

  const byArgument = ({ ref, ...order }: SortKey): ArgumentOrder => ({
    ...order,
    arg: direct.length + inputs.items.findIndex((target) => target.ref === ref),
  });
  const inputCollation = commonCollation(args, at);
  const aggregate: AggregateExpr = {
    kind: 'aggregate',
    type,
    typmod: -1,
    collation: resultCollation(type, inputCollation),
    args: [...direct, ...aggregated],
    fn,
    owner: claimOwner(level, operands, 'aggregate functions', at).id,
    directCount: direct.length,
    argumentCount: args.length - direct.length,
    hasFilter: filter.length > 0,
    star: call.star,
    variadic,
    orderBy: sorted.map(byArgument),
    distinct: distinct.map(byArgument),
    inputCollation,
    split: 'simple',
  };
  return aggregate;
}

/** The result has a bit for each argument. */
const MAX_GROUPING_ARGUMENTS = 31;

export function analyzeGrouping(level: QueryLevel, { args: written, at }: Listing): Expr {
  if (written.length > MAX_GROUPING_ARGUMENTS) throw invalidSql('GROUPING must have fewer than 32 arguments', at);
  const operands = startOperands(level);
  const args = written.map((arg) => analyzeExpr(level, arg));
  const owner = claimOwner(level, operands, 'grouping operations', at).id;
  return level.analysis.placed({ kind: 'grouping', type: Types.int4, typmod: -1, collation: null, args, owner }, at);
}
