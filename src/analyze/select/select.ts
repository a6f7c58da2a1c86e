// In PostgreSQL: transformSelectStmt, in analyze.c.
import { makeAnd } from '../../query/build.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr } from '../../query/expr.js';
import type { Query, SortKey } from '../../query/query.js';
import type { Expression, SelectClauses, SimpleSelect } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeCondition, analyzeIn } from '../expressions/expressions.js';
import { analyzeWindows } from '../expressions/windows.js';
import type { QueryLevel } from '../scope/level.js';
import { distinctKeys, distinctOnKeys, sortKeys } from '../targets/ordering.js';
import { TargetList } from '../targets/targets.js';
import { coerceArgument } from '../typing/coerce.js';
import { analyzeFromList } from './from.js';
import { checkGroupedColumns, shareGroupedSubqueries } from './grouped-columns.js';
import { analyzeGroupBy } from './grouping.js';

export function analyzeOrderBy(targets: TargetList, { orderBy }: SelectClauses): SortKey[] {
  return sortKeys(targets, orderBy, (value) => targets.find(value, 'ORDER BY'));
}

function analyzeCount(level: QueryLevel, clause: 'LIMIT' | 'OFFSET', syntax: Expression | null): Expr | null {
  if (!syntax) return null;
  const mark = level.analysis.columnLevels.length;
  const count = analyzeIn(level, clause, syntax);
  if (level.isReferencedSince(mark)) throw invalidSql(`argument of ${clause} must not contain variables`, syntax.at);
  return coerceArgument(level.analysis, count, Types.int8, clause, syntax.at);
}

export function analyzeLimits(level: QueryLevel, syntax: SelectClauses): Pick<Query, 'limit' | 'offset' | 'withTies'> {
  return {
    offset: analyzeCount(level, 'OFFSET', syntax.offset),
    limit: analyzeCount(level, 'LIMIT', syntax.limit),
    withTies: syntax.withTies,
  };
}

function analyzeDistinct(
  targets: TargetList,
  { distinct, outputs }: SimpleSelect,
  orderBy: readonly SortKey[],
): SortKey[] {
  if (distinct === false) return [];
  if (distinct !== true) return distinctOnKeys(targets, distinct, orderBy);
  const junkError = 'for SELECT DISTINCT, ORDER BY expressions must appear in select list';
  return distinctKeys(targets, orderBy, outputs[0]?.value.at, junkError);
}

/** The clauses go in PostgreSQL's order, which decides the order of junk targets and the types of parameters. */
export function analyzeSimpleSelect(level: QueryLevel, syntax: SimpleSelect, keepUntyped: boolean): Query {
  for (const window of syntax.windows) level.windows.push(window);
  const items = analyzeFromList(level, syntax.from);
  const targets = new TargetList(level);
  targets.addOutputs(syntax.outputs, 'the select list');
  const quals = analyzeCondition(level, 'WHERE', syntax.where);
  const having = analyzeCondition(level, 'HAVING', syntax.having);
  const orderBy = analyzeOrderBy(targets, syntax);
  const grouping = analyzeGroupBy(targets, syntax, orderBy);
  const distinct = analyzeDistinct(targets, syntax, orderBy);
  const { limit, offset, withTies } = analyzeLimits(level, syntax);
  const windows = analyzeWindows(targets);
  if (!keepUntyped) targets.resolveUntyped();
  const isGroupKey = (value: Expr): boolean =>
    targets.items.some(({ expr, ref }) => grouping.groupBy.some((key) => key.ref === ref) && sameExpr(expr, value));
  const query = level.toQuery({
    from: { kind: 'list', items, quals },
    targets: targets.items,
    groupBy: grouping.groupBy,
    groupingSets: grouping.groupingSets,
    // A condition that is itself grouped by must stay in one piece.
    having: having.length > 1 && isGroupKey(makeAnd(having)) ? [makeAnd(having)] : having,
    windows,
    distinct,
    isDistinctOn: typeof syntax.distinct !== 'boolean',
    orderBy,
    limit,
    offset,
    withTies,
  });
  checkGroupedColumns(level.analysis, query);
  return shareGroupedSubqueries(level.analysis, query);
}
