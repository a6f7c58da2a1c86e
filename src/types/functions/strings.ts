import { invalidSql } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { hasAsciiCaseOnly } from '../collation.js';
import type { Datum } from '../model.js';
import { isAscii, toUtf8, trimPadding, utf8Length } from '../text.js';
import { formatValue } from '../values.js';
import type { Int64 } from '../values/integer.js';
import { bytesFromHex, bytesToHex, parseBytea } from '../values/scalars.js';
import { type Call, type FunctionTable, MAX_RESULT_LENGTH } from './call.js';
import { md5 } from './md5.js';

/** A character at a time, so that `ß` stays one letter. */
function changeCase(text: string, call: Call, change: (text: string) => string): string {
  if (isAscii(text)) return change(text);
  if (hasAsciiCaseOnly(call.collation, call.env)) return text.replace(/[a-z]+/gi, change);
  return text.replace(/\p{L}/gu, (letter) => (change(letter).length === letter.length ? change(letter) : letter));
}

export function lowerCase(text: string, call: Call): string {
  return changeCase(text, call, (part) => part.toLowerCase());
}

function upperCase(text: string, call: Call): string {
  return changeCase(text, call, (part) => part.toUpperCase());
}

function capitalize(text: string, call: Call): string {
  const firstOfWord = hasAsciiCaseOnly(call.collation, call.env) ? /(?<![a-z\d])[a-z]/gi : /(?<![\p{L}\d])\p{L}/gu;
  return lowerCase(text, call).replace(firstOfWord, (letter) => upperCase(letter, call));
}

function slice(text: string, start: number, end?: number): string {
  return isAscii(text) ? text.slice(start, end) : [...text].slice(start, end).join('');
}

function length(text: string): number {
  return isAscii(text) ? text.length : [...text].length;
}

function substring(text: string, from: number, count = Infinity): string {
  if (count < 0) throw invalidSql('negative substring length not allowed');
  return slice(text, Math.max(from - 1, 0), Math.max(from - 1 + count, 0));
}

function trim(text: string, unwanted: string, sides: 'left' | 'right' | 'both'): string {
  const characters = [...text];
  const set = new Set(unwanted);
  const start = sides === 'right' ? 0 : characters.findIndex((char) => !set.has(char));
  const last = sides === 'left' ? characters.length - 1 : characters.findLastIndex((char) => !set.has(char));
  return start < 0 ? '' : characters.slice(start, last + 1).join('');
}

function pad(text: string, width: number, fill: string, side: 'left' | 'right'): string | undefined {
  if (width > MAX_RESULT_LENGTH) return undefined;
  const missing = width - length(text);
  if (missing <= 0 || fill === '') return slice(text, 0, Math.max(width, 0));
  const padding = slice(fill.repeat(Math.ceil(missing / length(fill))), 0, missing);
  return side === 'left' ? padding + text : text + padding;
}

function joined(parts: readonly string[], separator = ''): string | undefined {
  const total = parts.reduce((sum, part) => sum + part.length + separator.length, 0);
  return total > MAX_RESULT_LENGTH ? undefined : parts.join(separator);
}

function splitPart(text: string, separator: string, position: number): string {
  if (position === 0) throw invalidSql('field position must not be zero');
  return (separator === '' ? [text] : text.split(separator)).at(position > 0 ? position - 1 : position) ?? '';
}

function translate(text: string, from: string, to: string): string {
  const targets = [...to];
  const changes = new Map([...from].map((char, i): [string, string] => [char, targets[i] ?? '']).reverse());
  return [...text].map((char) => changes.get(char) ?? char).join('');
}

function quoteLiteral(text: string): string {
  return `${text.includes('\\') ? 'E' : ''}'${text.replace(/['\\]/g, '$&$&')}'`;
}

function checkEscape(escape: string): void {
  if (length(escape) > 1) throw invalidSql('invalid escape string');
}

/** Rewrites a LIKE pattern so that its escape character is the backslash. */
function likeEscape(pattern: string, escape: string): string {
  checkEscape(escape);
  if (escape === '\\') return pattern;
  let escaped = false;
  let result = '';
  for (const char of pattern) {
    const starts: boolean = char === escape && !escaped;
    result += starts ? '\\' : char === '\\' && !escaped ? '\\\\' : char;
    escaped = starts;
  }
  return result;
}

