// WITH big AS (SELECT * FROM orders WHERE total > 100) SELECT * FROM big
//   =>  SELECT * FROM (SELECT * FROM orders WHERE total > 100) big
// In PostgreSQL: inline_cte, in subselect.c.

import { isQueryVolatile } from '../../query/properties.js';
import type { Cte, Query, RangeEntry } from '../../query/query.js';
import { forEachLevel, mapLevels, renumberQuery, updated } from '../../query/query-traverse.js';
import type { Statement } from '../../query/statement.js';
import { mapShared } from '../../query/traverse.js';
import { checkRelationCount } from '../growth.js';

/** Whether it reads the work table of a recursive CTE that is defined around it. */
export function readsOuterWorkTable(query: Query): boolean {
  const defined = new Set<number>();
  const read: number[] = [];
  forEachLevel(query, (level) => {
    for (const { id } of level.ctes) defined.add(id);
    for (const entry of level.relations) if (entry.kind === 'cte' && entry.selfReference) read.push(entry.cte);
  });
  return read.some((id) => !defined.has(id));
}

function hasSideEffects(query: Query): boolean {
  let writes = false;
  forEachLevel(query, (level) => {
    writes ||= level.modification !== null || level.locks.length > 0;
  });
  return writes || isQueryVolatile(query);
}

function canInline({ materialized, references, recursive, query }: Cte): boolean {
  if (recursive || materialized === 'always' || (materialized === 'default' && references > 1)) return false;
  // A work table can be read only once in each round.
  return !hasSideEffects(query) && (references === 1 || !readsOuterWorkTable(query));
}

function copyOf(query: Query, { ids }: Statement): Query {
  checkRelationCount(ids);
  return renumberQuery(query, ids);
}

/** The CTEs that remain are those that need a plan of their own. */
export function inlineCtes(query: Query, statement: Statement): Query {
  if (query.ctes.length === 0) return query;
  const bodies = new Map<number, { readonly query: Query; uses: number }>();

  function inlineEntry(entry: RangeEntry): RangeEntry {
    const body = entry.kind === 'cte' && bodies.get(entry.cte);
    if (!body) return entry;
    const { id, alias, columns } = entry;
    const copy = body.uses++ === 0 ? body.query : copyOf(body.query, statement);
    return { kind: 'subquery', id, alias, columns, lateral: false, query: copy, view: null };
  }

  const inlineInto = (target: Query): Query =>
    bodies.size === 0
      ? target
      : mapLevels(target, (level) => updated(level, { relations: mapShared(level.relations, inlineEntry) }));

  const remaining: Cte[] = [];
  for (const written of query.ctes) {
    if (written.references === 0 && !written.query.modification) continue;
    const cte = { ...written, query: inlineInto(written.query) };
    if (canInline(cte)) bodies.set(cte.id, { query: cte.query, uses: 0 });
    else remaining.push(cte);
  }
  return { ...inlineInto({ ...query, ctes: [] }), ctes: remaining };
}
