import { PgplanError } from '../support/errors.js';

/** A value for `$1`. A string is read as PostgreSQL reads the parameter's type. */
export type ParameterValue = string | number | bigint | boolean | Date | null | readonly ParameterValue[];

function elementText(value: ParameterValue): string {
  const text = parameterText(value);
  if (text === null) return 'NULL';
  return Array.isArray(value) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** The value in PostgreSQL's text form. */
export function parameterText(value: ParameterValue): string | null {
  if (value === null || value === undefined) return null;
  if (Array.isArray(value)) return `{${value.map(elementText).join()}}`;
  if (typeof value !== 'object') return String(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  throw new PgplanError('input', 'a parameter must be a string, number, boolean, valid Date, array or null');
}
