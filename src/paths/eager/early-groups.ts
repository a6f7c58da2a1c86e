// What a scan or join would be grouped by if the query's aggregates were begun there (PostgreSQL's RelAggInfo).
//
//   SELECT c.name, sum(o.total) FROM c JOIN o ON o.customer_id = c.id GROUP BY c.name
//
// can sum `o` by customer_id before the join, and add up those sums after it.

import type { AggregateWork } from '../../cost/aggregate.js';
import { QUERY_RESULT } from '../../jointree/base-relation.js';
import { includesExpr } from '../../query/equal.js';
import type { ColumnRef, Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { valueEnv } from '../../rewrite/folding/evaluate.js';
import type { Relids } from '../../support/relids.js';
import { isDeterministic } from '../../types/collation.js';
import type { PlannerLevel } from '../level.js';
import type { GroupKey } from '../path-details.js';
import type { Ordering } from '../path.js';
import { type Projection, projectionOf } from '../projection.js';
import type { Rel } from '../rel.js';

/** The query's GROUP BY, where it allows that. */
export interface EagerAggregation {
  /** All are columns. */
  readonly keys: readonly { readonly key: GroupKey; readonly equals: readonly Expr[] }[];
  /** The aggregates as far as their states. */
  readonly states: readonly Expr[];
  /** The relations that they read. */
  readonly aggregated: Relids;
  /** The columns that nothing but aggregates reads above the joins. */
  readonly consumed: readonly Expr[];
  readonly work: AggregateWork;
  orderOf(keys: readonly GroupKey[]): Ordering;
}

export interface EarlyGroups {
  readonly keys: readonly GroupKey[];
  readonly input: Projection;
  /** The keys, the columns that they determine, and the states. */
  readonly output: Projection;
}

/** The B-tree families in which values that are equal are also identical. 1.0 and 1.00, or 0 and -0, are not. */
const EXACT_FAMILIES: ReadonlySet<string> = new Set(
  'bit bool bytea char datetime enum integer macaddr macaddr8 money network oid pg_lsn text tid time timetz uuid varbit xid8'
    .split(' ')
    .map((name) => `${name}_ops`),
);

/** Only then can one row of a group stand for the others in whatever comes later. */
export function groupsExactly(statement: Statement, { type, collation }: Expr): boolean {
  const family = statement.catalog.types.defaultOpclass(type, 'btree')?.family;
  return family !== undefined && EXACT_FAMILIES.has(family.name) && isDeterministic(collation, valueEnv(statement));
}

/** Null if the relation cannot be grouped before it is joined further. */
export function earlyGroupsOf(level: PlannerLevel, eager: EagerAggregation, rel: Rel): EarlyGroups | null {
  if (!eager.aggregated.isSubsetOf(rel.relids) || !keepsItsRows(level, rel.relids)) return null;
  const keys: GroupKey[] = [];
  const [kept, read, others]: ColumnRef[][] = [[], [], []];
  for (const { expr, neededAt } of rel.output.values) {
    if (expr.kind !== 'column') return null;
    const column = { ...expr, nulledBy: level.graph.relation(expr.rel).nulledBy };
    const key =
      eager.keys.find(({ equals }) => includesExpr(equals, column))?.key ??
      (neededAt.isSubsetOf(rel.relids.union(QUERY_RESULT)) ? undefined : joinKey(level, column));
    if (key === null) return null;
    if (key && (key.ref === 0 || !keys.some(({ ref }) => ref === key.ref))) keys.push({ ...key, expr: column });
    if (key) kept.push(column);
    (key || includesExpr(eager.consumed, column) ? read : others).push(column);
  }
  if (keys.length === 0 || !others.every((column) => isDeterminedBy(level, kept, column))) return null;
  return {
    keys,
    input: projectionOf(level, [...read, ...others]),
    output: projectionOf(level, [...kept, ...others, ...eager.states]),
  };
}

/** An outer join above would add rows without states, and a semi or anti join does not return its right side. */
function keepsItsRows({ graph }: PlannerLevel, relids: Relids): boolean {
  return (
    graph.relationsIn(relids).every(({ nulledBy }) => nulledBy.isSubsetOf(relids)) &&
    graph.specialJoins.every(
      ({ type, minLeft, minRight }) =>
        (type !== 'semi' && type !== 'anti') || !relids.overlaps(minRight) || minLeft.isSubsetOf(relids),
    )
  );
}

/** A column that a later join reads must be grouped by too, so that a group matches as a whole or not at all. */
function joinKey({ statement }: PlannerLevel, expr: ColumnRef): GroupKey | null {
  const { equal, less, hashable } = statement.catalog.types.sortOperators(expr.type);
  if (!equal || !groupsExactly(statement, expr)) return null;
  return { expr, ref: 0, equality: equal, ordering: less, descending: false, nullsFirst: false, hashable };
}

function isDeterminedBy({ graph }: PlannerLevel, keys: readonly ColumnRef[], { rel }: ColumnRef): boolean {
  const { entry } = graph.relation(rel);
  const primary = entry.kind === 'table' ? entry.table.indexes.find((index) => index.primary) : undefined;
  return (
    primary?.columns.every((part) => keys.some((key) => key.rel === rel && key.column === part.column?.number)) ?? false
  );
}
