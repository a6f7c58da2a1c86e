import { quoteIdentifier } from '../../support/identifiers.js';
import { tokenize, type Token } from '../tokens.js';

// What pgsql-ast-parser may read. It misreads some valid SQL without a word, so this is a list of what is allowed.
// test/sql/differential.test.ts shows that inside it, both parsers give one tree.

/** It takes longer a token than libpg-query, which is dearer only to start. */
export const AUTO_MAX_TOKENS = 100;
/** When it is asked for by name. Its time is quadratic on long lists. */
export const FORCED_MAX_TOKENS = 2_000;

/** The standard's type names that it reads, with their names in `pg_type`. */
export const TYPE_KEYWORDS: ReadonlyMap<string, string> = new Map([
  ['smallint', 'int2'],
  ['int', 'int4'],
  ['integer', 'int4'],
  ['bigint', 'int8'],
  ['numeric', 'numeric'],
  ['boolean', 'bool'],
  ['varchar', 'varchar'],
  ['timestamp', 'timestamp'],
  ['interval', 'interval'],
]);

const KEYWORDS: ReadonlySet<string> = new Set([
  ...'with select distinct as from where group having order asc desc nulls limit offset union all'.split(' '),
  ...'join inner left right full outer cross on using lateral'.split(' '),
  ...'and or not is null true false in between like ilike any exists case when then else end cast array'.split(' '),
  ...'coalesce nullif greatest least current_date current_timestamp'.split(' '),
  ...TYPE_KEYWORDS.keys(),
]);

/** Not reserved, yet PostgreSQL's grammar gives them a meaning in places where a name could stand. */
const TREACHEROUS_NAMES: ReadonlySet<string> = new Set(['nulls', 'operator', 'rollup', 'cube', 'recursive']);

const SYMBOLS: ReadonlySet<string> = new Set(
  '( ) [ ] , . ; :: = <> != < <= > >= + - * / % || -> ->> @> <@ && ~'.split(' '),
);

export function isName({ kind, text }: Token): boolean {
  if (kind === 'quoted') return /^"[\w ]{1,63}"$/.test(text);
  return /^[a-z_]\w{0,62}$/.test(text) && quoteIdentifier(text) === text && !TREACHEROUS_NAMES.has(text);
}

function isAllowed(token: Token): boolean {
  const { kind, text } = token;
  switch (kind) {
    case 'word':
    case 'quoted':
      return KEYWORDS.has(text) || isName(token);
    case 'number':
      return /^(0|[1-9]\d*)(\.\d+)?$/.test(text);
    case 'string':
      return text.startsWith("'");
    case 'parameter':
      return /^\$[1-9]\d{0,3}$/.test(text);
    case 'comment':
      return text.startsWith('--');
    case 'operator':
    case 'punctuation':
      return SYMBOLS.has(text);
  }
}

/** The tokens of a script of SELECTs inside the subset, without comments; null for any other script. */
export function admit(sql: string, maxTokens: number): Token[] | null {
  const tokens: Token[] = [];
  for (const token of tokenize(sql)) {
    // Only ASCII, since lower-casing can turn other letters into it.
    if (!isAllowed(token) || (token.kind === 'word' && /\W/.test(sql.slice(token.at, token.at + token.text.length))))
      return null;
    if (token.kind === 'comment') continue;
    const isFirst = tokens.length === 0 || tokens[tokens.length - 1].text === ';';
    if ((isFirst && token.text !== 'select' && token.text !== 'with') || tokens.push(token) > maxTokens) return null;
  }
  return tokens.length > 0 ? tokens : null;
}
