import type { Node, ParseResult } from 'libpg-query';
import { SqlError } from '../../support/errors.js';
import { checkCharacters } from '../characters.js';
import { checkParsable, nestedTooDeeply } from '../limits.js';
import type { Span } from '../script.js';
import { GrammarError, runGrammar } from './engine.js';

interface RawStatement extends Span {
  readonly node: Node;
}

/** PostgreSQL's own parse tree, in which false, zero and empty fields are left out. */
export interface RawScript {
  readonly statements: readonly RawStatement[];
  /** The index into the SQL string for a node's `location`, which counts UTF-8 bytes. */
  readonly place: (location: number | undefined) => number;
}

const NUL_OR_NOT_ASCII = /[\0\x80-\uffff]/;

const sameIndex: RawScript['place'] = (location = 0) => location;

function byteLocator(sql: string): RawScript['place'] {
  const indexes = new Uint32Array(3 * sql.length + 1);
  let bytes = 0;
  let index = 0;
  for (const character of sql) {
    const code = character.charCodeAt(0);
    indexes[bytes] = index;
    bytes += character.length === 2 ? 4 : code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
    index += character.length;
  }
  indexes[bytes] = index;
  return (location = 0) => (location < 0 ? location : indexes[location]);
}

/** A syntax error's position counts code points. */
function indexOfCodePoint(sql: string, position: number): number {
  let index = 0;
  for (let seen = 0; seen < position && index < sql.length; seen++) index += sql.codePointAt(index)! > 0xffff ? 2 : 1;
  return index;
}

const LONGEST_MESSAGE = 200;

function syntaxError(sql: string, { message, position }: GrammarError): SqlError {
  const at = indexOfCodePoint(sql, position);
  if (/^(memory exhausted|stack depth)/.test(message)) return nestedTooDeeply(at);
  // An unterminated string is quoted to the end of the input.
  const brief = message.split(/[\r\n]/, 1)[0].slice(0, LONGEST_MESSAGE);
  return new SqlError('syntax', brief === message ? brief : `${brief}..."`, at);
}

function runParser(sql: string, isAscii: boolean): ParseResult {
  let result: ParseResult | GrammarError;
  try {
    result = runGrammar(sql, isAscii);
  } catch (error) {
    throw error instanceof RangeError ? nestedTooDeeply() : error;
  }
  if (result instanceof GrammarError) throw syntaxError(sql, result);
  return result;
}

/** Parses any SQL, DDL included. Malformed or oversized text gets a `SqlError`. */
export function parseRaw(sql: string): RawScript {
  const isAscii = !NUL_OR_NOT_ASCII.test(sql);
  if (!isAscii) checkCharacters(sql);
  checkParsable(sql);
  const place = isAscii ? sameIndex : byteLocator(sql);
  const parsed = sql === '' ? [] : (runParser(sql, isAscii).stmts ?? []);
  const statements = parsed.map(({ stmt, stmt_location: location = 0, stmt_len: length }) => ({
    node: stmt!,
    start: place(location),
    end: length ? place(location + length) : sql.length,
  }));
  return { statements, place };
}
