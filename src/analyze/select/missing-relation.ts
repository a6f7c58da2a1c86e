import type { Name } from '../../sql/syntax.js';
import { invalidSql, SqlError } from '../../support/errors.js';
import { closestName } from '../../support/suggest.js';
import type { QueryLevel } from '../scope/level.js';

/** For each system schema, a table that shows the whole schema to be in a catalog, since nobody would pick it alone. */
const WITNESSES = new Map([
  ['pg_catalog', 'pg_ts_template'],
  ['information_schema', 'sql_sizing'],
]);

function hintFor(level: QueryLevel, name: string): string | undefined {
  const { catalog } = level.analysis.statement;
  const relations = [...catalog.tables, ...catalog.views];
  const elsewhere = relations.find((relation) => relation.name === name);
  if (elsewhere) return `Did you mean "${elsewhere.schema}.${name}"?`;
  const names = relations.map((relation) => relation.name);
  for (let outer: QueryLevel | null = level; outer; outer = outer.parent)
    for (const cte of outer.ctes.entries.keys()) names.push(cte);
  const closest = closestName(name, names);
  return closest && `Did you mean "${closest}"?`;
}

/** The error for a name that the catalog lacks. A system catalog may well exist on the server. */
export function missingRelation(level: QueryLevel, { schema, name, at }: Name): SqlError {
  const written = schema ? `${schema}.${name}` : name;
  const home = schema ?? (name.startsWith('pg_') ? 'pg_catalog' : '');
  const witness = WITNESSES.get(home);
  if (!witness || level.analysis.statement.catalog.findRelation(home, witness))
    return invalidSql(`relation "${written}" does not exist`, at, hintFor(level, name));
  const hint = 'Record them beside your own schemas: pgplan snapshot -n "*" -n pg_catalog -n information_schema.';
  return new SqlError(
    'unsupported',
    `the system catalogs, such as "${written}", are not in the statistics file`,
    at,
    hint,
  );
}
