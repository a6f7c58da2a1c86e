import type { Cursor } from '../../sql/ddl/cursor.js';
import { readBoolean } from '../../support/settings-values.js';
import type { Database } from '../database.js';
import { type Facts, Index, Relation, RELATION_KINDS } from '../objects.js';

// The calls by which `pg_dump --statistics` restores statistics: names and values in turn.

function readPairs(cursor: Cursor): Map<string, string> {
  const items = cursor.group().items();
  const pairs = new Map<string, string>();
  for (let i = 0; i + 1 < items.length; i += 2) {
    if (!items[i + 1].sees('null')) pairs.set(items[i].string(), items[i + 1].literal());
  }
  return pairs;
}

function pick(pairs: ReadonlyMap<string, string>, names: readonly string[]): Facts {
  return Object.fromEntries(names.map((name) => [name, pairs.get(name)]));
}

// prettier-ignore
const COLUMN_FIELDS = [
  'null_frac', 'avg_width', 'n_distinct', 'most_common_vals', 'most_common_freqs', 'histogram_bounds', 'correlation', 'most_common_elems',
  'most_common_elem_freqs', 'elem_count_histogram', 'range_empty_frac', 'range_length_histogram', 'range_bounds_histogram',
];

/** From after the function's name. Statistics of a relation that the script does not define are passed over. */
export function restoreStatistics(db: Database, cursor: Cursor, of: 'relation' | 'attribute'): void {
  const pairs = readPairs(cursor);
  const object = db.find(RELATION_KINDS, { schema: pairs.get('schemaname'), name: pairs.get('relname') ?? '' });
  const table = object instanceof Relation && !object.isOpaque ? object : undefined;
  const index = object instanceof Index ? object : undefined;
  if (of === 'relation') {
    if (table) table.measured = pick(pairs, ['reltuples', 'relpages', 'relallvisible']);
    // An index that was never measured is better estimated than taken to be empty.
    else if (index && Number(pairs.get('relpages')) > 0) index.measured = pick(pairs, ['reltuples', 'relpages']);
    return;
  }
  const stats = pick(pairs, COLUMN_FIELDS);
  const position = Number(pairs.get('attnum')) - 1;
  if (index)
    index.keyStatistics = index.facts.columns.map((_, i) => (i === position ? { stats } : index.keyStatistics[i]));
  if (!table) return;
  const column = table.columns[position] ?? db.column(table, pairs.get('attname') ?? '');
  column.measured[readBoolean(pairs.get('inherited') ?? '') ? 'inherited_stats' : 'stats'] = stats;
}
