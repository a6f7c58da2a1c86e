// Which windows a query needs, and in which order they run.
// In PostgreSQL: select_active_windows, in planner.c.
import { sameExprs } from '../query/equal.js';
import type { Expr, WindowCallExpr } from '../query/expr.js';
import type { Query, SortKey, Window, WindowFrame } from '../query/query.js';
import { mapQueryExprs } from '../query/query-traverse.js';
import { collect, substitute } from '../query/traverse.js';
import { sameKey } from './keys.js';

/** These ignore the frame, so they may as well have the cheapest. */
const RANKING_FUNCTIONS = new Set(['row_number', 'rank', 'dense_rank', 'percent_rank', 'cume_dist', 'ntile']);
const ROWS_SO_FAR: WindowFrame = {
  unit: 'rows',
  between: false,
  start: { kind: 'unbounded preceding', offset: null },
  end: { kind: 'current row', offset: null },
  exclude: null,
};

export function windowCalls({ targets }: Query, window: number): WindowCallExpr[] {
  const calls = collect(
    targets.map(({ expr }) => expr),
    (node): node is WindowCallExpr => node.kind === 'window-call',
  );
  return calls.filter((call) => call.window === window);
}

function sameKeys(a: readonly SortKey[], b: readonly SortKey[]): boolean {
  return a.length === b.length && a.every((key, i) => sameKey(key, b[i]));
}

function sameFrame(a: WindowFrame | null, b: WindowFrame | null): boolean {
  if (a === null || b === null) return a === b;
  const shape = ({ unit, between, start, end, exclude }: WindowFrame): string =>
    [unit, between, start.kind, end.kind, exclude].join();
  const offsets = ({ start, end }: WindowFrame): Expr[] => [start.offset ?? [], end.offset ?? []].flat();
  return shape(a) === shape(b) && sameExprs(offsets(a), offsets(b));
}

/** Gives windows that only rank rows the simplest frame, and merges those that become alike. */
export function simplifyWindows(original: Query): Query {
  let query = original;
  for (const { id } of original.windows) {
    const window = query.windows.find((other) => other.id === id) as Window;
    const calls = windowCalls(query, id);
    const onlyRanks = calls.every(({ fn }) => fn.schema === 'pg_catalog' && RANKING_FUNCTIONS.has(fn.name));
    if (calls.length === 0 || !onlyRanks || sameFrame(window.frame, ROWS_SO_FAR)) continue;
    const twin = query.windows.find(
      (other) =>
        sameFrame(other.frame, ROWS_SO_FAR) &&
        sameKeys(other.partitionBy, window.partitionBy) &&
        sameKeys(other.orderBy, window.orderBy),
    );
    query = twin
      ? mergeWindow(query, window, twin)
      : { ...query, windows: query.windows.map((w) => (w === window ? { ...w, frame: ROWS_SO_FAR } : w)) };
  }
  return query;
}

function mergeWindow(query: Query, dropped: Window, kept: Window): Query {
  const merged = { ...kept, runConditions: [...kept.runConditions, ...dropped.runConditions] };
  const windows = query.windows.flatMap((window) => (window === dropped ? [] : window === kept ? merged : window));
  const redirect = (node: Expr): Expr | undefined =>
    node.kind === 'window-call' && node.window === dropped.id ? { ...node, window: kept.id } : undefined;
  return mapQueryExprs({ ...query, windows }, (expr) => substitute(expr, redirect));
}

/** The windows in use, so arranged that those with the same leading keys are neighbours and can share a sort. */
export function windowsInOrder(query: Query): Window[] {
  if (query.windows.length === 0) return [];
  const keysOf = ({ partitionBy, orderBy }: Window): SortKey[] => [
    ...partitionBy,
    ...orderBy.filter((key) => !partitionBy.some((k) => sameKey(k, key))),
  ];
  const compare = (a: readonly SortKey[], b: readonly SortKey[]): number => {
    const differences = a.slice(0, b.length).map((x, i) => {
      const y = b[i];
      return (
        y.ref - x.ref || (y.ordering?.oid ?? 0) - (x.ordering?.oid ?? 0) || Number(y.nullsFirst) - Number(x.nullsFirst)
      );
    });
    return differences.find((difference) => difference !== 0) ?? b.length - a.length;
  };
  return query.windows
    .filter(({ id }) => windowCalls(query, id).length > 0)
    .sort((a, b) => compare(keysOf(a), keysOf(b)));
}

/** Their own names, and `w1`, `w2` and so on for those that have none. */
export function nameWindows(windows: readonly Window[]): string[] {
  if (windows.length === 0) return [];
  const taken = new Set(windows.map(({ name }) => name));
  let last = 0;
  return windows.map(({ name }) => {
    if (name !== null) return name;
    do last++;
    while (taken.has(`w${last}`));
    return `w${last}`;
  });
}
