import { Cursor } from '../../sql/ddl/cursor.js';
import { tokenize } from '../../sql/tokens.js';
import type { Database } from '../database.js';
import { Routine } from '../objects.js';

// Whether code that cannot be followed could change a plan. Most cannot: it moves data, or grants, or makes triggers.

const RELEVANT_DDL =
  /\b(?:create|alter|drop)\s+(?:or\s+replace\s+)?(?:(?:unique|materialized|foreign|unlogged|recursive)\s+)?(?:table|index|view|type|domain|function|schema|policy|rule|extension)\b(?![^;]{0,200}?\b(?:owner\s+to|(?:en|dis)able\s+trigger|replica\s+identity|autovacuum_\w+|returns\s+trigger)\b)/i;
const COMMAND =
  /^\s*(?:create|alter|drop|select|with|insert|update|delete|merge|grant|revoke|comment|truncate|analyze|vacuum|refresh|reindex|set|lock|notify|reassign)\s+\S/i;

/** Those of well-known extensions that make tables, columns or indexes. */
const DDL_FUNCTIONS = [
  'create_hypertable',
  'create_parent',
  'addgeometrycolumn',
  'dropgeometrycolumn',
  'create_distributed_table',
  'create_reference_table',
];

/** For an expression whose value is a statement: judges by the strings in it. */
export function mayChangeSchema(expression: string): boolean {
  const strings = [...tokenize(expression)]
    .filter(({ kind }) => kind === 'string')
    .map((token) => new Cursor(expression, [token]).string());
  return RELEVANT_DDL.test(strings.join(' ')) || !strings.some((text) => COMMAND.test(text));
}

/** Whether the text has DDL that bears on plans, or calls a function that has. */
export function runsDdl(db: Database, text: string, seen = new Set<Routine>()): boolean {
  const tokens = [...tokenize(text)].filter(({ kind }) => kind !== 'comment');
  const isDynamic = tokens.some(
    ({ text }, i) => text === 'execute' && !/^(function|procedure|on)$/.test(tokens[i + 1]?.text),
  );
  if (
    RELEVANT_DDL.test(
      tokens
        .filter(({ kind }) => isDynamic || kind !== 'string')
        .map((token) => token.text)
        .join(' '),
    )
  )
    return true;
  return tokens.some(({ kind, text: word }, i) => {
    if (tokens[i + 1]?.text !== '(' || (kind !== 'word' && kind !== 'quoted')) return false;
    const routines = db
      .named(word.replaceAll('"', ''))
      .filter((object) => object instanceof Routine)
      .filter((routine) => !seen.has(routine));
    for (const routine of routines) seen.add(routine);
    return DDL_FUNCTIONS.includes(word) || routines.some(({ source }) => source && runsDdl(db, source.text, seen));
  });
}
