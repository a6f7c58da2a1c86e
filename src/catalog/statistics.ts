import { CatalogError, PgplanError } from '../support/errors.js';
import { baseType, Types } from '../types/builtin.js';
import type { Datum, PgType, ValueEnv } from '../types/model.js';
import { parseValue } from '../types/values.js';
import { quoteArrayItem } from '../types/values/array.js';
import type { ExtendedStatsEntry, StatsEntry } from './format.js';
import type { Column, ColumnStats, ExtendedStats, SampledValues } from './model.js';

const NONE: readonly never[] = [];

/** Runs `read`, and blames this place in the file for any bad input that it meets. */
export function at<T>(path: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof PgplanError && !(error instanceof CatalogError))
      throw new CatalogError(path, error.message, error.hint);
    throw error;
  }
}

/** A typed file may give a value as JSON would spell it. */
function asText(value: unknown, type: PgType): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'boolean') return String(value);
  const { element } = baseType(type);
  if (!element || !Array.isArray(value) || value.some((item) => typeof item === 'object' && item !== null))
    return undefined;
  return `{${value.map((item) => quoteArrayItem(item === null ? null : String(item))).join()}}`;
}

function readValue(value: unknown, type: PgType, env: ValueEnv, path: string, position: number): Datum {
  const text = asText(value, type);
  try {
    if (text !== undefined) return parseValue(type, text, -1, env);
  } catch (error) {
    if (!(error instanceof PgplanError)) throw error;
    throw new CatalogError(`${path}[${position}]`, error.message);
  }
  throw new CatalogError(`${path}[${position}]`, "expected a value in PostgreSQL's text form");
}

export function readValues(
  values: readonly unknown[] | undefined,
  type: PgType,
  env: ValueEnv,
  path: string,
): readonly Datum[] {
  return values?.map((value, i) => readValue(value, type, env, path, i)) ?? NONE;
}

/** Each list is read on its first use: an equality needs no histogram. */
class LazyValues implements SampledValues {
  private knownCommon: readonly Datum[] | undefined = undefined;
  private knownHistogram: readonly Datum[] | undefined = undefined;
  private knownElements: readonly Datum[] | undefined = undefined;
  private knownRangeBounds: readonly Datum[] | undefined = undefined;

  constructor(
    readonly type: PgType,
    private readonly entry: StatsEntry,
    private readonly env: ValueEnv,
    private readonly path: string,
  ) {}

  get common(): readonly Datum[] {
    return (this.knownCommon ??= this.read('most_common_vals', this.type));
  }
  get histogram(): readonly Datum[] {
    return (this.knownHistogram ??= this.read('histogram_bounds', this.type));
  }
  get elements(): readonly Datum[] {
    return (this.knownElements ??= this.read('most_common_elems', baseType(this.type).element ?? Types.text));
  }
  get rangeBounds(): readonly Datum[] {
    const base = baseType(this.type);
    return (this.knownRangeBounds ??= this.read(
      'range_bounds_histogram',
      (base.kind === 'multirange' && base.subtype) || base,
    ));
  }

  private read(
    key: 'most_common_vals' | 'histogram_bounds' | 'most_common_elems' | 'range_bounds_histogram',
    type: PgType,
  ): readonly Datum[] {
    return readValues(this.entry[key], type, this.env, `${this.path}.${key}`);
  }
}

function checkFrequencies(
  values: readonly unknown[] | undefined,
  frequencies: readonly number[],
  path: string,
  extra = 0,
): void {
  if (!values || (frequencies.length >= values.length && frequencies.length <= values.length + extra)) return;
  throw new CatalogError(path, `there are ${values.length} values but ${frequencies.length} frequencies`);
}

function asFloat4(values: readonly number[] | undefined): readonly number[] {
  return values?.map(Math.fround) ?? NONE;
}

class LazyStats implements ColumnStats {
  readonly nullFrac: number;
  readonly avgWidth: number;
  readonly nDistinct: number;
  readonly correlation: number | null;
  readonly elementFreqs: readonly number[];
  readonly elementCountHistogram: readonly number[];
  readonly rangeEmptyFrac: number | null;
  readonly rangeLengths: readonly number[];
  private knownFreqs: readonly number[] | undefined = undefined;
  private readonly knownValues: LazyValues[] = [];

  constructor(
    private readonly entry: StatsEntry,
    private readonly env: ValueEnv,
    private readonly path: string,
  ) {
    this.nullFrac = Math.fround(entry.null_frac ?? 0);
    this.avgWidth = Math.round(entry.avg_width ?? 0);
    this.nDistinct = Math.fround(entry.n_distinct ?? 0);
    this.correlation = entry.correlation === undefined ? null : Math.fround(entry.correlation);
    this.elementFreqs = asFloat4(entry.most_common_elem_freqs);
    this.elementCountHistogram = asFloat4(entry.elem_count_histogram);
    this.rangeEmptyFrac = entry.range_empty_frac === undefined ? null : Math.fround(entry.range_empty_frac);
    this.rangeLengths = entry.range_length_histogram ?? NONE;
  }

