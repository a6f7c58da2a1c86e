// In PostgreSQL: like_selectivity and regex_selectivity, in like_support.c.
import { toUtf8 } from '../../types/text.js';

// What each piece of a pattern is guessed to do to the share of strings that match.
const FIXED_BYTE = 0.2;
const CHAR_RANGE = 0.25;
const ANY_CHAR = 0.9;
const ANY_STRING = 5;
const QUANTIFIER = 2;

export function likeShare(pattern: string, isBinary: boolean): number {
  const pieces = (isBinary ? pattern : toUtf8(pattern)).replace(/^[%_]+/, '').match(/\\.|[^\\]/gs) ?? [];
  const factor = (piece: string): number => (piece === '%' ? ANY_STRING : piece === '_' ? ANY_CHAR : FIXED_BYTE);
  return Math.min(
    1,
    pieces.reduce((share: number, piece) => share * factor(piece), 1),
  );
}

export function regexShare(pattern: string, prefix: string): number {
  const isAnchored = pattern.endsWith('$') && !pattern.endsWith('\\$');
  const whole = isAnchored ? piecesShare(pattern.slice(0, -1)) : piecesShare(pattern) * ANY_STRING;
  return Math.min(1, whole / (FIXED_BYTE ** toUtf8(prefix).length || 1));
}

/** The alternatives of one level of parentheses. Only the last is still growing. */
type Group = number[];

function piecesShare(pattern: string): number {
  const open: Group[] = [[1]];
  const total = (group: Group): number => group.reduceRight((rest, share) => Math.min(1, share + rest), 0);
  const multiply = (factor: number): void => {
    const group = open[open.length - 1];
    group[group.length - 1] *= factor;
  };
  for (const [piece] of toUtf8(pattern).matchAll(/\[\^?\]?[^\]]*\]?|\{[^}]*\}?|\\.|[^\\]/gs)) {
    if (piece === '(') open.push([1]);
    else if (piece === ')' && open.length > 1) multiply(total(open.pop() ?? []));
    else if (piece === '|') open[open.length - 1].push(1);
    else if (piece[0] === '[') multiply(piece[1] === '^' ? 1 - CHAR_RANGE : CHAR_RANGE);
    else multiply(piece === '.' ? ANY_CHAR : '*?+{'.includes(piece[0]) ? QUANTIFIER : FIXED_BYTE);
  }
  return total(open[0]);
}
