import type { Clause } from '../../../jointree/clause.js';
import type { IndexInfo } from '../../../jointree/index-info.js';
import type { PlannerLevel } from '../../../paths/level.js';
import type { Scan } from '../../../paths/scan.js';
import { hasAny, matchClauses } from '../../../paths/scans/index-matching.js';
import type { ColumnRef, Expr } from '../../../query/expr.js';
import { someNode } from '../../../query/traverse.js';

/** One index of one scan. */
export interface Subject {
  readonly level: PlannerLevel;
  readonly scan: Scan;
  readonly index: IndexInfo;
  print(expr: Expr): string;
}

export function answers({ level, index }: Pick<Subject, 'level' | 'index'>, clauses: readonly Clause[]): boolean {
  return hasAny(matchClauses(level, index, clauses));
}

/** Whether it would answer the condition if that stood in the scan's own WHERE, with no policy before it. */
export function couldAnswer(subject: Subject, expr: Expr): boolean {
  return answers(subject, subject.level.graph.clauses.make(expr).alone);
}

/** A relation's columns in an expression, without those that it only hands to a subquery. */
export function columnsTested(expr: Expr, rel: number): ColumnRef[] {
  if (expr.kind === 'column') return expr.rel === rel && expr.column > 0 ? [expr] : [];
  const args =
    expr.kind === 'subplan' ? expr.args.slice(0, Number(expr.hasTest)) : expr.kind === 'alternatives' ? [] : expr.args;
  return args.flatMap((arg) => columnsTested(arg, rel));
}

export function sharesColumn(a: Expr, b: Expr, rel: number): boolean {
  const columns = columnsTested(b, rel);
  return columnsTested(a, rel).some(({ column }) => columns.some((other) => other.column === column));
}

export function hasParameter(expr: Expr): boolean {
  return someNode(expr, ({ kind }) => kind === 'param');
}
