import { clipName, MAX_NAME_BYTES, utf8Length } from '../types/text.js';

/** The name that PostgreSQL gives an unnamed index: table, columns and label, shortened and numbered until it is free. */
export function chooseName(
  table: string,
  columns: readonly string[],
  label: string,
  isTaken: (name: string) => boolean,
): string {
  const seen = new Map<string, number>();
  const middle = columns
    .map((column) => {
      const repeats = seen.get(column) ?? 0;
      seen.set(column, repeats + 1);
      return repeats === 0 ? column : column + repeats;
    })
    .join('_');
  for (let attempt = 0; ; attempt++) {
    const suffix = attempt === 0 ? label : label + attempt;
    const room = MAX_NAME_BYTES - suffix.length - (middle ? 2 : 1);
    const middleBytes = Math.min(utf8Length(middle), Math.max(Math.floor(room / 2), room - utf8Length(table)));
    const name = [clipName(table, room - middleBytes), clipName(middle, middleBytes), suffix].filter(Boolean).join('_');
    if (!isTaken(name)) return name;
  }
}

/** An expression lends an index the name of its outermost function. */
export function expressionName(expression: string): string {
  return /^[(\s]*(?:\w+\.)?(\w+)\(.*\)[)\s]*$/s.exec(expression)?.[1].toLowerCase() ?? 'expr';
}
