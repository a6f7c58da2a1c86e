import type { Name, TypeName } from '../../../sql/syntax.js';
import { quoteIdentifier, quoteLiteral } from '../../../support/identifiers.js';

/** The SQL standard's spellings, which the parser turns into names in `pg_catalog`. */
const TYPE_KEYWORDS = new Map([
  ['int2', 'smallint'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['bool', 'boolean'],
  ['numeric', 'numeric'],
  ['varchar', 'varchar'],
  ['timestamp', 'timestamp'],
  ['time', 'time'],
  ['json', 'json'],
]);

export function printName({ schema, name }: Name): string {
  return schema === null ? quoteIdentifier(name) : `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`;
}

export function printNameList(names: readonly string[]): string {
  return names.length > 0 ? `(${names.map(quoteIdentifier).join(', ')})` : '';
}

export function printType(type: TypeName): string {
  const { schema, name, modifiers, isArray } = type;
  const plain = name === 'interval' && modifiers.length === 0 ? name : undefined;
  const keyword = schema === 'pg_catalog' ? (TYPE_KEYWORDS.get(name) ?? plain) : undefined;
  const written = modifiers.map((text) => (/^-?\d+$/.test(text) ? text : quoteLiteral(text)));
  return `${keyword ?? printName(type)}${written.length > 0 ? `(${written.join(', ')})` : ''}${isArray ? '[]' : ''}`;
}

/** Reads the same whatever `standard_conforming_strings` is. */
export function printString(text: string): string {
  return text.includes('\\') ? `E${quoteLiteral(text.replaceAll('\\', '\\\\'))}` : quoteLiteral(text);
}
