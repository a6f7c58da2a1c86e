// In PostgreSQL: mcv_clauselist_selectivity, in mcv.c.
import type { ArrayOpExpr, Expr, OpExpr } from '../../query/expr.js';
import { stripRelabel } from '../../query/traverse.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Datum } from '../../types/model.js';
import { arrayElements } from '../../types/values.js';
import { exprOf } from '../conditions.js';
import type { Condition } from '../conditions.js';
import { operatorTest } from '../statistics/comparisons.js';
import type { CommonRow, RelationStats, StatsObject } from '../statistics/relation-stats.js';
import type { IndependentEstimator } from './extended-stats.js';

/** Conditions that must all hold: one item of an AND list, or one arm of an OR. */
type Term = readonly Condition[];

type RowTest = (row: CommonRow) => boolean;

/** Terms that one list of common rows can judge. */
export interface CoveredGroup {
  readonly object: StatsObject;
  readonly terms: readonly Term[];
}

const COMPARISONS = /^(eq|neq|scalar(lt|le|gt|ge))sel$/;

/** Hands terms to the list that covers the most columns, and what is left to the next. */
export function coveredGroups(
  stats: RelationStats,
  terms: readonly Term[],
): { groups: CoveredGroup[]; remaining: readonly Term[] } {
  const lists = stats.objects.filter((object) => object.commonRows.length > 0);
  const groups: CoveredGroup[] = [];
  let remaining = terms;
  for (;;) {
    const [best] = lists
      .map((object) => {
        const covered = remaining.filter((term) =>
          columnsIn(stats, [term]).every((column) => object.columns.includes(column)),
        );
        return { object, terms: covered, width: columnsIn(stats, covered).length };
      })
      .filter(({ width }) => width >= 2)
      .sort((a, b) => b.width - a.width || a.object.columns.length - b.object.columns.length);
    if (best === undefined) return { groups, remaining };
    groups.push(best);
    const taken = new Set(best.terms);
    remaining = remaining.filter((term) => !taken.has(term));
  }
}

export function commonRowsAnd(
  stats: RelationStats,
  { object, terms }: CoveredGroup,
  independent: IndependentEstimator,
): number {
  const conditions = terms.flat();
  return corrected(independent(conditions), object.commonRows.filter(termTest(stats, object, conditions)), object);
}

/** Adds each arm, less its overlap with the arms before it. */
export function commonRowsOr(
  stats: RelationStats,
  { object, terms }: CoveredGroup,
  independent: IndependentEstimator,
): number {
  const seen = new Set<CommonRow>();
  let independentTotal = 0;
  let total = 0;
  for (const term of terms) {
    const alone = independent(term);
    const rows = object.commonRows.filter(termTest(stats, object, term));
    const independentOverlap = independentTotal * alone;
    const overlap = corrected(
      independentOverlap,
      rows.filter((row) => seen.has(row)),
      object,
    );
    // A single column's own statistics are finer than the list.
    const share = columnsIn(stats, [term]).length === 1 ? alone : corrected(alone, rows, object);
    independentTotal = clampProbability(independentTotal + (alone - independentOverlap));
    total = clampProbability(total + (share - overlap));
    for (const row of rows) seen.add(row);
  }
  return total;
}

/** Replaces what independence predicts for the matching common rows by their real frequencies. */
function corrected(independent: number, matching: readonly CommonRow[], { commonRows }: StatsObject): number {
  const frequencyOf = (rows: readonly CommonRow[]): number => rows.reduce((total, row) => total + row.frequency, 0);
  const predicted = matching.reduce((total, row) => total + row.baseFrequency, 0);
  const unlisted = Math.min(clampProbability(independent - predicted), 1 - frequencyOf(commonRows));
  return clampProbability(frequencyOf(matching) + unlisted);
}

/** The columns that terms test; 0 stands for anything that no list can judge. */
function columnsIn(stats: RelationStats, terms: readonly Term[]): number[] {
  const tested = (expr: Expr): number[] => {
    if (expr.kind === 'and' || expr.kind === 'or' || expr.kind === 'not') return expr.args.flatMap(tested);
    const side =
      expr.kind === 'op' || expr.kind === 'array-op' ? testedSide(expr) : expr.kind === 'null-test' ? 0 : null;
    if (stats.isSecured && side !== null && 'op' in expr && !expr.op.fn.leakproof) return [0];
    return [stats.columnOf(side === null ? expr : expr.args[side])];
  };
  return [...new Set(terms.flat().map(exprOf).flatMap(tested))];
}

/** For a comparison with a constant, the other operand. */
function testedSide({ kind, op, args }: OpExpr | ArrayOpExpr): 0 | 1 | null {
  if (!COMPARISONS.test(op.restrictEstimator ?? '')) return null;
  if (stripRelabel(args[1]).kind === 'const') return 0;
  return kind === 'op' && stripRelabel(args[0]).kind === 'const' ? 1 : null;
}

function termTest(stats: RelationStats, object: StatsObject, term: Term): RowTest {
  const tests = term.map((condition) => rowTest(stats, object, exprOf(condition)));
  return (row) => tests.every((test) => test(row));
}

function rowTest(stats: RelationStats, object: StatsObject, expr: Expr): RowTest {
  const onColumn = (column: Expr, passes: (value: Datum) => boolean): RowTest => {
    const position = object.columns.indexOf(stats.columnOf(column));
    return (row) => passes(row.values[position]);
  };
  switch (expr.kind) {
    case 'and':
      return termTest(stats, object, expr.args);
    case 'or':
    case 'not': {
      const tests = expr.args.map((arg) => rowTest(stats, object, arg));
      return (row) => tests.some((test) => test(row)) === (expr.kind === 'or');
    }
    case 'null-test':
      return onColumn(expr.args[0], (value) => (value === null) !== expr.negated);
    case 'op':
    case 'array-op': {
      const side = testedSide(expr);
      if (side === null) return onColumn(expr, (value) => value === true);
      return onColumn(expr.args[side], valueTest(stats, expr, side));
    }
    default:
      return onColumn(expr, (value) => value === true);
  }
}

function valueTest({ statement }: RelationStats, expr: OpExpr | ArrayOpExpr, side: 0 | 1): (value: Datum) => boolean {
  const [left, right] = expr.args.map(stripRelabel);
  const constant = side === 0 ? right : left;
  if (constant.kind !== 'const' || constant.value === null) return () => false;
  const rightType = expr.kind === 'op' ? right.type : (right.type.element ?? right.type);
  const { collation } = side === 0 ? left : right;
  const test = operatorTest(statement, expr.op, collation, left.type, rightType);
  const holds = (a: Datum, b: Datum): boolean => a !== null && b !== null && test(a, b) === true;
  if (expr.kind === 'op') return (value) => (side === 0 ? holds(value, constant.value) : holds(constant.value, value));
  const elements = arrayElements(constant.value);
  if (expr.quantifier === 'any') return (value) => elements.some((element) => holds(value, element));
  return (value) => value !== null && elements.every((element) => holds(value, element));
}
