import { formatTextQuery, MAX_QUERY_TOKENS, parseTextQuery, type TextQuery } from '../values/text-query.js';
import type { Call, FunctionTable, Implementation } from './call.js';
import { englishLexeme } from './english.js';

// to_tsquery and its kin, for plain ASCII words in the `english` and `simple` configurations. The server's parser also
// knows addresses, paths and compounds; text that may hold one yields undefined.

/** Gives a word's lexeme, or null for a stop word. */
type Dictionary = (word: string) => string | null;
type Reader = (text: string, dictionary: Dictionary) => TextQuery | null | undefined;

const DICTIONARIES: ReadonlyMap<string, Dictionary> = new Map<string, Dictionary>([
  ['simple', (word) => word],
  ['english', (word) => (/\d/.test(word) ? word : englishLexeme(word))],
]);
const MAX_PHRASE_DISTANCE = 16_384;
const PLAIN_WORD = /^(?:[a-z][a-z\d]{0,60}|\d{1,60})$/;

function plainWords(text: string): string[] | undefined {
  const words = text
    .toLowerCase()
    .split(/(?:[ \t\n,;!?()"']|\.(?= |$))+/)
    .filter(Boolean);
  return words.every((word) => PLAIN_WORD.test(word)) ? words : undefined;
}

/** An operator that has lost one operand to the stop list stands for the other. */
function combine(
  kind: '&' | '|' | '<',
  left: TextQuery | null,
  right: TextQuery | null,
  distance = 1,
): TextQuery | null {
  return left && right ? { kind, left, right, distance } : (left ?? right);
}

function joinWords(kind: '&' | '<'): Reader {
  return (text, dictionary) => {
    const words = plainWords(text);
    let query: TextQuery | null = null;
    let previous = 0;
    for (const [position, lexeme] of words?.map(dictionary).entries() ?? []) {
      if (lexeme === null) continue;
      query = combine(kind, query, { kind: 'word', lexeme, flags: '' }, position - previous);
      previous = position;
    }
    return words && query;
  };
}

function normalize(query: TextQuery, dictionary: Dictionary): TextQuery | null | undefined {
  if (query.kind === 'word') {
    const word = query.lexeme.toLowerCase();
    const lexeme = PLAIN_WORD.test(word) ? dictionary(word) : undefined;
    return typeof lexeme === 'string' ? { ...query, lexeme } : lexeme;
  }
  if (query.kind === '!') {
    const operand = normalize(query.operand, dictionary);
    return operand && { kind: '!', operand };
  }
  const [left, right] = [query.left, query.right].map((side) => normalize(side, dictionary));
  // A stop word in a phrase widens the distances around it.
  if (left === undefined || right === undefined || (query.kind === '<' && !(left && right))) return undefined;
  return combine(query.kind, left, right, query.distance);
}

const readOperators: Reader = (text, dictionary) => {
  const query = parseTextQuery(text);
  return query && normalize(query, dictionary);
};

/** Words and quoted phrases, each perhaps after a minus, with `or` between alternatives. */
const readWebSearch: Reader = (text, dictionary) => {
  const terms: readonly string[] = text.match(/-?"[^"]*"|\S+/g) ?? [];
  let alternatives: TextQuery | null = null;
  let all: TextQuery | null = null;
  for (const [i, term] of terms.entries()) {
    if (/^or$/i.test(term)) {
      if (i === 0 || i === terms.length - 1 || /^or$/i.test(terms[i - 1])) return undefined;
      [alternatives, all] = [combine('|', alternatives, all), null];
      continue;
    }
    const operand = /^-?(?:"[^"]*"|\w+)$/.test(term) ? joinWords('<')(term.replace(/^-/, ''), dictionary) : undefined;
    if (operand === undefined) return undefined;
    all = combine('&', all, operand && term.startsWith('-') ? { kind: '!', operand } : operand);
  }
  return combine('|', alternatives, all);
};

function converters(name: string, read: Reader): FunctionTable {
  const convert = (configuration: string, text: string): string | undefined => {
    const dictionary = DICTIONARIES.get(configuration.toLowerCase().replace(/^pg_catalog\./, ''));
    const query = dictionary && text.length <= MAX_QUERY_TOKENS ? read(text, dictionary) : undefined;
    return query === undefined ? undefined : formatTextQuery(query);
  };
  return {
    [`${name}(regconfig,text)`]: (configuration: unknown, text: string) => convert(String(configuration), text),
    // A new cluster takes its default configuration from its locale.
    [`${name}(text)`]: (text: string, { env }: Call) =>
      /^(?:C\b|POSIX|en|pg_)/.test(env.collation) ? convert('english', text) : undefined,
  };
}

function joining(kind: '&' | '|' | '<'): Implementation {
  return (a: string, b: string, third: unknown) => {
    const distance = typeof third === 'number' ? third : 1;
    if (distance < 0 || distance > MAX_PHRASE_DISTANCE) return undefined;
    return formatTextQuery(combine(kind, parseTextQuery(a), parseTextQuery(b), distance));
  };
}

export const TEXT_SEARCH: FunctionTable = {
  '&&(tsquery,tsquery)': joining('&'),
  '||(tsquery,tsquery)': joining('|'),
  '<->(tsquery,tsquery) tsquery_phrase(tsquery,tsquery,int)': joining('<'),
  '!!(tsquery)': (text: string) => {
    const operand = parseTextQuery(text);
    return formatTextQuery(operand && { kind: '!', operand });
  },
  ...converters('to_tsquery', readOperators),
  ...converters('plainto_tsquery', joinWords('&')),
  ...converters('phraseto_tsquery', joinWords('<')),
  ...converters('websearch_to_tsquery', readWebSearch),
};
