import { bindLabels, enumOfColumn } from '../binding/names.js';
import type { Database } from '../database.js';
import { duplicate } from '../errors.js';
import { Bound, Column, type Facts, type Named, type Type } from '../objects.js';

// ALTER TYPE ... RENAME VALUE. Stored SQL follows by itself, but statistics hold labels as text.

/** Returns what gives the same statistics with the labels' names of the moment. */
function bindValues(type: Type, value: unknown): () => unknown {
  if (typeof value === 'string') return bindLabels(type, value) ?? (() => value);
  if (typeof value !== 'object' || value === null || value instanceof Bound) return () => value;
  const parts = Object.entries(value).map(([key, part]) => [key, bindValues(type, part)] as const);
  if (Array.isArray(value)) return () => parts.map(([, part]) => part());
  return () => Object.fromEntries(parts.map(([key, part]) => [key, part()]));
}

export function renameLabel(db: Database, type: Type, label: Named, name: string): void {
  if (type.facts.labels?.some((other) => other.name === name)) throw duplicate(`enum label "${name}" already exists`);
  const columns = db.all(Column).filter((column) => enumOfColumn(column) === type);
  const parts = columns.flatMap((column) =>
    column.table.parts.filter((part) => part.kind === 'statistics' && part.needs().includes(column)),
  );
  const holders = [...columns, ...parts].map((object) => [object, bindValues(type, object.measured)] as const);
  label.name = name;
  for (const [object, measured] of holders) object.measured = measured() as Facts;
}
