import type { Edit } from '../../support/edited-text.js';
import type { Token } from '../tokens.js';
import type { Placeholder, Placeholders } from './placeholders.js';

/** What a statement's placeholders have become. */
export interface Numbering {
  readonly edits: readonly Edit[];
  /** The names of `$1`, `$2` and so on, where they had one. */
  readonly names: readonly (string | undefined)[];
  /** The placeholders that stand for a whole list after IN, as they were written. */
  readonly lists: readonly string[];
}

/** Where `%s` is a placeholder, the driver halves every `%%`, also in strings. */
function percentEdits(tokens: readonly Token[]): Edit[] {
  return tokens.flatMap(({ text, at }) =>
    Array.from(text.matchAll(/%%/g), ({ index }) => ({ start: at + index, end: at + index + 2, text: '%' })),
  );
}

/** PgTyped's `@param user -> (name, age)` and `@param users -> ((name, age)...)` make a row of a placeholder. */
function rowFields(comments: string, name: string | undefined): string[] | undefined {
  const annotations = comments.matchAll(/@param\s+(\w+)\s*->\s*\(\s*\(?([\w\s,!]+)\)/g);
  return [...annotations].find((match) => match[1] === name)?.[2].match(/\w+/g) ?? undefined;
}

/** Gives each placeholder a `$n` that the statement does not have yet. One name gets one number. */
export function numberPlaceholders(
  sql: string,
  tokens: readonly Token[],
  { found, escapes }: Placeholders,
  comments = '',
): Numbering {
  const numbers = [
    ...tokens.map(({ kind, text }) => (kind === 'parameter' ? parseInt(text.slice(1), 10) : 0)),
    ...found.map(({ number = 0 }) => number),
  ];
  let last = numbers.reduce((a, b) => Math.max(a, b), 0);
  const byName = new Map<string, number>();
  const names: (string | undefined)[] = [];
  const parameter = ({ name, number }: Pick<Placeholder, 'name' | 'number'>): string => {
    if (name === undefined) return `$${number ?? ++last}`;
    if (!byName.has(name)) [names[last], last] = [name, byName.set(name, last + 1).get(name)!];
    return `$${byName.get(name)}`;
  };

  const edits = [...escapes, ...(found.some(({ style }) => style === 'percent') ? percentEdits(tokens) : [])];
  const lists: string[] = [];
  for (const placeholder of found) {
    const { start, end, name, after } = placeholder;
    const fields = rowFields(comments, name);
    let text = fields
      ? `(${fields.map((field) => parameter({ name: `${name}.${field}` })).join(', ')})`
      : parameter(placeholder);
    if (after?.text === 'in') {
      // The driver writes out a list here. An array gives the plan of a list with its elements.
      const not = tokens[tokens.indexOf(after) - 1];
      const isNegated = not?.text === 'not';
      if (!fields)
        edits.push({ start: isNegated ? not.at : after.at, end: after.at + 2, text: isNegated ? '<> ALL' : '= ANY' });
      if (!fields) lists.push(sql.slice(start, end));
      text = `(${text})`;
    }
    const space = (neighbour = ''): string => (/[\w$.]/.test(neighbour) ? ' ' : '');
    edits.push({ start, end, text: space(sql[start - 1]) + text + space(sql[end]) });
  }
  return { edits, names, lists };
}
