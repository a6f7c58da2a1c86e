// Puts defaults where a write says DEFAULT or leaves a column out (rewriteTargetListIU and rewriteValuesRTE).
import type { Column } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import type { NewValues, Query, RangeEntry, ValuesEntry } from '../../query/query.js';
import { invalidSql } from '../../support/errors.js';
import type { Analysis } from '../scope/analysis.js';
import { columnDefault } from '../stored/column-defaults.js';
import { checkedNullFor, isDefault, nullFor } from '../writes/assignments.js';
import { columnsToWrite, relationOf, type WrittenEntry } from '../writes/target-table.js';
import { assigning, byColumn, mapNewValues, subqueriesOf } from '../writes/new-values.js';

function listsDefaults(entry: RangeEntry): entry is ValuesEntry {
  return entry.kind === 'values' && entry.rows.some((row) => row.some(isDefault));
}

function withCells(query: Query, list: ValuesEntry, fill: (cell: Expr, position: number) => Expr): Query {
  const rows = list.rows.map((row) => row.map((cell, i) => (isDefault(cell) ? fill(cell, i) : cell)));
  return { ...query, relations: query.relations.map((entry) => (entry === list ? { ...list, rows } : entry)) };
}

/** In a list of several rows a DEFAULT stays where the relation has none, since a view leaves it to its table. */
export function withDefaults(analysis: Analysis, query: Query, target: WrittenEntry, at: number): Query {
  const list = query.relations.find(listsDefaults);
  const positionInList = (value: Expr): number =>
    value.kind === 'column' && value.rel === list?.id ? value.column - 1 : -1;
  const defaultOf = (column: Column): Expr | null => columnDefault(analysis.statement, relationOf(target), column);
  const fillers = new Map<number, Expr | null>();

  const fill = (assignments: NewValues, command: 'insert' | 'update'): NewValues => {
    const values = byColumn(assignments);
    for (const column of columnsToWrite(target)) {
      const { number, generated } = column;
      const given = values.get(number);
      const position = given ? positionInList(given) : -1;
      const isComputed = generated === 'stored' || generated === 'virtual';
      const isReserved = isComputed || (column.identityAlways && query.modification!.overriding === null);
      const isOverridden =
        generated === 'identity' && command === 'insert' && query.modification!.overriding === 'user';
      if (given && !isDefault(given) && !isOverridden) {
        if (!isReserved) {
          if (position >= 0) fillers.set(position, defaultOf(column));
          continue;
        }
        if (position < 0 || !list!.rows.every((row) => isDefault(row[position]))) {
          const hint = isComputed || command === 'update' ? undefined : 'Use OVERRIDING SYSTEM VALUE to override.';
          const place = analysis.places.get(given) ?? at;
          throw invalidSql(`column "${column.name}" is generated, and can only be set to DEFAULT`, place, hint);
        }
      }
      if (!given && command === 'update') continue;
      const value = isComputed ? null : (defaultOf(column) ?? (command === 'update' ? checkedNullFor(column) : null));
      if (value) values.set(number, value);
      else values.delete(number);
    }
    return assigning(values, subqueriesOf(assignments));
  };
  const filled = mapNewValues(query, fill);
  return list ? withCells(filled, list, (cell, position) => fillers.get(position) ?? cell) : filled;
}

/** For where no view passes the write on. */
export function withNullsForDefaults(query: Query): Query {
  const list = query.relations.find(listsDefaults);
  return list ? withCells(query, list, checkedNullFor) : query;
}

/** An INSERT hands on whole rows, so each column that has no value by now is NULL. */
export function withWholeRows(query: Query, target: WrittenEntry): Query {
  return mapNewValues(withNullsForDefaults(query), (assignments, command) => {
    if (command === 'update') return assignments;
    const values = byColumn(assignments);
    for (const column of columnsToWrite(target))
      if (!values.has(column.number))
        values.set(column.number, column.generated ? nullFor(column) : checkedNullFor(column));
    return assigning(values, subqueriesOf(assignments));
  });
}
