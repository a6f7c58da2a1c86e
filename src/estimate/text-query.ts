import { parseTextQuery } from '../types/values/text-query.js';
import type { TextQuery } from '../types/values/text-query.js';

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
