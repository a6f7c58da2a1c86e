// In PostgreSQL: LookupTypeName, in parse_type.c.
import type { TypeName } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { closestName } from '../../support/suggest.js';
import type { PgType, TypeWithModifier } from '../../types/model.js';
import { encodeTypmod } from '../../types/typmod.js';
import type { Analysis } from '../scope/analysis.js';
import { withPlace } from '../scope/places.js';
import { dialectHint } from './other-dialects.js';
import { looksMisspelt, mayBeUnlisted } from './unknown-objects.js';

function assumeType(analysis: Analysis, { schema, name, at }: TypeName, mayAssume: boolean): PgType {
  const closest = closestName(name, analysis.types.typeNames());
  if (!mayAssume || !mayBeUnlisted(analysis, schema) || looksMisspelt(name, closest)) {
    const hint = closest && closest !== name ? `Did you mean "${closest}"?` : undefined;
    throw invalidSql(`type "${schema ? `${schema}.` : ''}${name}" does not exist`, at, dialectHint(name) ?? hint);
  }
  analysis.statement.warn(`type ${name} is not known; it is planned with default estimates`);
  let type = analysis.assumedTypes.get(name);
  if (!type) {
    type = analysis.types.makeType({ schema: schema ?? 'public', name, kind: 'opaque' });
    analysis.assumedTypes.set(name, type);
  }
  return type;
}

/** `_mood` is `mood[]`. */
function arrayByName({ types, searchPath }: Analysis, { schema, name }: TypeName): PgType | null {
  const element = name.startsWith('_') ? types.findType(schema, name.slice(1), searchPath) : undefined;
  return element ? types.arrayOf(element) : null;
}

/** With `mayAssume`, a name that the catalog lacks is taken for an extension's type. */
export function resolveType(analysis: Analysis, written: TypeName, mayAssume = true): TypeWithModifier {
  const { schema, name, modifiers, isArray, at } = written;
  const { types } = analysis;
  const named =
    types.findType(schema, name, analysis.searchPath) ??
    arrayByName(analysis, written) ??
    assumeType(analysis, written, mayAssume);
  const type = isArray ? types.arrayOf(named) : named;
  if (!type) throw invalidSql(`type "${name}[]" does not exist`, at);
  return { type, typmod: withPlace(at, () => encodeTypmod(named, modifiers.map(Number))) };
}
