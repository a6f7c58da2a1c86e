import type { ScriptStatement } from '../script.js';
import type { Token } from '../tokens.js';
import { TokenCursor, decline, Declined } from './cursor.js';
import { runAstParser } from './library.js';
import { readSelect } from './select.js';

/** Null if pgsql-ast-parser rejects the script, or reads it otherwise than PostgreSQL. `tokens` have passed the gate. */
export function parseWithAstParser(sql: string, tokens: readonly Token[]): ScriptStatement[] | null {
  const cursor = new TokenCursor(tokens);
  try {
    const statements = runAstParser(sql)?.map((node): ScriptStatement => {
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
