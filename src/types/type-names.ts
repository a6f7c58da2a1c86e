import { quoteIdentifier } from '../support/identifiers.js';
import { isArrayType, isBuiltinType, Types } from './builtin.js';
import type { PgType } from './model.js';
import {
  isForeignType,
  UNREAD_MODIFIER,
  ALL_INTERVAL_FIELDS,
  INTERVAL_RANGES,
  intervalModifier,
  LENGTH_WORD,
  numericModifier,
} from './typmod.js';

/** The SQL standard's names, in which PostgreSQL prints these types. */
const STANDARD_NAMES: ReadonlyMap<string, string> = new Map([
  ['bool', 'boolean'],
  ['int2', 'smallint'],
  ['int4', 'integer'],
  ['int8', 'bigint'],
  ['float4', 'real'],
  ['float8', 'double precision'],
  ['numeric', 'numeric'],
  ['bpchar', 'character'],
  ['varchar', 'character varying'],
  ['bit', 'bit'],
  ['varbit', 'bit varying'],
  ['time', 'time without time zone'],
  ['timetz', 'time with time zone'],
  ['timestamp', 'timestamp without time zone'],
  ['timestamptz', 'timestamp with time zone'],
  ['interval', 'interval'],
  ['json', 'json'],
]);

/** Every unquoted spelling that is not the type's name in `pg_type`. */
export const TYPE_ALIASES: ReadonlyMap<string, string> = new Map([
  ...[...STANDARD_NAMES].map(([name, standard]): [string, string] => [standard, name]),
  ['int', 'int4'],
  ['float', 'float8'],
  ['decimal', 'numeric'],
  ['dec', 'numeric'],
  ['char', 'bpchar'],
  ['nchar', 'bpchar'],
  ['national char', 'bpchar'],
  ['national character', 'bpchar'],
  ['char varying', 'varchar'],
  ['nchar varying', 'varchar'],
  ['national char varying', 'varchar'],
  ['national character varying', 'varchar'],
]);

export const SERIAL_TYPES: ReadonlyMap<string, string> = new Map([
  ['smallserial', 'int2'],
  ['serial2', 'int2'],
  ['serial', 'int4'],
  ['serial4', 'int4'],
  ['bigserial', 'int8'],
  ['serial8', 'int8'],
]);

function withModifier(type: PgType, name: string, typmod: number): string {
  switch (type) {
    case Types.bpchar:
    case Types.varchar:
      return `${name}(${typmod - LENGTH_WORD})`;
    case Types.numeric: {
      const { precision, scale } = numericModifier(typmod);
      return `numeric(${precision},${scale})`;
    }
    case Types.interval: {
      const { fields, precision } = intervalModifier(typmod);
      const range = [...INTERVAL_RANGES].find(([, mask]) => mask === fields);
      return `interval${range ? ` ${range[0]}` : ''}${precision === null ? '' : `(${precision})`}`;
    }
    case Types.bit:
    case Types.varbit:
      return `${name}(${typmod})`;
  }
  return type.category === 'D' ? name.replace(' ', `(${typmod}) `) : name;
}

/**
 * The name that `format_type` gives. With a typmod of -1, `bpchar` and `"bit"` keep those names, since `character` and
 * `bit` would be read back with a length of one; with no typmod at all they get the standard ones.
 */
export function formatTypeName(
  type: PgType,
  typmod?: number,
  qualifierOf: (type: PgType) => string | null = () => null,
): string {
  if (isArrayType(type)) return `${formatTypeName(type.element, typmod, qualifierOf)}[]`;
  const ambiguous = typmod === -1 && (type === Types.bpchar || type === Types.bit);
  const standard = isBuiltinType(type) && !ambiguous ? STANDARD_NAMES.get(type.name) : undefined;
  if (standard) return typmod === undefined || typmod < 0 ? standard : withModifier(type, standard, typmod);
  const modifier = isForeignType(type) && typmod !== undefined && typmod > UNREAD_MODIFIER ? `(${typmod})` : '';
  const schema = qualifierOf(type);
  return (schema === null ? '' : `${quoteIdentifier(schema)}.`) + quoteIdentifier(type.name) + modifier;
}

export interface WrittenType {
  readonly schema: string | null;
  /** As in `pg_type`, aliases resolved. */
  readonly name: string;
  readonly modifiers: readonly number[];
  readonly isArray: boolean;
}

const NAME = String.raw`"(?:[^"]|"")+"|[a-z_\u0080-\uffff][\w$\u0080-\uffff]*`;
const WRITTEN_TYPE = new RegExp(
  String.raw`^(?:(${NAME})\.)?(${NAME})((?: [a-z]+){0,4}?) ?(?:\(([^()]*)\))? ?(with(?:out)? time zone)?((?: ?\[\d*\])+| ?array(?:\[\d*\])?)?$`,
  'i',
);

function unquote(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}

const QUALIFIED_NAME = new RegExp(String.raw`^(?:(${NAME})\.)?(${NAME})$`, 'i');

export function readQualifiedName(text: string): { schema: string | null; name: string } | undefined {
  const [, schema, name] = QUALIFIED_NAME.exec(text.trim()) ?? [];
  return name === undefined
    ? undefined
    : { schema: schema === undefined ? null : unquote(schema), name: unquote(name) };
}

/** Reads a type as a column definition spells it: `INT`, `varchar(20)[]`, `timestamp(3) with time zone`. */
export function readTypeName(text: string): WrittenType | undefined {
  const match = WRITTEN_TYPE.exec(text.trim().replace(/\s+/g, ' '));
  if (!match) return undefined;
  const [, qualifier, first, more, list, zone, brackets] = match;
  const isArray = brackets !== undefined;
  const schema = qualifier ? unquote(qualifier) : null;
  const modifiers = list?.split(',').map((item) => (item.trim() ? Number(item) : NaN)) ?? [];
  if (schema !== null || first.startsWith('"')) {
    return more || zone ? undefined : { schema, name: unquote(first), modifiers, isArray };
  }
  const words = `${first}${more}${zone ? ` ${zone}` : ''}`.toLowerCase();
  if (/^interval\b/.test(words)) {
    const fields = more ? INTERVAL_RANGES.get(more.trim().toLowerCase()) : ALL_INTERVAL_FIELDS;
    return fields ? { schema, name: 'interval', modifiers: [fields, ...modifiers], isArray } : undefined;
  }
  if (words === 'float' && list)
    return { schema, name: modifiers[0] <= 24 ? 'float4' : 'float8', modifiers: [], isArray };
  const name = TYPE_ALIASES.get(words) ?? SERIAL_TYPES.get(words) ?? words;
  if (name.includes(' ')) return undefined;
  if (!list && words !== 'bpchar' && (name === 'bpchar' || name === 'bit')) modifiers.push(1);
  return { schema, name, modifiers, isArray };
}
