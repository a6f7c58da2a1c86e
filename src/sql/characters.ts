import { SqlError } from '../support/errors.js';
import { isAscii } from '../types/text.js';
import { tokenize } from './tokens.js';

/** What word processors and web pages put into pasted SQL. PostgreSQL reads each as part of a name. */
const LOOKALIKES: readonly (readonly [pattern: RegExp, what: string, hint: string])[] = [
  [/[\u2018-\u201b]/, 'a typographic (smart) quote', "Write strings between plain quotes: 'text'."],
  [/[\u201c-\u201f]/, 'a typographic (smart) double quote', 'Write names between plain double quotes: "Name".'],
  [/[\u00a0\u2007\u202f]/, 'a no-break space', 'Replace it with an ordinary space.'],
  [/[\u2000-\u200a\u2028\u2029\u3000]/, 'a typographic space', 'Replace it with an ordinary space.'],
  [/[\u200b\u2060\ufeff]/, 'an invisible character', 'Delete it.'],
  [/[\u2013\u2014\u2212]/, 'a typographic dash', 'Write a minus as - and start a comment with --.'],
];

/** Names the characters that would otherwise end in a puzzling error. They are fine in strings and comments. */
export function checkCharacters(sql: string): void {
  const nul = sql.indexOf('\0');
  if (nul >= 0) {
    throw new SqlError('syntax', 'the SQL contains a NUL character', nul, 'It may be binary, or UTF-16 read as UTF-8.');
  }
  if (isAscii(sql) || !LOOKALIKES.some(([pattern]) => pattern.test(sql))) return;
  for (const token of tokenize(sql)) {
    if (token.kind !== 'word' || isAscii(token.text)) continue;
    for (let at = token.at; at < token.at + token.text.length; at++) {
      const found = LOOKALIKES.find(([pattern]) => pattern.test(sql[at]));
      if (!found) continue;
      const code = sql.charCodeAt(at).toString(16).toUpperCase().padStart(4, '0');
      throw new SqlError('syntax', `the SQL contains ${found[1]} (U+${code})`, at, found[2]);
    }
  }
}
