import { PgplanError } from '../../support/errors.js';
import { likeMatcher } from '../../support/like.js';
import { didYouMean } from '../../support/suggest.js';
import type { RelationRow } from './rows.js';

/** `*` and `?` are wildcards, as for pg_dump. Names match as they are stored. */
function matcher(pattern: string): (name: string) => boolean {
  return likeMatcher(
    pattern
      .replaceAll('"', '')
      .replace(/[\\%_]/g, '\\$&')
      .replaceAll('*', '%')
      .replaceAll('?', '_'),
  );
}

function matching(
  relations: readonly RelationRow[],
  patterns: readonly string[],
  what: 'schema' | 'table',
): readonly RelationRow[] {
  if (patterns.length === 0) return relations;
  const namesOf = ({ schema, name }: RelationRow): string[] =>
    what === 'schema' ? [schema] : [name, `${schema}.${name}`];
  return patterns.flatMap((pattern) => {
    const matches = matcher(pattern);
    const found = relations.filter((relation) => namesOf(relation).some(matches));
    if (found.length > 0) return found;
    const problem = what === 'schema' ? 'no schema with tables' : 'no table or view';
    throw new PgplanError('input', `${problem} matches "${pattern}"`, didYouMean(pattern, relations.flatMap(namesOf)));
  });
}

/** The relations that pass both filters, with their partitions and children and all that their views read. */
export function selectRelations(
  relations: readonly RelationRow[],
  schemas: readonly string[],
  tables: readonly string[],
): RelationRow[] {
  const byOid = new Map(relations.map((relation) => [relation.oid, relation]));
  const chosen = new Set(matching(matching(relations, schemas, 'schema'), tables, 'table').map(({ oid }) => oid));
  for (const oid of chosen) for (const needed of byOid.get(oid)?.needs ?? []) chosen.add(needed);
  return relations.filter(({ oid }) => chosen.has(oid));
}
