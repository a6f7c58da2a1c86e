// The state of the controls as a list of changes to the database, each of which can be named and taken back.
import type { Choices, Database } from '../tools/playground/protocol.js';

export interface Applied {
  readonly text: string;
  /** The choices without it. */
  readonly undone: Choices;
}

const count = (rows: number): string => rows.toLocaleString('en-US');

export function unchanged({ serverVersion }: Database): Choices {
  return { serverVersion, search: 'postgres', settings: {}, rows: {}, indexes: [], dropIndexes: [] };
}

export function merged(choices: Choices, more: Partial<Choices>): Choices {
  return {
    serverVersion: more.serverVersion ?? choices.serverVersion,
    search: more.search ?? choices.search,
    settings: { ...choices.settings, ...more.settings },
    rows: { ...choices.rows, ...more.rows },
    indexes: [...new Set([...choices.indexes, ...(more.indexes ?? [])])],
    dropIndexes: [...new Set([...choices.dropIndexes, ...(more.dropIndexes ?? [])])],
  };
}

export function without<T>(record: Readonly<Record<string, T>>, key: string): Record<string, T> {
  return Object.fromEntries(Object.entries(record).filter(([name]) => name !== key));
}

export function appliedIn(choices: Choices): Applied[] {
  const { settings, rows, indexes, dropIndexes } = choices;
  const applied = (text: string, rest: Partial<Choices>): Applied => ({ text, undone: { ...choices, ...rest } });
  return [
    ...Object.entries(settings).map(([name, value]) =>
      applied(`SET ${name} = ${value}`, { settings: without(settings, name) }),
    ),
    ...Object.entries(rows).map(([table, value]) =>
      applied(`${table} has ${count(value)} rows`, { rows: without(rows, table) }),
    ),
    ...dropIndexes.map((key) =>
      applied(`DROP INDEX ${key}`, { dropIndexes: dropIndexes.filter((other) => other !== key) }),
    ),
    ...indexes.map((sql) => applied(sql, { indexes: indexes.filter((other) => other !== sql) })),
  ];
}

export function rowsIn({ rows }: Choices, key: string, { relations }: Database): number {
  return Object.hasOwn(rows, key) ? rows[key] : (relations.find((relation) => relation.key === key)?.rows ?? 0);
}

/** Such as "join_collapse_limit 8 → 9". Empty if the two are the same. */
export function describeChange(before: Choices, after: Choices, database: Database): string[] {
  const shift = (name: string, valueIn: (choices: Choices) => string | number): string[] =>
    String(valueIn(before)) === String(valueIn(after)) ? [] : [`${name} ${valueIn(before)} → ${valueIn(after)}`];
  const keysOf = (field: 'settings' | 'rows'): string[] => Object.keys({ ...before[field], ...after[field] });
  const added = (from: readonly string[], to: readonly string[]): string[] => to.filter((item) => !from.includes(item));
  return [
    ...shift('PostgreSQL', ({ serverVersion }) => serverVersion),
    ...shift('Search', ({ search }) => search),
    ...keysOf('settings').flatMap((name) =>
      shift(name, ({ settings }) => settings[name] ?? database.limits[name] ?? 'default'),
    ),
    ...keysOf('rows').flatMap((key) => shift(`Rows of ${key}`, (choices) => count(rowsIn(choices, key, database)))),
    ...added(before.indexes, after.indexes),
    ...added(after.indexes, before.indexes).map((sql) => `Without ${sql}`),
    ...added(before.dropIndexes, after.dropIndexes).map((key) => `DROP INDEX ${key}`),
    ...added(after.dropIndexes, before.dropIndexes).map((key) => `With ${key} again`),
  ];
}
