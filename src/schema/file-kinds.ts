// What a file that is given as a catalog holds.
import type { SqlFile } from './migrations/order.js';

/** Whether SQL can do without a catalog. */
export function definesTables(sql: string): boolean {
  return /\bcreate\s+(\w+\s+){0,2}(table|view)\b/i.test(sql);
}

export function isStatisticsFile(source: SqlFile | SqlFile[]): source is SqlFile {
  return !Array.isArray(source) && (/^\s*[[{]/.test(source.text) || /\.json(\.gz)?$/i.test(source.path));
}
