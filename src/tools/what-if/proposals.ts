import type { Table } from '../../catalog/model.js';
import { baseType } from '../../types/builtin.js';
import { typicalWidth } from '../../types/width.js';
import { type Candidate, keyText, topOf } from './candidate.js';
import type { Filter, ScanNeeds, Term } from './scan-needs.js';

// The indexes that might serve one scan. This only has to be generous: planning decides.

const MAX_KEYS = 4;
const MAX_EQUALITIES = 3;
const MAX_INCLUDED = 3;
const MAX_INCLUDED_BYTES = 80;
/** A partial index that keeps more of the table than this saves little. */
const MAX_FILTER_SHARE = 0.5;

function bySelectivity(terms: readonly Term[]): Term[] {
  return distinct(terms.toSorted((a, b) => a.share - b.share));
}

function distinct(terms: readonly Term[]): Term[] {
  const value = ({ key }: Term): string => keyText({ ...key, descending: false, nulls: undefined });
  return terms.filter((term, i) => terms.findIndex((other) => value(other) === value(term)) === i);
}

/** Equalities come first, then one range or the wanted order. A join's key is an equality on the inner side of a loop. */
function keyLists(needs: ScanNeeds, settled: readonly Filter[]): (readonly Term[])[] {
  const isOpen = ({ columns }: Term): boolean => !settled.some((filter) => filter.columns.join() === columns.join());
  const [equalities, ranges] = [needs.equalities, needs.ranges].map((terms) => bySelectivity(terms.filter(isOpen)));
  const joins = distinct(needs.joins);
  const leading = equalities.slice(0, MAX_EQUALITIES);
  const prefixes = leading.map((_, i) => leading.slice(0, i + 1));
  const tails = [...ranges.slice(0, 2).map((range) => [range]), ...needs.orders];
  const best = [...leading, ...ranges].slice(0, 1);
  const lists = [
    ...[...equalities, ...joins].map((term) => [term]),
    ...needs.others,
    ...prefixes,
    ...[[], leading.slice(0, 1), leading].flatMap((prefix) => tails.map((tail) => [...prefix, ...tail])),
    ...joins.flatMap((join) => [
      [join, ...best],
      [...leading.slice(0, 1), join],
      ...joins.map((other) => [join, other]),
    ]),
  ];
  return lists.map((list) => distinct(list).slice(0, MAX_KEYS));
}

/** None, the most selective condition, and all together. */
function filterSets({ filters }: ScanNeeds): (readonly Filter[])[] {
  const sorted = filters.toSorted((a, b) => a.share - b.share);
  const sets = sorted.length > 1 ? [sorted.slice(0, 1), filters] : [sorted];
  const shareOf = (set: readonly Filter[]): number => set.reduce((product, { share }) => product * share, 1);
  return [[], ...sets.filter((set) => shareOf(set) <= MAX_FILTER_SHARE)];
}

/** Only where VACUUM has marked pages visible can a scan stay in the index. Values that may be huge are left out. */
function canInclude(table: Table, names: readonly string[]): boolean {
  const columns = names.map((name) => table.column(name)!);
  const bytes = columns.reduce(
    (sum, { stats, type, typmod }) => sum + (stats?.avgWidth || typicalWidth(type, typmod)),
    0,
  );
  const isModest = columns.every(({ type }) => type.length > 0 || 'SNI'.includes(baseType(type).category));
  return table.relallvisible > 0 && names.length <= MAX_INCLUDED && bytes <= MAX_INCLUDED_BYTES && isModest;
}

export function proposalsFor(needs: ScanNeeds): Candidate[] {
  const { schema, name } = topOf(needs.table);
  return filterSets(needs).flatMap((filters) => {
    const make = (method: string, terms: readonly Term[], include: readonly string[] = []): Candidate => ({
      table: { schema, name },
      method,
      keys: terms.map(({ key }) => key),
      include,
      where:
        filters
          .map(({ sql }) => sql)
          .sort()
          .join(' AND ') || undefined,
      keyColumns: terms.map(({ columns }) => columns),
      whereColumns: filters.flatMap(({ columns }) => columns),
    });
    const read = needs.columnsRead(filters);
    const lists = keyLists(needs, filters);
    // A partial index needs a key even if its condition is all that the scan asks.
    if (lists.length === 0 && filters.length > 0)
      lists.push(
        ...bySelectivity(needs.equalities)
          .slice(0, 1)
          .map((term) => [term]),
      );
    const btrees = lists.flatMap((terms) => {
      const rest = read?.filter((column) => !terms.some(({ key }) => key.column === column)) ?? [];
      // An index with every column would be a second copy of the table.
      const isCoverable = rest.length > 0 && read!.length < needs.table.columns.length && canInclude(needs.table, rest);
      return [make('btree', terms), ...(isCoverable ? [make('btree', terms, rest)] : [])];
    });
    return [...btrees, ...needs.byMethod.map(({ method, term }) => make(method, [term]))];
  });
}
