import { PgplanError } from '../support/errors.js';
import { baseType } from '../types/builtin.js';
import { comparator } from '../types/compare.js';
import type { ValueEnv } from '../types/model.js';
import type { StatsEntry } from './format.js';
import type { Column, ColumnStats } from './model.js';
import type { CatalogTable } from './tables.js';

// Statistics that no ANALYZE would give. A server holds whatever is restored into it, so they draw only a warning.

/** Room for frequencies that were rounded to a few digits. */
const MAX_FREQUENCY_SUM = 1.005;
/** Numbers, moments, intervals and enums. Other orders can depend on a locale or an encoding that we only know roughly. */
const EXACTLY_ORDERED = 'NDTE';

function excessFrequency(
  stats: Pick<StatsEntry, 'null_frac' | 'most_common_freqs'> | undefined,
  path: string,
): string[] {
  const { null_frac: nulls = 0, most_common_freqs: frequencies = [] } = stats ?? {};
  const sum = frequencies.reduce((total, frequency) => total + frequency, nulls);
  if (sum <= MAX_FREQUENCY_SUM) return [];
  const subject = nulls > 0 ? 'with null_frac, the frequencies' : 'the frequencies';
  return [`${path}.most_common_freqs: ${subject} add up to ${Number(sum.toFixed(3))}, which is more than all rows`];
}

/** Clears most histograms by their text alone, since reading every value would make loading slow. */
function looksAscending(bounds: readonly unknown[], category: string): boolean {
  if (category === 'N') return bounds.every((bound, i) => i === 0 || !(Number(bounds[i - 1]) > Number(bound)));
  if (category === 'D') return bounds.every((bound, i) => i === 0 || String(bounds[i - 1]) <= String(bound));
  return !EXACTLY_ORDERED.includes(category) && String(bounds[0]) <= String(bounds.at(-1));
}

/** The place of the first bound that is below the one before it, if the histogram is out of order beyond doubt. */
function firstDescent({ type, collation }: Column, stats: ColumnStats, env: ValueEnv): number | undefined {
  const compare = comparator(type, type, collation, env);
  const { category, element } = baseType(type);
  if (!compare || element || !(EXACTLY_ORDERED + 'SUI').includes(category)) return undefined;
  const { histogram } = stats.values(type);
  const descents = histogram.flatMap((bound, i) => (i > 0 && compare(histogram[i - 1], bound) > 0 ? [i] : []));
  return EXACTLY_ORDERED.includes(category) || 2 * descents.length >= histogram.length ? descents[0] : undefined;
}

function disorder(column: Column, entry: StatsEntry, stats: ColumnStats, env: ValueEnv, path: string): string[] {
  const { histogram_bounds: bounds } = entry;
  if (!bounds || looksAscending(bounds, baseType(column.type).category)) return [];
  try {
    const place = firstDescent(column, stats, env);
    return place
      ? [`${path}.histogram_bounds[${place}]: the bounds must ascend, or estimates of ranges are wrong`]
      : [];
  } catch (error) {
    // A value that cannot be read is reported by the query that needs it.
    if (error instanceof PgplanError) return [];
    throw error;
  }
}

export function implausibleStatistics({ entry, columns, path }: CatalogTable, env: ValueEnv): string[] {
  const ofColumn = (column: Column, i: number, key: 'stats' | 'inherited_stats'): string[] => {
    const [source, stats] = [entry.columns[i][key], key === 'stats' ? column.stats : column.inheritedStats];
    const place = `${path}.columns[${i}].${key}`;
    return source && stats ? [...excessFrequency(source, place), ...disorder(column, source, stats, env, place)] : [];
  };
  return [
    ...columns.flatMap((column, i) => [...ofColumn(column, i, 'stats'), ...ofColumn(column, i, 'inherited_stats')]),
    ...(entry.indexes ?? []).flatMap((index, i) =>
      index.columns.flatMap(({ stats }, k) => excessFrequency(stats, `${path}.indexes[${i}].columns[${k}].stats`)),
    ),
    ...(entry.extended_stats ?? []).flatMap((stats, i) => excessFrequency(stats, `${path}.extended_stats[${i}]`)),
  ];
}
