import type { Cursor } from './cursor.js';

// The outline of a PL/pgSQL block. Its SQL statements and expressions stay unread (pl_gram.y).

export interface Branch {
  /** Undefined for ELSE. */
  readonly condition?: string;
  readonly steps: readonly Step[];
}

export interface Block {
  readonly kind: 'block';
  readonly variables: readonly { readonly name: string; readonly value?: string }[];
  readonly steps: readonly Step[];
  readonly handlers: readonly { readonly conditions: string; readonly steps: readonly Step[] }[];
}

export type Step =
  | Block
  | { readonly kind: 'choice'; readonly at: number; readonly branches: readonly Branch[] }
  /** `header` is all before LOOP. */
  | { readonly kind: 'loop'; readonly at: number; readonly header: Cursor; readonly steps: readonly Step[] }
  | { readonly kind: 'simple'; readonly at: number; readonly cursor: Cursor };

const MAX_DEPTH = 100;

function readSteps(cursor: Cursor, depth: number): Step[] {
  if (depth > MAX_DEPTH) cursor.fail('less nesting');
  const steps: Step[] = [];
  while (!cursor.done && !['end', 'else', 'elsif', 'elseif', 'when', 'exception'].some((word) => cursor.sees(word)))
    steps.push(readStep(cursor, depth + 1));
  return steps;
}

function readEnd(cursor: Cursor): void {
  cursor.expect('end');
  cursor.take('if', 'loop', 'case');
  cursor.until(';');
  cursor.take(';');
}

/** From before the first condition's keyword. `subject` is the value that a CASE compares. */
function readBranches(cursor: Cursor, depth: number, subject?: string): Branch[] {
  const branches: Branch[] = [];
  while (cursor.take(...(branches.length === 0 ? ['if'] : ['elsif', 'elseif']), 'when')) {
    const test = cursor.until('then').text('a condition');
    cursor.expect('then');
    branches.push({ condition: subject ? `(${subject}) IN (${test})` : test, steps: readSteps(cursor, depth) });
  }
  if (cursor.take('else')) branches.push({ steps: readSteps(cursor, depth) });
  readEnd(cursor);
  return branches;
}

function skipLabel(cursor: Cursor): void {
  if (!cursor.take('<<')) return;
  cursor.name();
  cursor.expect('>>');
}

function readStep(cursor: Cursor, depth: number): Step {
  skipLabel(cursor);
  const at = cursor.offset;
  if (cursor.sees('declare') || cursor.sees('begin')) return readBlock(cursor, depth);
  if (cursor.sees('if')) return { kind: 'choice', at, branches: readBranches(cursor, depth) };
  if (cursor.take('case')) {
    const subject = cursor.until('when');
    return { kind: 'choice', at, branches: readBranches(cursor, depth, subject.done ? undefined : subject.text()) };
  }
  if (['for', 'foreach', 'while', 'loop'].some((word) => cursor.sees(word))) {
    const header = cursor.until('loop');
    cursor.expect('loop');
    const steps = readSteps(cursor, depth);
    readEnd(cursor);
    return { kind: 'loop', at, header, steps };
  }
  const simple = cursor.until(';');
  cursor.expect(';');
  return { kind: 'simple', at, cursor: simple };
}

export function readBlock(cursor: Cursor, depth = 0): Block {
  while (cursor.take('#')) cursor.run(() => [cursor.name(), cursor.name()]);
  skipLabel(cursor);
  const variables: Block['variables'][number][] = [];
  while (!cursor.take('begin')) {
    if (cursor.take('declare')) continue;
    const declaration = cursor.until(';');
    cursor.expect(';');
    const name = declaration.name();
    declaration.until(': =', '=', 'default', 'cursor', 'alias');
    variables.push({
      name,
      value: declaration.done ? 'NULL' : declaration.take(': =', '=', 'default') && declaration.text(),
    });
  }
  const steps = readSteps(cursor, depth);
  const handlers = cursor.take('exception') ? readBranches(cursor, depth) : (readEnd(cursor), []);
  return {
    kind: 'block',
    variables,
    steps,
    handlers: handlers.map(({ condition = '', steps }) => ({ conditions: condition, steps })),
  };
}
