import type { TableEntry, RangeEntry } from '../../../query/query.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import { clipName, MAX_NAME_BYTES } from '../../../types/text.js';

/** Ten times the default. */
const LARGER_TARGET = 1000;
const SUFFIX = '_stat';

function tableName(entry: RangeEntry): string {
  const { schema, name } = (entry as TableEntry).table;
  return `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function analyzeCommand(entry: RangeEntry): string {
  return `ANALYZE ${tableName(entry)};`;
}

/** `keys` are columns and expressions, as EXPLAIN prints them. Before PostgreSQL 16 the object needs a name. */
export function statisticsCommands(entry: RangeEntry, keys: readonly string[]): string[] {
  const { schema, name, extendedStats } = (entry as TableEntry).table;
  const words = [name, ...keys.flatMap((key) => key.replace(/::[\w ]+/g, '').match(/[\p{L}\d_]+/gu) ?? [])];
  const stem = clipName([...new Set(words)].join('_'), MAX_NAME_BYTES - SUFFIX.length - 2) + SUFFIX;
  const taken = extendedStats.filter((object) => object.name.startsWith(stem)).length;
  const object = `${quoteIdentifier(schema)}.${quoteIdentifier(stem + (taken || ''))}`;
  const listed = keys.map((key) => (/^(\w+|"([^"]|"")*")$/.test(key) ? key : `(${key})`));
  return [`CREATE STATISTICS ${object} ON ${listed.join(', ')} FROM ${tableName(entry)};`, analyzeCommand(entry)];
}

export function targetCommands(entry: RangeEntry, columns: readonly string[]): string[] {
  const changes = columns.map((column) => `ALTER COLUMN ${column} SET STATISTICS ${LARGER_TARGET}`);
  return changes.length === 0 ? [] : [`ALTER TABLE ${tableName(entry)} ${changes.join(', ')};`, analyzeCommand(entry)];
}