const SIMILAR_SYMBOLS: ReadonlyMap<string, string> = new Map([
  ['%', '.*'],
  ['_', '.'],
  ['(', '(?:'],
  ...[...'\\.^$'].map((char): [string, string] => [char, `\\${char}`]),
]);

/** The regular expression for a SIMILAR TO pattern. */
function similarToRegex(pattern: string, escape: string): string | undefined {
  checkEscape(escape);
  // The markers of SUBSTRING ... SIMILAR.
  if (escape !== '' && pattern.includes(`${escape}"`)) return undefined;
  let result = '';
  let escaped = false;
  let brackets = 0;
  for (const char of pattern) {
    if (escaped) result += `\\${char}`;
    else if (char !== escape) {
      if (char === '[') brackets++;
      else if (char === ']' && brackets > 0 && !/\[\^?$/.test(result.slice(-2))) brackets--;
      result += brackets > 0 && char !== '\\' ? char : (SIMILAR_SYMBOLS.get(char) ?? char);
    }
    escaped = !escaped && char === escape;
  }
  return `^(?:${result})$`;
}

/** The variadic arguments as text. They are the call's last. */
function printed(values: readonly Datum[], { argumentTypes, env }: Call): (string | null)[] {
  const types = argumentTypes.slice(argumentTypes.length - values.length);
  return values.map((value, i) => (value === null ? null : formatValue(types[i], value, env)));
}

function concatenate(separator: string, values: readonly Datum[], call: Call): string | undefined {
  return joined(
    printed(values, call).filter((text) => text !== null),
    separator,
  );
}

/** `%s`, `%I`, `%L` and `%%`, without positions or widths. */
function format(template: string | null, values: readonly Datum[], call: Call): string | null | undefined {
  if (template === null) return null;
  const texts = printed(values, call);
  const parts: string[] = [];
  for (const part of template.split(/(%.?)/s)) {
    if (!part.startsWith('%') || part === '%%') {
      parts.push(part === '%%' ? '%' : part);
      continue;
    }
    const text = texts.shift();
    if (text === undefined) return undefined;
    if (part === '%s') parts.push(text ?? '');
    else if (part === '%L') parts.push(text === null ? 'NULL' : quoteLiteral(text));
    else if (part === '%I' && text !== null) parts.push(quoteIdentifier(text));
    else return undefined;
  }
  return joined(parts);
}

function decode(text: string, encoding: string): string | undefined {
  if (encoding === 'hex') return bytesFromHex(text);
  if (encoding === 'escape') return parseBytea(text);
  const compact = text.replace(/\s/g, '');
  return encoding === 'base64' && compact.length % 4 === 0 && /^[A-Za-z\d+/]*={0,2}$/.test(compact)
    ? atob(compact)
    : undefined;
}

function encode(bytes: string, encoding: string): string | undefined {
  if (encoding === 'hex') return bytesToHex(bytes);
  return encoding === 'base64' ? btoa(bytes).replace(/.{76}/g, '$&\n') : undefined;
}

function bitwise(operate: (a: number, b: number) => number): (a: string, b: string) => string {
  return (a, b) => {
    if (a.length !== b.length) throw invalidSql('cannot combine bit strings of different sizes');
    return a.replace(/./g, (bit, i: number) => String(operate(Number(bit), Number(b[i]))));
  };
}

export const STRINGS: FunctionTable = {
  '||(text,text) ||(bytea,bytea) ||(varbit,varbit)': (a: string, b: string) => joined([a, b]),
  '||(text,anyelement) ||(anyelement,text)': (a: Datum, b: Datum, call: Call) =>
    typeof a === 'boolean' || typeof b === 'boolean' ? `${String(a)}${String(b)}` : concatenate('', [a, b], call),
  'concat(anyelement)': (values: readonly Datum[], call: Call) => concatenate('', values, call),
  'concat_ws(text,anyelement)': (separator: string | null, values: readonly Datum[], call: Call) =>
    separator === null ? null : concatenate(separator, values, call),
  'format(text,anyelement)': format,
  'format(text)': (template: string | null, call: Call) => format(template, [], call),
  'lower(text) casefold(text)': lowerCase,
  'upper(text)': upperCase,
  'initcap(text)': capitalize,
  'length(text) char_length(text) character_length(text) length(bytea) octet_length(bytea) length(bit)': length,
  'length(bpchar) char_length(bpchar) character_length(bpchar)': (text: string) => length(trimPadding(text)),
  'octet_length(text) octet_length(bpchar)': utf8Length,
  'bit_length(text)': (text: string) => 8 * utf8Length(text),
  'substr(text,int) substring(text,int) substr(bytea,int) substring(bytea,int)': (text: string, from: number) =>
    substring(text, from),
  'substr(text,int,int) substring(text,int,int) substr(bytea,int,int) substring(bytea,int,int)': substring,
  'overlay(text,text,int,int)': (text: string, part: string, from: number, count: number) =>
    substring(text, 1, from - 1) + part + substring(text, from + count),
  'overlay(text,text,int)': (text: string, part: string, from: number) =>
    substring(text, 1, from - 1) + part + substring(text, from + length(part)),
  'left(text,int)': (text: string, count: number) => slice(text, 0, count),
  'right(text,int)': (text: string, count: number) => (count === 0 ? '' : slice(text, -count)),
  'strpos(text,text) position(text,text)': (text: string, part: string) =>
    text.includes(part) ? length(text.slice(0, text.indexOf(part))) + 1 : 0,
  'starts_with(text,text)': (text: string, prefix: string) => text.startsWith(prefix),
  'btrim(text)': (text: string) => trim(text, ' ', 'both'),
  'ltrim(text)': (text: string) => trim(text, ' ', 'left'),
  'rtrim(text)': (text: string) => trim(text, ' ', 'right'),
  'btrim(text,text)': (text: string, unwanted: string) => trim(text, unwanted, 'both'),
  'ltrim(text,text)': (text: string, unwanted: string) => trim(text, unwanted, 'left'),
  'rtrim(text,text)': (text: string, unwanted: string) => trim(text, unwanted, 'right'),
  'lpad(text,int)': (text: string, width: number) => pad(text, width, ' ', 'left'),
  'rpad(text,int)': (text: string, width: number) => pad(text, width, ' ', 'right'),
  'lpad(text,int,text)': (text: string, width: number, fill: string) => pad(text, width, fill, 'left'),
  'rpad(text,int,text)': (text: string, width: number, fill: string) => pad(text, width, fill, 'right'),
  'repeat(text,int)': (text: string, count: number) =>
    text.length * count > MAX_RESULT_LENGTH ? undefined : text.repeat(Math.max(count, 0)),
  'replace(text,text,text)': (text: string, from: string, to: string) =>
    from === '' ? text : joined(text.split(from), to),
  'reverse(text)': (text: string) => [...text].reverse().join(''),
  'split_part(text,text,int)': splitPart,
  'translate(text,text,text)': translate,
  'ascii(text)': (text: string) => text.codePointAt(0) ?? 0,
  'chr(int)': (code: number) => {
    if (code < 1 || code > 0x10ffff) throw invalidSql(`no character has the code ${code}`);
    return String.fromCodePoint(code);
  },
  'to_hex(int)': (value: Int64, call: Call) =>
    BigInt.asUintN(8 * call.argumentTypes[0].length, BigInt(value)).toString(16),
  'quote_ident(text)': quoteIdentifier,
  'quote_literal(text)': quoteLiteral,
  'like_escape(text,text)': likeEscape,
  'similar_to_escape(text)': (pattern: string) => similarToRegex(pattern, '\\'),
  'similar_to_escape(text,text)': similarToRegex,
  'md5(text)': (text: string) => md5(toUtf8(text)),
  'md5(bytea)': md5,
  'encode(bytea,text)': encode,
  'decode(text,text)': decode,
  'convert_to(text,name)': (text: string, encoding: string) => (/^utf-?8$/i.test(encoding) ? toUtf8(text) : undefined),
  '&(bit,bit)': bitwise((a, b) => a & b),
  '|(bit,bit)': bitwise((a, b) => a | b),
  '#(bit,bit)': bitwise((a, b) => a ^ b),
  '~(bit)': (bits: string) => bitwise((a) => 1 - a)(bits, bits),
};
