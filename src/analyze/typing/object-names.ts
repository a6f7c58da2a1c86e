import { quoteIdentifier } from '../../support/identifiers.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';
import { readQualifiedName } from '../../types/type-names.js';
import type { Analysis } from '../scope/analysis.js';

const NAMING_TYPES: ReadonlySet<PgType> = new Set([
  Types.regconfig,
  Types.regdictionary,
  Types.regclass,
  Types.regproc,
]);

/**
 * A value of `regconfig` and its like is kept as a name. So that all spellings of one object are equal, and print as
 * the server does, the name loses its schema where the database's search path finds it without.
 */
export function shortObjectName({ statement: { catalog } }: Analysis, type: PgType, text: string): string {
  const written = NAMING_TYPES.has(type) ? readQualifiedName(text) : undefined;
  if (!written) return text;
  const { schema, name } = written;
  const isHidden = type === Types.regclass && (catalog.findRelation(null, name)?.schema ?? schema) !== schema;
  const isFound = schema === null || (!isHidden && (schema === 'pg_catalog' || catalog.searchPath.includes(schema)));
  return (isFound ? '' : `${quoteIdentifier(schema)}.`) + quoteIdentifier(name);
}
