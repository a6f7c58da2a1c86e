import type { Alias } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';

/** Gives the first columns the names listed in an alias. */
export function renameColumns<C extends { readonly name: string }>(
  columns: readonly C[],
  alias: Alias | null,
  at?: number,
): readonly C[] {
  if (!alias || alias.columns.length === 0) return columns;
  if (alias.columns.length > columns.length) {
    const counts = `${columns.length} columns available but ${alias.columns.length} columns specified`;
    throw invalidSql(`table "${alias.name}" has ${counts}`, at);
  }
  return columns.map((column, i) => (i < alias.columns.length ? { ...column, name: alias.columns[i] } : column));
}
