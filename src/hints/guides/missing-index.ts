import type { Scan } from '../../paths/scan.js';
import type { ObjectName } from '../../query/hints.js';
import { didYouMean } from '../../support/suggest.js';
import { objectText } from '../read/advice.js';

/** Why a hint's index is not to be had. */
export function missingIndex({ entry }: Scan, wanted: ObjectName): string {
  if (entry.kind !== 'table') return `${entry.alias} is no table`;
  const names = entry.table.indexes.map(({ name }) => name).filter((name) => name !== wanted.name);
  const suggestion = didYouMean(wanted.name, names);
  return `${entry.table.name} has no index ${objectText(wanted)}${suggestion ? `. ${suggestion}` : ''}`;
}
