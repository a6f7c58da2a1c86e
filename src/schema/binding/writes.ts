import type { Assignment, Destination, Query, Select } from '../../sql/syntax.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { hasChanged, type QueryBinding, tableItem } from './from-items.js';
import { bindFrom, bindSelect, bindSyntax } from './queries.js';
import { itemOf, type Scope, type ScopeColumn, within } from './scope.js';

// The INSERT, UPDATE and DELETE that a rule stores.

type Write = Exclude<Query, Select>;

export function bindWrite(binding: QueryBinding, outer: Scope, write: Write): void {
  const { fragment } = binding;
  const target = tableItem(binding, outer, write.table);
  const nameOf = (column: ScopeColumn): string => quoteIdentifier(column.currentName());
  const bindDestination = ({ at, name }: Destination): void => {
    const [column, range] = [target.columns.find((own) => own.name === name), fragment.tokenAt(at)];
    for (const used of column?.reads ?? []) fragment.uses.add(used);
    if (column && range) fragment.edit(range, () => (hasChanged(binding) ? nameOf(column) : undefined));
  };
  const bindAssignments = (scope: Scope, assignments: readonly Assignment[] | null): void => {
    for (const { columns, value } of assignments ?? []) {
      columns.forEach(bindDestination);
      bindSyntax(binding, scope, value);
    }
  };

  const scope = within(outer, [target, ...('from' in write ? bindFrom(binding, outer, write.from) : [])]);
  bindSyntax(binding, scope, ['where' in write && write.where, write.returning]);
  if (write.kind === 'update') bindAssignments(scope, write.assignments);
  if (write.kind !== 'insert') return;
  write.columns.forEach(bindDestination);
  if (write.source) bindSelect(binding, outer, write.source);
  if (!write.onConflict) return;
  const { keys, keysWhere, assignments, where } = write.onConflict;
  bindSyntax(binding, within(null, [itemOf('', () => '', target.columns)]), [keys, keysWhere]);
  const excluded = { ...itemOf('excluded', () => 'excluded', target.columns), columns: [] };
  bindAssignments(within(outer, [target, excluded]), assignments);
  bindSyntax(binding, within(outer, [target, excluded]), where);
}
