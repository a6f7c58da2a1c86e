import { quoteIdentifier, quoteLiteral } from '../../support/identifiers.js';
import { nameInString } from '../binding/names.js';
import type { Database } from '../database.js';
import { missing } from '../errors.js';
import { RELATION_KINDS, SchemaObject } from '../objects.js';
import { THIS_DATABASE } from './system-views.js';
import { isScalar, undecided, type Value } from './values.js';

// The functions, operators and casts with which migrations test the schema and put DDL together.

const MAX_TEXT = 1_000_000;
const MAX_SERIES = 10_000;

export function textOf(db: Database, value: Value): string {
  const text = value instanceof SchemaObject ? db.sqlName(value) : isScalar(value) ? String(value) : undecided();
  return text.length > MAX_TEXT ? undecided() : text;
}

function lookUp(db: Database, type: string, text: string): SchemaObject | null {
  const name = nameInString(text) ?? undecided();
  if (/^pg_/.test(name.schema ?? name.name)) undecided();
  if (type === 'regnamespace') return db.find(['schema'], name) ?? null;
  return (
    (type === 'regclass'
      ? db.find(RELATION_KINDS, name)
      : type === 'regtype'
        ? db.findType(name)
        : db.findRoutines(name)[0]) ?? null
  );
}

export function cast(db: Database, value: Value, type: string): Value {
  if (value === null || Array.isArray(value)) return value;
  if (/^(text|name|varchar|bpchar|char|sql_identifier)$/.test(type)) return textOf(db, value);
  if (/^int[248]$/.test(type)) return isScalar(value) && Number.isInteger(Number(value)) ? Number(value) : undecided();
  if (!/^(oid|regclass|regtype|regnamespace|regproc)$/.test(type)) return undecided();
  if (value instanceof SchemaObject) return value;
  const name = textOf(db, value);
  const found = lookUp(db, type, name);
  if (found || type !== 'regclass') return found ?? undecided();
  throw missing(`table "${name}" does not exist`, name);
}

function format(db: Database, [pattern, ...args]: readonly Value[]): string {
  let next = 0;
  return textOf(db, pattern).replace(/%(?:(\d+)\$)?([^])/g, (_, position: string | undefined, form: string) => {
    if (form === '%') return form;
    const value = args[(next = position ? Number(position) : next + 1) - 1];
    if (value === undefined || !'sIL'.includes(form)) return undecided();
    if (value === null) return form === 'L' ? 'NULL' : '';
    return form === 'I'
      ? quoteIdentifier(textOf(db, value))
      : form === 'L'
        ? quoteLiteral(textOf(db, value))
        : textOf(db, value);
  });
}

function serverVersion(db: Database): string {
  const [major = 18, minor = 0] = (
    (db.facts.server as { version?: string } | undefined)?.version?.match(/\d+/g) ?? []
  ).map(Number);
  return String(major * 10_000 + minor);
}

const TEXT_FUNCTIONS: Readonly<Record<string, (...args: string[]) => Value>> = {
  lower: (text) => text.toLowerCase(),
  upper: (text) => text.toUpperCase(),
  quote_ident: quoteIdentifier,
  quote_literal: quoteLiteral,
  replace: (text, from = '', to = '') => (from ? text.replaceAll(from, () => to) : text),
  lpad: (text, length, fill = ' ') =>
    text.padStart(Math.min(Number(length), MAX_SERIES), fill).slice(0, Number(length)),
  current_database: () => THIS_DATABASE,
  current_catalog: () => THIS_DATABASE,
};

export function callBuiltin(db: Database, name: string, args: readonly Value[]): Value {
  const [first, second] = args;
  if (name === 'format') return format(db, args);
  if (name === 'concat') return args.map((value) => (value === null ? '' : textOf(db, value))).join('');
  if (name === 'current_schema') return db.namespace().name;
  if (name === 'current_schemas') return db.searchPath;
  if (name === 'current_setting' && first === 'server_version_num') return serverVersion(db);
  if (args.includes(null)) return null;
  if (/^to_reg(class|type|namespace|proc)$/.test(name)) return lookUp(db, name.slice('to_'.length), textOf(db, first));
  if (/^pg_\w+_is_visible$/.test(name) && first instanceof SchemaObject)
    return db.sqlName(first) === quoteIdentifier(first.name);
  if (Array.isArray(first) && /^(array_length|array_upper|cardinality)$/.test(name)) return first.length;
  if (Array.isArray(first) && name === 'unnest') return first;
  if (name === 'generate_series' && args.length === 2) return series(first, second);
  return Object.hasOwn(TEXT_FUNCTIONS, name)
    ? TEXT_FUNCTIONS[name](...args.map((arg) => textOf(db, arg)))
    : undecided();
}

export function series(first: Value, last: Value): number[] {
  if (typeof first !== 'number' || typeof last !== 'number' || last - first > MAX_SERIES) return undecided();
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** Without backtracking beyond the last `%`, so that no pattern takes long. */
function isLike(text: string, pattern: string): boolean {
  const [first, ...rest] = (pattern.match(/\\.|./gs) ?? [])
    .map((item) => (item === '%' ? '\0' : item === '_' ? '.' : item.slice(-1).replace(/\W/, '\\$&')))
    .join('')
    .split('\0');
  const last = rest.pop();
  let remainder: string | undefined = text;
  for (const piece of [`^${first}`, ...rest]) {
    const match: RegExpExecArray | null = remainder === undefined ? null : new RegExp(piece, 's').exec(remainder);
    remainder = match ? remainder?.slice(match.index + match[0].length) : undefined;
  }
  return (
    remainder !== undefined && (last === undefined ? remainder === '' : new RegExp(`${last}$`, 's').test(remainder))
  );
}

function equals(left: Value, right: Value): boolean {
  if (left === THIS_DATABASE || right === THIS_DATABASE) return left === right || undecided();
  if (isScalar(left) && isScalar(right)) return String(left) === String(right);
  return typeof left === 'string' || typeof right === 'string' || Array.isArray(left) ? undecided() : left === right;
}

const ARITHMETIC: Readonly<Record<string, (a: number, b: number) => Value>> = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

export function operate(db: Database, name: string, left: Value, right: Value): Value {
  if (left === null || right === null) return null;
  if (name === '=' || name === '<>') return equals(left, right) === (name === '=');
  if (name === '||') return textOf(db, left) + textOf(db, right);
  if (/^!?~~\*?$/.test(name)) {
    const [text, pattern] = [left, right].map((value) =>
      name.endsWith('*') ? textOf(db, value).toLowerCase() : textOf(db, value),
    );
    return isLike(text, pattern) !== name.startsWith('!');
  }
  return typeof left === 'number' && typeof right === 'number' && name in ARITHMETIC
    ? ARITHMETIC[name](left, right)
    : undecided();
}