  get commonFreqs(): readonly number[] {
    return (this.knownFreqs ??= asFloat4(this.entry.most_common_freqs));
  }

  values(type: PgType): SampledValues {
    for (const values of this.knownValues) if (values.type === type) return values;
    const values = new LazyValues(type, this.entry, this.env, this.path);
    this.knownValues.push(values);
    return values;
  }
}

export function buildStats(entry: StatsEntry | undefined, env: ValueEnv, path: string): ColumnStats | null {
  if (!entry) return null;
  checkFrequencies(entry.most_common_vals, entry.most_common_freqs ?? NONE, `${path}.most_common_freqs`);
  checkFrequencies(entry.most_common_elems, entry.most_common_elem_freqs ?? NONE, `${path}.most_common_elem_freqs`, 3);
  return new LazyStats(entry, env, path);
}

/** The numbers in a key such as `3, 4 => 5`, or null if one of them is an expression that the file does not list. */
function columnNumbers(key: string, pattern: RegExp, covered: readonly number[], path: string): number[] | null {
  if (!pattern.test(key.replaceAll(' ', ''))) throw new CatalogError(path, `"${key}" is not a list of column numbers`);
  const numbers = key.split(/,|=>/).map(Number);
  if (numbers.some((number) => number < 0 && !covered.includes(number))) return null;
  const stray = numbers.find((number) => !covered.includes(number));
  if (stray === undefined) return numbers;
  throw new CatalogError(path, `column ${stray} in "${key}" is not among the columns of these statistics`);
}

/** A file made straight from pg_stats_ext counts dropped columns too. Their order still tells which is which. */
function renumbering(entry: ExtendedStatsEntry, numbers: readonly number[]): (key: string) => string {
  const keys = Object.keys({ ...entry.n_distinct, ...entry.dependencies }).join(' ');
  const used = [...new Set(keys.match(/(?<![-\d])\d+/g)?.map(Number))].sort((a, b) => a - b);
  if (used.length !== numbers.length) return (key) => key;
  const sorted = numbers.toSorted((a, b) => a - b);
  return (key) => key.replace(/(?<![-\d])\d+/g, (number) => String(sorted[used.indexOf(Number(number))]));
}

export function buildExtendedStats(
  entry: ExtendedStatsEntry,
  columns: readonly Column[],
  env: ValueEnv,
  path: string,
): ExtendedStats {
  const numbers = columns.map((column) => column.number);
  const renumber = renumbering(entry, numbers);
  const { expressions = NONE } = entry;
  const covered = [...numbers, ...expressions.map((_, i) => -1 - i)];
  const { most_common_vals: rows, most_common_freqs: frequencies = NONE, most_common_base_freqs: bases = NONE } = entry;
  checkFrequencies(rows, frequencies, `${path}.most_common_freqs`);
  checkFrequencies(rows, bases, `${path}.most_common_base_freqs`);
  let commonRows: ExtendedStats['commonRows'] | undefined;
  return {
    name: entry.name ?? columns.map((column) => column.name).join('_'),
    columns: numbers,
    expressions: expressions.map(({ expression, stats }, i) => ({
      text: expression,
      stats: buildStats(stats, env, `${path}.expressions[${i}].stats`),
    })),
    inherited: entry.inherited ?? false,
    nDistinct: Object.entries(entry.n_distinct ?? {}).flatMap(([key, count]) => {
      const group = columnNumbers(renumber(key), /^-?\d+(,-?\d+)+$/, covered, `${path}.n_distinct`);
      return group ? [{ columns: group, count }] : [];
    }),
    dependencies: Object.entries(entry.dependencies ?? {}).flatMap(([key, degree]) => {
      const group = columnNumbers(renumber(key), /^-?\d+(,-?\d+)*=>-?\d+$/, covered, `${path}.dependencies`);
      return group ? [{ from: group.slice(0, -1), to: group[group.length - 1], degree }] : [];
    }),
    get commonRows() {
      return (commonRows ??= (rows ?? NONE).map((row, i) => ({
        values: columns.map(({ type }, k) =>
          row[k] === null ? null : readValue(row[k], type, env, `${path}.most_common_vals[${i}]`, k),
        ),
        expressionValues: expressions.map((_, k) => asText(row[columns.length + k], Types.text) ?? null),
        frequency: frequencies[i],
        baseFrequency: bases[i],
      })));
    },
  };
}
