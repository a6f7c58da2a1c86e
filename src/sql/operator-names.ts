import { quoteIdentifier } from '../support/identifiers.js';

// In the syntax tree an operator's name is SQL text: `<->`, or with a schema `OPERATOR(extensions.<->)`.

const QUALIFIED = /^OPERATOR\((?:"((?:[^"]|"")*)"|([^.]*))\.(.*)\)$/;

/** pg_catalog is searched first anyway. */
export function joinOperator(schema: string | null, name: string): string {
  return schema === null || schema === 'pg_catalog' ? name : `OPERATOR(${quoteIdentifier(schema)}.${name})`;
}

export function splitOperator(text: string): { schema: string | null; name: string } {
  const [, quoted, plain, name = text] = QUALIFIED.exec(text) ?? [];
  return { schema: quoted?.replaceAll('""', '"') ?? plain ?? null, name };
}
