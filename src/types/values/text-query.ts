import { invalidSql, SqlError } from '../../support/errors.js';
import { quoted } from './errors.js';

/** A `tsquery` value is its printed text. This is its structure. */
export type TextQuery =
  | { readonly kind: 'word'; readonly lexeme: string; readonly flags: string }
  | { readonly kind: '!'; readonly operand: TextQuery }
  | { readonly kind: '&' | '|' | '<'; readonly left: TextQuery; readonly right: TextQuery; readonly distance: number };

export const MAX_QUERY_TOKENS = 2000;
const TOKEN =
  /\s*(?:'((?:[^'\\]|''|\\.)+)'|([()!&|]|<(?:-|\d+)>)|((?:[^\s()!&|<:\\']|\\.)(?:[^\s()!&|<:\\]|\\.)*))(?::([*a-d]*))?/gisy;
const PRECEDENCE = { '|': 1, '&': 2, '<': 3, '!': 4, word: 5 } as const;

/** Null for a query with no words. */
export function parseTextQuery(text: string): TextQuery | null {
  const tokens = [...text.matchAll(TOKEN)];
  if (tokens.length > MAX_QUERY_TOKENS)
    throw new SqlError('limit', `a tsquery has more than ${MAX_QUERY_TOKENS} words and operators`);
  let position = 0;
  const fail = (): never => {
    throw invalidSql(`syntax error in tsquery: ${quoted(text)}`);
  };
  const readOperand = (): TextQuery => {
    const [, inQuotes, symbol, bare, flags = ''] = tokens[position++] ?? fail();
    if (symbol === '!') return { kind: '!', operand: readOperand() };
    if (symbol === '(') {
      const inner = readAbove(0);
      return tokens[position++]?.[2] === ')' ? inner : fail();
    }
    const lexeme = (inQuotes?.replaceAll("''", "'") ?? bare ?? fail()).replace(/\\(.)/gs, '$1');
    return { kind: 'word', lexeme, flags: [...'*ABCD'].filter((flag) => flags.toUpperCase().includes(flag)).join('') };
  };
  const readAbove = (floor: number): TextQuery => {
    for (let left = readOperand(); ;) {
      const symbol = tokens[position]?.[2] ?? '';
      const kind = symbol[0];
      if ((kind !== '|' && kind !== '&' && kind !== '<') || PRECEDENCE[kind] <= floor) return left;
      position++;
      left = { kind, left, right: readAbove(PRECEDENCE[kind]), distance: Number(/\d+/.exec(symbol)?.[0] ?? 1) };
    }
  };
  const query = tokens.length > 0 ? readAbove(0) : null;
  const length = tokens.reduce((sum, [token]) => sum + token.length, 0);
  return position < tokens.length || text.slice(length).trim() ? fail() : query;
}

export function formatTextQuery(query: TextQuery | null): string {
  if (!query) return '';
  if (query.kind === 'word') return `'${query.lexeme.replace(/['\\]/g, '$&$&')}'${query.flags && `:${query.flags}`}`;
  const operand = (child: TextQuery, bindsLess = PRECEDENCE[child.kind] < PRECEDENCE[query.kind]): string =>
    bindsLess ? `( ${formatTextQuery(child)} )` : formatTextQuery(child);
  if (query.kind === '!') return `!${operand(query.operand)}`;
  const { kind, left, right, distance } = query;
  const symbol = kind !== '<' ? kind : distance === 1 ? '<->' : `<${distance}>`;
  return `${operand(left)} ${symbol} ${kind === '<' && right.kind === '<' ? operand(right, true) : operand(right)}`;
}

/** What to make of each part of a `tsquery`. A phrase counts as an AND. */
export interface TextQueryFold<T> {
  word(lexeme: string, isPrefix: boolean): T;
  not(operand: T): T;
  and(left: T, right: T): T;
  or(left: T, right: T): T;
}

/** Evaluates a `tsquery` from its words up; null if it has none. */
export function foldTextQuery<T>(text: string, fold: TextQueryFold<T>): T | null {
  const visit = (node: TextQuery): T => {
    if (node.kind === 'word') return fold.word(node.lexeme, node.flags.includes('*'));
    if (node.kind === '!') return fold.not(visit(node.operand));
    return fold[node.kind === '|' ? 'or' : 'and'](visit(node.left), visit(node.right));
  };
  const query = parseTextQuery(text);
  return query && visit(query);
}
