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

function isOwn({ system }: RelationRow): boolean {
  return !system;
}

function matching(
  relations: readonly RelationRow[],
  patterns: readonly string[],
  what: 'schema' | 'table',
): readonly RelationRow[] {
  const namesOf = ({ schema, name }: RelationRow): string[] =>
    what === 'schema' ? [schema] : [name, `${schema}.${name}`];
  return patterns.flatMap((pattern) => {
    const matches = matcher(pattern);
    const found = relations.filter((relation) => namesOf(relation).some(matches));
    // The system's relations count only for a pattern that can mean nothing else.
    if (found.some(isOwn)) return found.filter(isOwn);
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
  const inSchemas = schemas.length > 0 ? matching(relations, schemas, 'schema') : relations;
  const named =
    tables.length > 0 ? matching(inSchemas, tables, 'table') : schemas.length > 0 ? inSchemas : relations.filter(isOwn);
  const chosen = new Set(named.map(({ oid }) => oid));
  for (const oid of chosen) for (const needed of byOid.get(oid)?.needs ?? []) chosen.add(needed);
  // The server does not record what a view reads of its own tables, so a view of the system brings them all.
  const readsSystem = named.some(({ system, kind }) => system && kind === 'v');
  const takesSystem = !named.every(isOwn);
  const isChosen = ({ oid, schema }: RelationRow): boolean =>
    chosen.has(oid) || (readsSystem && schema === 'pg_catalog');
  return relations.filter((relation) => isChosen(relation) && (isOwn(relation) || takesSystem));
}
