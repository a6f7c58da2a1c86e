import type { Binds } from '../sql/pasted/binds.js';
import type { PastedQuery } from '../sql/pasted/pasted-script.js';
import { invalidSql, PgplanError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';

/** A value for `$1`. A string is read as PostgreSQL reads the parameter's type. */
export type ParameterValue = string | number | bigint | boolean | Date | null | readonly ParameterValue[];

function elementText(value: ParameterValue): string {
  const text = parameterText(value);
  if (text === null) return 'NULL';
  return Array.isArray(value) ? text : `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** The value in PostgreSQL's text form. */
function parameterText(value: ParameterValue): string | null {
  if (value === null || value === undefined) return null;
  if (Array.isArray(value)) return `{${value.map(elementText).join()}}`;
  if (typeof value !== 'object') return String(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  throw new PgplanError('input', 'a parameter must be a string, number, boolean, valid Date, array or null');
}

export interface ParameterOptions {
  /** Values for `$1`, `$2` and so on, or for each `?`. With them the plan is a custom plan, without them the generic one. */
  readonly params?: readonly ParameterValue[];
  /** Values for placeholders such as `:id`. A statement that has such placeholders takes these, and not `params`. */
  readonly namedParams?: Readonly<Record<string, ParameterValue>>;
}

function namedValues(
  { names, syntax }: PastedQuery,
  given: NonNullable<ParameterOptions['namedParams']>,
): Binds | undefined {
  const values = new Map(Object.entries(given).map(([name, value]) => [name.replace(/^[:@]/, ''), value]));
  const suggestion = (name: string): string | undefined => {
    const near = [...values.keys()].find((other) => didYouMean(other, [name]));
    return near && `There is one for "${near}".`;
  };
  if (!names.some((name) => name !== undefined && (values.has(name) || suggestion(name)))) return undefined;
  return Array.from(names, (name, i) => {
    const key = name ?? String(i + 1);
    if (values.has(key)) return parameterText(values.get(key)!);
    const hint = suggestion(key) ?? 'Give a value for every parameter, or for none to see the generic plan.';
    throw invalidSql(`no value was given for parameter ${name ? `"${name}"` : `$${key}`}`, syntax.start, hint);
  });
}

/** A statement's values: the caller's, else those that its text has. Undefined for the generic plan. */
export function valuesFor(
  query: PastedQuery,
  { params, namedParams = {} }: ParameterOptions,
  warnings: string[],
): Binds | undefined {
  let values: Binds | undefined;
  if (query.names.length > 0 && Object.keys(namedParams).length > 0) {
    values = query.sql.withLocatedErrors(() => namedValues(query, namedParams));
    if (!values)
      warnings.push("no value was given for any of this statement's placeholders, so the plan is the generic one");
  } else if (params?.length) values = params.map(parameterText);
  else if (query.binds === null)
    warnings.push('the log hides a value of this statement, so the plan is the generic one');
  else if (query.binds.length > 0) values = query.binds;
  if (!values) warnings.push(...query.lists.map((list) => `the list ${list} is planned as an array of unknown length`));
  return values;
}
