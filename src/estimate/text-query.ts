/** What to make of each part of a `tsquery`. A phrase counts as an AND. */
export interface TextQueryFold<T> {
  word(lexeme: string, isPrefix: boolean): T;
  not(operand: T): T;
  and(left: T, right: T): T;
  or(left: T, right: T): T;
}

const TOKEN = /'((?:[^'\\]|''|\\.)*)'(:[*a-d]*)?|[()!&|]|<(?:-|\d+)>|((?:[^\s()!&|<:\\]|\\.)+)(:[*a-d]*)?/gis;
const PRECEDENCE: ReadonlyMap<string, number> = new Map(Object.entries({ '(': 0, '|': 1, '&': 2, '<': 3, '!': 4 }));

/** Evaluates the text of a `tsquery` from its words up; undefined if it has none or is malformed. */
export function foldTextQuery<T>(text: string, fold: TextQueryFold<T>): T | undefined {
  const values: T[] = [];
  const pending: string[] = [];
  let isMalformed = false;
  const reduceDownTo = (precedence: number): void => {
    while ((PRECEDENCE.get(pending.at(-1) ?? '(') ?? 0) >= precedence) {
      const operator = pending.pop();
      const [left, right] = values.splice(operator === '!' ? -1 : -2);
      if (left === undefined || (operator !== '!' && right === undefined)) isMalformed = true;
      else
        values.push(
          operator === '!' ? fold.not(left) : operator === '|' ? fold.or(left, right) : fold.and(left, right),
        );
    }
  };
  for (const [token, quoted, quotedFlags, bare, bareFlags] of text.matchAll(TOKEN)) {
    const word = quoted?.replaceAll("''", "'") ?? bare;
    if (word !== undefined)
      values.push(fold.word(word.replace(/\\(.)/gs, '$1'), (quotedFlags ?? bareFlags ?? '').includes('*')));
    else if (token === ')') {
      reduceDownTo(1);
      pending.pop();
    } else {
      if (token !== '(' && token !== '!') reduceDownTo(PRECEDENCE.get(token[0]) ?? 1);
      pending.push(token[0]);
    }
  }
  reduceDownTo(1);
  return isMalformed ? undefined : values[0];
}
