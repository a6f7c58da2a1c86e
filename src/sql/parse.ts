import { SqlError } from '../support/errors.js';
import { loadLibpgQuery } from './libpg/raw.js';
import { parseWithLibpgQuery } from './libpg/statements.js';
import { overLimit, SQL_LIMITS } from './limits.js';
import type { ScriptStatement } from './script.js';
import type { Expression, Select, TypeName } from './syntax.js';

export const PARSER_NAMES = ['auto', 'pgsql-ast-parser', 'libpg-query'] as const;
export type ParserName = (typeof PARSER_NAMES)[number];

/**
 * Must finish before anything is parsed. A program that parses one known script can pass it, and then loads no more
 * than that script needs.
 */
export async function loadParsers(_only?: { readonly sql: string; readonly parser?: ParserName }): Promise<void> {
  await loadLibpgQuery();
}

/** The statements of a script that bear on planning. Offsets in the tree and in errors index into `sql`. */
export function parseScript(sql: string, _parser: ParserName = 'auto'): ScriptStatement[] {
  if (sql.length > SQL_LIMITS.characters) throw overLimit('the SQL has too many characters', SQL_LIMITS.characters);
  return parseWithLibpgQuery(sql.replace(/^\ufeff/, ' '));
}

/** A view's definition. */
export function parseSelect(sql: string): Select {
  const [statement, ...others] = parseWithLibpgQuery(sql);
  if (statement?.kind === 'query' && others.length === 0) {
    const { query } = statement;
    if (query.kind === 'select' || query.kind === 'values' || query.kind === 'set-operation') return query;
  }
  throw new SqlError('syntax', 'expected one SELECT statement');
}

/** An expression that stands alone, such as an index predicate. Its offsets do not index into `text`. */
export function parseExpression(text: string): Expression {
  const select = parseSelect(`SELECT (${text}\n)`);
  if (select.kind === 'select' && select.outputs.length === 1) return select.outputs[0].value;
  throw new SqlError('syntax', 'expected one expression');
}

export function parseTypeName(text: string): TypeName {
  const cast = parseExpression(`NULL::${text}`);
  if (cast.kind === 'cast') return cast.type;
  throw new SqlError('syntax', 'expected a type name');
}
