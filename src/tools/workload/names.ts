import type { Token } from '../../sql/tokens.js';
import { md5 } from '../../types/functions/md5.js';

/** Equal for statements that differ only in layout, comments and the case of keywords. */
export function spellingOf(tokens: readonly Token[]): string {
  return tokens.map(({ text }) => text).join(' ');
}

function isValue({ kind, text }: Token): boolean {
  return kind === 'string' || kind === 'number' || kind === 'parameter' || text === 'true' || text === 'false';
}

/** Equal for statements that also differ in their constants, and in the lengths of their lists of constants. */
export function patternOf(tokens: readonly Token[]): string {
  const parts: string[] = [];
  /** In ORDER BY and GROUP BY, a number is a column. */
  let inKeys = false;
  for (const token of tokens) {
    const last = parts[parts.length - 1];
    if (token.text === 'by') inKeys = true;
    else if (token.text === 'select') inKeys = false;
    if (!isValue(token) || (inKeys && token.kind === 'number' && (last === 'by' || last === ','))) {
      parts.push(token.text);
      if (token.text === ')' || token.text === ']') foldRepeatedRow(parts);
      continue;
    }
    if (last === '-' && /^[(,=<>[]/.test(parts[parts.length - 2])) parts.pop();
    const opening = parts.length - 3;
    const extendsList =
      parts[opening + 2] === ',' && parts[opening + 1] === '?' && /^(in|array)$/.test(parts[opening - 1]);
    if (extendsList) parts.pop();
    else parts.push('?');
  }
  return parts.join(' ');
}

/** `VALUES (?, ?), (?, ?)` becomes `VALUES (?, ?)`. */
function foldRepeatedRow(parts: string[]): void {
  const start = parts.lastIndexOf('(');
  const length = parts.length - start;
  const earlier = start - 1 - length;
  if (parts[start - 1] !== ',' || parts[earlier - 1] !== 'values') return;
  if (parts.slice(start).every((part, i) => part === parts[earlier + i])) parts.length = start - 1;
}

const VERBS = new Set(['select', 'insert', 'update', 'delete', 'merge']);
const BEFORE_TABLE = new Set(['from', 'into', 'update', 'table']);

function firstTable(tokens: readonly Token[]): string | undefined {
  const isName = (token?: Token): boolean => token?.kind === 'word' || token?.kind === 'quoted';
  let depth = 0;
  let best: { at: number; depth: number } | undefined;
  for (const [i, { text }] of tokens.entries()) {
    depth += text === '(' ? 1 : text === ')' ? -1 : 0;
    if (BEFORE_TABLE.has(text) && isName(tokens[i + 1]) && depth < (best?.depth ?? Infinity))
      best = { at: i + 1, depth };
  }
  if (!best) return undefined;
  let at = tokens[best.at].text === 'only' ? best.at + 1 : best.at;
  while (tokens[at + 1]?.text === '.') at += 2;
  return tokens[at]?.text.replace(/[^\p{L}\p{N}_]/gu, '').slice(0, 63);
}

export function fingerprintOf(key: string): string {
  return md5(key.replace(/[^\0-\x7f]/g, (letter) => `\\${letter.charCodeAt(0)}`)).slice(0, 16);
}

/** A name such as `select-orders-3fa9c1`, which does not depend on the statement's neighbours. */
export function nameFromText(tokens: readonly Token[], fingerprint: string): string {
  let depth = 0;
  const verb = tokens.find(({ text }) => (depth += text === '(' ? 1 : text === ')' ? -1 : 0) === 0 && VERBS.has(text));
  return [verb?.text ?? 'select', firstTable(tokens), fingerprint.slice(0, 6)].filter(Boolean).join('-');
}

/** Statements that share a name get their file before it, and if they share that too, a number after it. */
export function withUniqueNames<T extends { name: string; file: string }>(statements: readonly T[]): T[] {
  const filesByName = new Map<string, Set<string>>();
  for (const { name, file } of statements) filesByName.set(name, (filesByName.get(name) ?? new Set()).add(file));
  const uses = new Map<string, number>();
  return statements.map((statement) => {
    const wanted = filesByName.get(statement.name)!.size > 1 ? `${statement.file}:${statement.name}` : statement.name;
    let name = wanted;
    while (uses.has(name)) name = `${wanted}#${uses.set(wanted, uses.get(wanted)! + 1).get(wanted)}`;
    uses.set(name, 1);
    return { ...statement, name };
  });
}
