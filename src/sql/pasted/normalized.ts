import type { Edit } from '../../support/edited-text.js';
import type { Token } from '../tokens.js';

// pg_stat_statements puts `$n` in the place of every constant, also where the grammar allows only a constant.

const TYPE_BEFORE = new RegExp(
  String.raw`(?:^| )((?:pg_catalog \. )?(?:time(?:stamp)?(?: \( \d \))?(?: with(?:out)? time zone)?|double precision|` +
    String.raw`character varying|timestamptz|timetz|date|interval(?: \( \d \))?|uuid|jsonb?|jsonpath|text|varchar|name|bool(?:ean)?|bytea|inet|` +
    String.raw`cidr|numeric|decimal|real|float[48]|int(?:eger|[248])?|bigint|smallint|oid|regclass|tsquery|tsvector|point|box))$`,
);
const LONGEST_TYPE = 9;

/** The mark of a list of constants that PostgreSQL 18 has cut down to its first. */
export const SQUASHED_LIST = /(\$\d+) \/\*, \.\.\. \*\//;

/** libpg-query reads this, which the server does not, into a tree that the server never makes. */
export const NORMALIZED_EXTRACT = /extract\s*\(\s*\$\d/i;

/** Turns `interval $1` into `$1::interval`, and `extract($1 from x)` into the call that it stands for. */
export function normalizedEdits(tokens: readonly Token[]): Edit[] {
  return tokens.flatMap(({ kind, text, at }, i): Edit[] => {
    if (kind !== 'parameter' || i < 2) return [];
    const [call, from] = [tokens[i - 2], tokens[i + 1]];
    if (call.text === 'extract' && from?.text === 'from') {
      return [
        { start: call.at, end: call.at + call.text.length, text: 'pg_catalog.extract' },
        { start: from.at, end: from.at + from.text.length, text: ',' },
      ];
    }
    const before = tokens.slice(Math.max(0, i - LONGEST_TYPE), i).map((token) => token.text);
    const type = TYPE_BEFORE.exec(before.join(' '))?.[1];
    return type
      ? [{ start: tokens[i - type.split(' ').length].at, end: at + text.length, text: `${text}::${type}` }]
      : [];
  });
}
