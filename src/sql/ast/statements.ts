import type * as Ast from 'pgsql-ast-parser';
import { loadAstParser } from '../packages.js';
import type { ScriptStatement } from '../script.js';
import type { Token } from '../tokens.js';
import { TokenCursor, decline, Declined } from './cursor.js';
import { readSelect } from './select.js';

type Library = Pick<typeof Ast, 'parse'>;

let library: Library | undefined;

function runParser(sql: string): Ast.Statement[] | null {
  library ??= loadAstParser() as Library;
  try {
    return library.parse(sql);
  } catch {
    return null;
  }
}

/** Null if pgsql-ast-parser rejects the script, or reads it otherwise than PostgreSQL. `tokens` have passed the gate. */
export function parseWithAstParser(sql: string, tokens: readonly Token[]): ScriptStatement[] | null {
  const cursor = new TokenCursor(tokens);
  try {
    const statements = runParser(sql)?.map((node): ScriptStatement => {
      const { at: start } = cursor.peek() ?? decline();
      const query = readSelect(cursor, node);
      const end = cursor.peek() ? cursor.expect(';') : sql.length;
      return { kind: 'query', start, end, query, explain: null, parameterTypes: [], arguments: [] };
    });
    return statements && !cursor.peek() ? statements : null;
  } catch (error) {
    if (error instanceof Declined) return null;
    throw error;
  }
}
