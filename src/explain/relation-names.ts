// In PostgreSQL: set_rtable_names, in ruleutils.c.
import { SystemColumn, WHOLE_ROW } from '../query/expr.js';
import type { RangeEntry } from '../query/query.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { LazyMap, NumberedMap } from '../support/small-maps.js';
import { clipName, MAX_NAME_BYTES } from '../types/text.js';

const SYSTEM_COLUMN_NAMES = new Map(Object.entries(SystemColumn).map(([name, number]) => [number as number, name]));

const FEW_NAMES = 16;

function withSuffix(name: string, number: number): string {
  const suffix = `_${number}`;
  return clipName(name, MAX_NAME_BYTES - suffix.length) + suffix;
}

/** The names with each repeat told apart as `name_1`, `name_2` and so on. */
function makeUnique(names: readonly string[]): readonly string[] {
  if (names.length <= FEW_NAMES && names.every((name, i) => names.indexOf(name) === i)) return names;
  const lastSuffix = new Map<string, number>();
  return names.map((name) => {
    let unique = name;
    let suffix = lastSuffix.get(name) ?? 0;
    while (lastSuffix.has(unique)) unique = withSuffix(name, ++suffix);
    lastSuffix.set(name, suffix);
    if (unique !== name) lastSuffix.set(unique, 0);
    return unique;
  });
}

/** What EXPLAIN calls relations and their columns. */
export class RelationNames {
  private readonly entries = new NumberedMap<RangeEntry>();
  private readonly aliases = new NumberedMap<string>();
  private readonly columnNames = new LazyMap<number, readonly string[]>();

  /** Only the relations that are `shown` get an alias; earlier ones keep their own. */
  constructor(relations: readonly RangeEntry[], shown: (entry: RangeEntry) => boolean) {
    for (const entry of relations) this.entries.set(entry.id, entry);
    const named = this.entries.values.filter(shown);
    makeUnique(named.map((entry) => entry.alias)).forEach((alias, i) => this.aliases.set(named[i].id, alias));
  }

  entry(rel: number): RangeEntry {
    const entry = this.entries.get(rel);
    if (!entry) throw new Error(`the plan refers to relation ${rel}, which it does not list`);
    return entry;
  }

  alias(rel: number): string {
    return this.aliases.get(rel) ?? this.entry(rel).alias;
  }

  column(rel: number, column: number, qualified: boolean): string {
    const alias = qualified || column === WHOLE_ROW ? this.aliases.get(rel) : undefined;
    const name = column === WHOLE_ROW ? '*' : quoteIdentifier(this.columnName(rel, column));
    return alias === undefined ? name : `${quoteIdentifier(alias)}.${name}`;
  }

  /** The number that a column of the table `from` has in its parent or child `to`, if it has one. */
  counterpart(from: number, column: number, to: number): number | undefined {
    const [source, target] = [this.entry(from), this.entry(to)];
    if (source.kind !== 'table' || target.kind !== 'table') return undefined;
    return column > 0 ? target.table.column(source.table.columns[column - 1].name)?.number : column;
  }

  private columnName(rel: number, column: number): string {
    const entry = this.entry(rel);
    if (column < 0) return SYSTEM_COLUMN_NAMES.get(column) ?? '?column?';
    if (entry.kind === 'table') return entry.columns[column - 1].name;
    let names = this.columnNames.get(rel);
    if (!names) this.columnNames.set(rel, (names = makeUnique(entry.columns.map(({ name }) => name))));
    return names[column - 1];
  }
}
