import { invalidSql } from '../../support/errors.js';
import { type Token, tokenize } from '../tokens.js';

const CLOSERS: Readonly<Record<Token['kind'], RegExp | null>> = {
  string: /^(?:e?'[^]*'|(\$[^$]*\$)[^]*\1)$/i,
  quoted: /^"[^]+"$/,
  comment: /^--|\*\/$/,
  word: null,
  number: null,
  parameter: null,
  operator: null,
  punctuation: null,
};

function endOfLine(sql: string, from: number): number {
  const end = sql.indexOf('\n', from);
  return end < 0 ? sql.length : end;
}

/** The rows after `COPY ... FROM stdin` run up to a line of just `\.`. */
function endOfCopyData(sql: string, from: number): number {
  const terminator = /^\\\.\r?$/gm;
  terminator.lastIndex = from;
  return terminator.test(sql) ? terminator.lastIndex : sql.length;
}

/**
 * Splits a script into statements as psql does, without comments, meta-commands or the data of a COPY. A dump is not
 * given to a parser: it would refuse the whole for one meta-command, and keep none of the text of views and checks.
 */
export function* splitStatements(sql: string): Generator<readonly Token[]> {
  let tokens: Token[] = [];
  let parentheses = 0;
  /** Open blocks of a `BEGIN ATOMIC` body, in which a semicolon ends nothing. */
  let blocks = 0;
  for (let start = 0; start < sql.length;) {
    let resumeAt = sql.length;
    for (const { kind, text, at: offset } of tokenize(sql.slice(start))) {
      const at = start + offset;
      if (at + text.length === sql.length && CLOSERS[kind]?.test(text) === false)
        throw invalidSql(`unterminated ${kind === 'quoted' ? 'name' : kind}`, at);
      if (kind === 'comment') continue;
      if (text === '\\') {
        resumeAt = endOfLine(sql, at);
        break;
      }
      if (text === ';' && blocks === 0 && (parentheses === 0 || !tokens.some((token) => token.text === 'rule'))) {
        const isCopy = tokens[0]?.text === 'copy' && tokens.some((token) => token.text === 'stdin');
        if (tokens.length > 0) yield tokens;
        [tokens, parentheses] = [[], 0];
        if (!isCopy) continue;
        resumeAt = endOfCopyData(sql, at);
        break;
      }
      if (text === '(' || text === ')') parentheses += text === '(' ? 1 : -1;
      else if ((text === 'atomic' && tokens.at(-1)?.text === 'begin') || (blocks > 0 && text === 'case')) blocks++;
      else if (blocks > 0 && text === 'end') blocks--;
      // The rows of an INSERT are never read, and could fill the memory.
      if (tokens[0]?.text !== 'insert') tokens.push({ kind, text, at });
    }
    start = resumeAt;
  }
  if (tokens.length > 0) yield tokens;
}
