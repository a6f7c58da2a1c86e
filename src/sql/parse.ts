import { SqlError } from '../support/errors.js';
import { admit, AUTO_MAX_TOKENS, FORCED_MAX_TOKENS } from './ast/gate.js';
import { parseWithAstParser } from './ast/statements.js';
import { checkCharacters } from './characters.js';
import { isEngineRunning } from './libpg/engine.js';
import { parseWithLibpgQuery } from './libpg/statements.js';
import { overLimit, SQL_LIMITS } from './limits.js';
import type { ScriptStatement } from './script.js';
import type { Expression, Query, Select } from './syntax.js';
import type { Token } from './tokens.js';

export const PARSER_NAMES = ['auto', 'pgsql-ast-parser', 'libpg-query'] as const;
export type ParserName = (typeof PARSER_NAMES)[number];

/** The tokens of a script that `parser` hands to pgsql-ast-parser; null if it goes straight to libpg-query. */
function admitted(sql: string, parser: ParserName): Token[] | null {
  if (parser === 'libpg-query') return null;
  checkCharacters(sql);
  return admit(sql, parser === 'auto' ? AUTO_MAX_TOKENS : FORCED_MAX_TOKENS);
}

function withoutByteOrderMark(sql: string): string {
  return sql.startsWith('\ufeff') ? ` ${sql.slice(1)}` : sql;
}

/** The statements of a script that bear on planning. Offsets in the tree and in errors index into `text`. */
export function parseScript(text: string, parser: ParserName = 'auto'): ScriptStatement[] {
  if (text.length > SQL_LIMITS.characters) throw overLimit('the SQL has too many characters', SQL_LIMITS.characters);
  const sql = withoutByteOrderMark(text);
  const tokens = admitted(sql, parser);
  const read = tokens && parseWithAstParser(sql, tokens);
  if (read) return read;
  // Also when the other parser was asked for, so that malformed SQL always gets PostgreSQL's message.
  const statements = parseWithLibpgQuery(sql);
  if (parser !== 'pgsql-ast-parser' || statements.length === 0) return statements;
  const hint = 'Choose the parser "auto" or "libpg-query".';
  throw new SqlError(
    'unsupported',
    'this SQL is outside the subset that pgsql-ast-parser reads correctly',
    undefined,
    hint,
  );
}

/** A statement that a catalog holds, such as a rule's action. */
export function parseStatement(sql: string): Query {
  // libpg-query is the faster, but its first parse costs 30 ms, which a run on a short query can do without.
  const [statement, ...others] = parseScript(sql, isEngineRunning() ? 'libpg-query' : 'auto');
  if (statement?.kind === 'query' && others.length === 0) return statement.query;
  throw new SqlError('syntax', 'expected one statement');
}

/** A view's definition. */
export function parseSelect(sql: string): Select {
  const query = parseStatement(sql);
  if (query.kind === 'select' || query.kind === 'values' || query.kind === 'set-operation') return query;
  throw new SqlError('syntax', 'expected one SELECT statement');
}

/** An expression that stands alone, such as an index predicate. Its offsets do not index into `text`. */
export function parseExpression(text: string): Expression {
  const select = parseSelect(`SELECT (${text}\n)`);
  if (select.kind === 'select' && select.outputs.length === 1) return select.outputs[0].value;
  throw new SqlError('syntax', 'expected one expression');
}
