// In PostgreSQL: transformLockingClause, in analyze.c.
import type { Query, RangeEntry, RowLock } from '../../query/query.js';
import { someNode } from '../../query/traverse.js';
import type { Locking } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';

const STRENGTHS: readonly RowLock['strength'][] = ['key share', 'share', 'no key update', 'update'];
const WAITS: readonly RowLock['wait'][] = ['block', 'skip locked', 'nowait'];

function later<T>(order: readonly T[], a: T, b: T): T {
  return order.indexOf(a) > order.indexOf(b) ? a : b;
}

/** What keeps a query's rows from being traced to rows of its tables. */
export function untraceableBy(query: Query): string | null {
  if (query.setOperation) return 'UNION/INTERSECT/EXCEPT';
  if (query.distinct.length > 0) return 'DISTINCT clause';
  if (query.groupBy.length > 0 || query.groupingSets) return 'GROUP BY clause';
  if (query.having.length > 0) return 'HAVING clause';
  if (query.hasAggregates) return 'aggregate functions';
  if (query.windows.length > 0) return 'window functions';
  const returnsSet = query.targets.some(({ expr }) =>
    someNode(expr, (node) => node.kind === 'call' && node.fn.returnsSet),
  );
  return returnsSet ? 'set-returning functions in the target list' : null;
}

function isLockable({ kind }: RangeEntry): boolean {
  return kind === 'table' || kind === 'subquery';
}

/** Locking a subquery or a view locks every table in it. */
function lock(query: Query, clause: Locking, inherited: boolean): Query {
  const { strength, wait } = clause;
  const words = `FOR ${strength.toUpperCase()}`;
  const problem = untraceableBy(query);
  if (problem) throw invalidSql(`${words} is not allowed with ${problem}`);
  const named = (inherited ? [] : clause.tables).map(({ name, at }) => {
    const entry = query.relations.find(({ alias }) => alias === name);
    if (!entry) throw invalidSql(`relation "${name}" in ${words} clause not found in FROM clause`, at);
    if (!isLockable(entry)) throw invalidSql(`${words} can only be applied to a table, a view or a subquery`, at);
    return entry;
  });
  const chosen = new Set(named.length > 0 ? named : query.relations.filter(isLockable));
  for (const entry of chosen) {
    if (entry.kind !== 'table' || !(entry.table.isSequence || entry.table.isMaterialized)) continue;
    throw invalidSql(
      `cannot lock rows in ${entry.table.isSequence ? 'sequence' : 'materialized view'} "${entry.table.name}"`,
    );
  }
  const locks = new Map(query.locks.map((earlier) => [earlier.rel, earlier]));
  for (const { id: rel } of chosen) {
    const earlier = locks.get(rel) ?? { strength, wait, inherited };
    locks.set(rel, {
      rel,
      strength: later(STRENGTHS, strength, earlier.strength),
      wait: later(WAITS, wait, earlier.wait),
      inherited: inherited && earlier.inherited,
    });
  }
  const relations = query.relations.map((entry) =>
    entry.kind === 'subquery' && chosen.has(entry) ? { ...entry, query: lock(entry.query, clause, true) } : entry,
  );
  return { ...query, relations, locks: [...locks.values()] };
}

export function applyLocking(query: Query, clauses: readonly Locking[]): Query {
  return clauses.reduce((locked, clause) => lock(locked, clause, false), query);
}
