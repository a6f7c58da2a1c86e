// In PostgreSQL: transformAssignedExpr, in parse_target.c.
import type { Column } from '../../catalog/model.js';
import { makeColumn, makeConst } from '../../query/build.js';
import type { Expr, Typed } from '../../query/expr.js';
import type { NewValues } from '../../query/query.js';
import type { Assignment, Destination, Expression } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType, Types } from '../../types/builtin.js';
import { analyzeExpr } from '../expressions/expressions.js';
import { analyzeList } from '../expressions/rows.js';
import { isSpecialCall, makeSpecialCall } from '../expressions/special-calls.js';
import { analyzeSublinkQuery, makeSublink } from '../expressions/sublinks.js';
import type { QueryLevel } from '../scope/level.js';
import { outputColumns } from '../targets/output-columns.js';
import { castForColumn } from '../typing/column-casts.js';
import { withPartReplaced } from './column-parts.js';
import { assigning } from './new-values.js';
import { findDestination, type WrittenEntry } from './target-table.js';

/** A value for a column, not yet cast to its type; null for DEFAULT. */
export type Given = Expr | null;

export function nullFor({ type, typmod, collation }: Typed): Expr {
  return makeConst(type, null, typmod, collation);
}

/** The NULL that a column gets for want of a default. A domain may forbid it, so it is checked like any value. */
export function checkedNullFor(column: Typed): Expr {
  const { type, collation } = column;
  if (!type.base?.constrained) return nullFor(column);
  return {
    kind: 'coerce',
    type,
    typmod: -1,
    collation,
    args: [makeConst(baseType(type), null)],
    via: 'domain',
    form: 'implicit-cast',
  };
}

/** Whether it is the word DEFAULT, which stands until the rules have found the relation whose default it means. */
export function isDefault(value: Expr): boolean {
  return isSpecialCall(value, 'column_default');
}

/** The column's whole new value. With a path, that is `before` with a part replaced. */
export function assignedValue(
  level: QueryLevel,
  column: Column,
  destination: Destination,
  value: Given,
  before: Expr,
): Expr {
  const { name, path, at } = destination;
  if (!value && path.length > 0) {
    throw invalidSql(`cannot set ${typeof path[0] === 'string' ? 'a subfield' : 'an array element'} to DEFAULT`, at);
  }
  if (!value) return makeSpecialCall('column_default', column.type, column.typmod, ['DEFAULT']);
  return path.length === 0
    ? castForColumn(level, value, name, column, at)
    : withPartReplaced(level, before, destination, value);
}

export function analyzeGiven(level: QueryLevel, values: readonly Expression[]): Given[] {
  return values.flatMap((value): Given[] => (value.kind === 'default' ? [null] : analyzeList(level, [value])));
}

function analyzeSource(level: QueryLevel, { multiple, value }: Assignment, subqueries: Expr[]): Given[] {
  if (!multiple) return [value.kind === 'default' ? null : analyzeExpr(level, value)];
  if (value.kind === 'row') return analyzeGiven(level, value.args);
  if (value.kind !== 'subquery' || value.mode !== 'scalar') {
    throw invalidSql('source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression', value.at);
  }
  const query = analyzeSublinkQuery(level, value);
  subqueries.push(makeSublink('scalar', query, { type: Types.record, typmod: -1, collation: null }));
  return outputColumns(query).map(({ type, typmod }, i) =>
    makeSpecialCall('subquery_output', type, typmod, [`(SubPlan).col${i + 1}`]),
  );
}

/** The SET list of an UPDATE, an ON CONFLICT or a MERGE action. */
export function analyzeAssignments(
  level: QueryLevel,
  target: WrittenEntry,
  assignments: readonly Assignment[],
): NewValues {
  const subqueries: Expr[] = [];
  const assigned = new Map<number, Expr>();
  const whole = new Set<Column>();
  const sources = level.within('UPDATE', () => assignments.map((each) => analyzeSource(level, each, subqueries)));
  assignments.forEach(({ columns, value }, i) => {
    if (sources[i].length !== columns.length)
      throw invalidSql('number of columns does not match number of values', value.at);
    columns.forEach((destination, j) => {
      const column = findDestination(target, destination);
      const earlier = assigned.get(column.number);
      if (earlier && (destination.path.length === 0 || whole.has(column))) {
        throw invalidSql(`multiple assignments to same column "${column.name}"`, destination.at);
      }
      if (destination.path.length === 0) whole.add(column);
      const before = earlier ?? makeColumn(target.id, column.number, column);
      assigned.set(column.number, assignedValue(level, column, destination, sources[i][j], before));
    });
  });
  return assigning(assigned, subqueries);
}
