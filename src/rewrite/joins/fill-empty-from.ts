// SELECT 1  =>  SELECT 1 FROM <one row of no columns>
//
// Afterwards every query has a relation, which placeholders and outer joins need in order to name it.
// In PostgreSQL: replace_empty_jointree, in prepjointree.c.

import type { Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { relationNode, resultEntry } from '../entries.js';

export function fillEmptyFrom(query: Query, statement: Statement): Query {
  if (query.from.items.length > 0 || query.setOperation) return query;
  const entry = resultEntry(statement.ids.next('relation'));
  return { ...query, relations: [...query.relations, entry], from: { ...query.from, items: [relationNode(entry.id)] } };
}
