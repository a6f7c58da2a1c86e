import type { ServerVersion } from '../support/profile.js';
import { VersionedTable } from './differences.js';
import { OTHER_TYPES } from './generated/other-versions.js';
import { TYPES } from './generated/types.js';
import { memoize } from './memo.js';
import type { PgType } from './model.js';
import { rowsWithKey } from './packed-table.js';

const KINDS: Record<string, PgType['kind']> = { b: 'base', d: 'domain', m: 'multirange', p: 'pseudo', r: 'range' };
const ALIGNMENTS: Record<string, number> = { c: 1, s: 2, i: 4, d: 8 };

/** A type of PostgreSQL itself or of one of the contrib extensions that pgplan knows. */
export interface BuiltinType extends PgType {
  readonly extension: string | null;
}

const VERSIONED_TYPES = new VersionedTable(TYPES, OTHER_TYPES);

export function versionHasType(version: ServerVersion, name: string): boolean {
  return VERSIONED_TYPES.rows(version, name).length > 0;
}

/** Of whichever version has it. */
export const findBuiltinType: (name: string) => BuiltinType | undefined = memoize((name) => {
  const row = rowsWithKey(TYPES, name).at(0) ?? VERSIONED_TYPES.addedRows(name).at(0)?.split('\t');
  if (!row) return undefined;
  const [, oid, kind, length, category, flags, alignment, collation, element, subtype, extension] = row;
  return {
    oid: Number(oid),
    schema: extension ? 'public' : 'pg_catalog',
    name,
    kind: KINDS[kind],
    length: Number(length),
    byValue: flags.includes('v'),
    alignment: ALIGNMENTS[alignment],
    category,
    preferred: flags.includes('p'),
    collation: collation || null,
    element: element ? builtinType(element) : null,
    base: null,
    labels: null,
    subtype: subtype ? builtinType(subtype) : null,
    fields: null,
    extension: extension || null,
  };
});

export function builtinType(name: string): BuiltinType {
  const type = findBuiltinType(name);
  if (!type) throw new Error(`no built-in type ${name}`);
  return type;
}

export function isBuiltinType(type: PgType): type is BuiltinType {
  return 'extension' in type;
}

// prettier-ignore
const COMMON = [
  'bool', 'int2', 'int4', 'int8', 'float4', 'float8', 'numeric', 'money', 'oid', 'tid', 'xid', 'cid',
  'text', 'varchar', 'bpchar', 'name', 'char', 'bytea', 'bit', 'varbit', 'uuid', 'json', 'jsonb', 'jsonpath', 'xml',
  'date', 'time', 'timetz', 'timestamp', 'timestamptz', 'interval', 'inet', 'cidr', 'macaddr', 'macaddr8',
  'tsvector', 'tsquery', 'point', 'int2vector', 'oidvector', 'pg_lsn',
  'regclass', 'regtype', 'regproc', 'regprocedure', 'regoper', 'regoperator', 'regconfig', 'regdictionary',
  'regnamespace', 'regrole', 'regcollation', '_bool', '_int2', '_int4', '_int8', '_text', '_record',
  'unknown', 'record', 'void', 'cstring', 'internal', 'any', 'anyelement', 'anyarray', 'anynonarray', 'anyenum',
  'anyrange', 'anymultirange', 'anycompatible', 'anycompatiblearray', 'anycompatiblenonarray', 'anycompatiblerange',
  'anycompatiblemultirange',
] as const;

/** The common built-in types, by their names in `pg_type`. */
export const Types = Object.fromEntries(COMMON.map((name): [string, PgType] => [name, builtinType(name)])) as Readonly<
  Record<(typeof COMMON)[number], PgType>
>;

/** The type under all domains. */
export function baseType(type: PgType): PgType {
  while (type.base) type = type.base.type;
  return type;
}

/** `anyelement`, `anyarray` and the rest of their family. Plain `any` is not one of them. */
export function isPolymorphic(type: PgType): boolean {
  return type.kind === 'pseudo' && type !== Types.any && type.name.startsWith('any');
}

/** Whether it has elements and is no fixed list such as `oidvector`. */
export function isArrayType(type: PgType): type is PgType & { readonly element: PgType } {
  return type.element !== null && type !== Types.int2vector && type !== Types.oidvector;
}
