import { SqlError } from './errors.js';
import { maskPasswords } from './redact.js';

/** Characters of the line shown on each side of the caret. */
const CONTEXT = 50;
/** How far around the caret to look for the start or the end of a password that is partly shown. */
const PASSWORD_REACH = 1000;

export interface TextPlace {
  /** Counted from 1. */
  readonly line: number;
  readonly column: number;
  /** The line, cut short if it is long, and a caret under it. */
  readonly excerpt: string;
}

function characterCount(text: string): number {
  return text.replace(/[\udc00-\udfff]/g, '').length;
}

export function locate(text: string, offset: number): TextPlace {
  const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
  const start = lines[lines.length - 1].replace(/^\ufeff/, '');
  const near = start.slice(-PASSWORD_REACH);
  const masked = maskPasswords(near + text.slice(offset, offset + PASSWORD_REACH).split(/[\r\n]/)[0]);
  const [before, after] = [masked.slice(0, near.length), masked.slice(near.length)];
  const left = before.length > CONTEXT ? `...${before.slice(-CONTEXT).replace(/^[\udc00-\udfff]/, '')}` : before;
  const right = after.length > CONTEXT ? `${after.slice(0, CONTEXT).replace(/[\ud800-\udbff]$/, '')}...` : after;
  // A tab would shift the caret, and an escape would reach the terminal.
  const shown = (left + right).replace(/\p{Cc}/gu, ' ');
  return {
    line: lines.length,
    column: characterCount(start) + 1,
    excerpt: `${shown}\n${' '.repeat(characterCount(left))}^`,
  };
}

/** Runs `work`, and gives any `SqlError` that it throws its line, column and excerpt in `sql`. */
export function withLocatedErrors<T>(sql: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    // The limits on nesting assume a fresh stack of the usual size, which a caller may not have.
    if (error instanceof RangeError && /call stack/.test(error.message)) {
      throw new SqlError('limit', 'the statement has too many levels of nesting');
    }
    if (error instanceof SqlError && error.line === undefined && error.offset !== undefined && error.offset >= 0) {
      Object.assign(error, locate(sql, Math.min(error.offset, sql.length)));
    }
    throw error;
  }
}
