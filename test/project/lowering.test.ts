import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildSync } from 'esbuild';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { lower } from '../../scripts/lowering/lower.mjs';

const SOURCE = `
const log: unknown[] = [];
const note = <T>(value: T): T => (log.push(value), value);
const numbers: readonly number[] = [3, 1, 2];
const pairs: [string, number?][] = [['a', 1], ['b']];

const later: (() => unknown)[] = [];
outer: for (const [name, count = 7] of pairs) {
  for (const n of note(numbers)) {
    if (n === 1) continue outer;
    later.push(() => [name, count, n]);
  }
}
const queue = [1];
for (const n of queue) if (n < 4) queue.push(n + 1);
for (const member of new Set(numbers)) note(member);
const [, second] = numbers;
const [first] = new Set(numbers);
const [head, ...tail] = numbers;
let [x, y] = [1, 2];
[x, y] = [y, x];
const growing = [1, 2];
growing.forEach((n) => growing.push(n));
const absent = undefined as number[] | undefined;
const flags = { on: numbers.length > 0, off: numbers.length > 9, count: 2 };

/** @exact */
interface Point { x: number; y: number }
const moved = (point: Point): Point => ({ ...point, x: note(point.x + 1) });
/** @exact */
interface Box extends Point { label?: string; kind: 'box' }
const padded: Box = { y: 2, kind: 'box', x: 1 };
const disordered: Box = { y: note(2), x: note(1), kind: 'box' };
const none: Point[] = [];
const noNumbers: number[] = [];
const limits = { Infinity: -Infinity, same: flags.on === flags.off, other: flags.on !== flags.off };
const isOdd = (n: number): boolean => note(n) % 2 === 1;
const firstEven = (list: readonly number[]) => list.find((n) => !isOdd(n)) ?? note('none');
function inlined(list: readonly number[]) {
  const readers = list.filter(isOdd).map((n, i) => () => n * i);
  if (list.every((n) => list.some((other) => other > n))) return 'endless';
  let seen = 0;
  const late = note('before') + list.map(note).join() + [seen, list.filter(() => ++seen > 1), seen].join();
  note({ a: note('a'), seen, b: list.map(() => ++seen), c: note('c') });
  note(list.length > 1 && list.some(isOdd) ? list.map((n) => n + 1) : (absent ?? list.filter(isOdd)));
  note(flags.count || list.every(note));
  for (const n of list.filter(isOdd)) note(n);
  list.forEach((n) => {
    if (n === 1) return;
    for (const other of list) if (other === 2) return note([n, list.findIndex((m) => { return m === n; })]);
  });
  note(list.reduce((sum, n, i) => { if (i === 0) return sum; return sum + n; }, note(10)));
  log.push(...list);
  note(absent?.concat(list.map(note)));
  list.forEach((n) => note(-n));
  return list.flatMap((n) => [n, late]).concat(readers.map((read) => read()));
}

export const result = [
  later.map((read) => read()),
  [queue, second, first, head, tail, x, y, growing, absent?.map(String)],
  numbers
    .filter((n, i) => n > i)
    .flatMap((n) => (n > 2 ? [n, [n]] : n)),
  [numbers.some((n) => n > 2), numbers.every((n) => n > 2), numbers.find((n) => n < 3), numbers.findIndex((n) => n > 5)],
  [numbers.reduce((sum, n, i) => sum + n * i, 1), numbers.reduce((a, b) => a - b), new Uint8Array(2).map(() => 300)],
  [note(0), ...note(numbers), ...new Set([9]), note(4)],
  [note(5), ...note(numbers), note(6)],
  JSON.stringify({ a: 1, ...flags, ...(flags.off && { b: 2 }), count: 3, ...{ a: 4 } }),
  [flags.on ? 1 : 0, !flags.off, flags.off || flags.count, flags.on && flags.count, flags.count ? 1 : 0],
  [JSON.stringify(moved({ x: 1, y: 2 })), firstEven(numbers), firstEven([]), inlined(numbers), inlined([])],
  [padded, disordered, none, noNumbers, limits, limits.Infinity, NaN],
  log,
];`;

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-lowering-'));
const helpers = path.join(folder, 'plain-loops.ts');
let lowered;

beforeAll(async () => {
  fs.copyFileSync(new URL('../../src/support/plain-loops.ts', import.meta.url), helpers);
  fs.writeFileSync(path.join(folder, 'sample.ts'), SOURCE);
  [lowered] = await lower([path.join(folder, 'sample.ts')], helpers);
});
afterAll(() => fs.rmSync(folder, { recursive: true }));

function run(contents) {
  const stdin = { contents, loader: 'ts', resolveDir: folder };
  const { text } = buildSync({ stdin, bundle: true, write: false, globalName: 'sample', logLevel: 'error' })
    .outputFiles[0];
  return new Function(`${text}; return sample.result;`)();
}

test('lowered code gives the same values, by the same steps', () => {
  expect(run(lowered)).toEqual(run(SOURCE));
});

test('each rule applies, and only to arrays and booleans', () => {
  for (const made of [
    '$at++',
    '{ 1: second }',
    '$appendFlat(',
    '$appendAll(',
    'Object.assign(',
    '(flags.on === true)',
    'Point[] = $emptyList()',
    'Infinity: -(1 / 0)',
    '((flags.on) === true) !== ',
  ])
    expect(lowered).toContain(made);
  for (const kept of [
    'of new Set',
    '[first] = new Set',
    'Uint8Array(2).map',
    '...new Set([9])',
    'flags.count ? 1',
    'number[] = []',
  ])
    expect(lowered).toContain(kept);
});

test('a callback is inlined wherever the order of evaluation is known', () => {
  const inlined = lowered.slice(lowered.indexOf('function inlined'), lowered.indexOf('export const result'));
  expect(inlined.match(/\$(map|filter|some|every|forEach|findIndex|reduce)\(list, [^)]*\)/g)).toEqual([
    // `seen` changes, and a shorthand cannot be evaluated ahead.
    '$map(list, ()',
    '$map(list, note)',
  ]);
  expect(inlined).not.toMatch(/list\.(map|filter|some|every|forEach|findIndex|reduce)/);
});

test('an exact record is written out in one form, unless that would reorder effects', () => {
  expect(lowered).toContain('{ x: note(point.x + 1), "y": point["y"] }');
  expect(lowered).toContain(`{ kind: 'box', x: 1, y: 2, "label": undefined }`);
  expect(lowered).toContain(`{ y: note(2), x: note(1), kind: 'box' }`);
});

test('lines stay where they were, so that a stack trace fits the source', () => {
  const lineOf = (text) => text.slice(0, text.lastIndexOf('log,')).split('\n').length;
  expect(lineOf(lowered)).toBe(lineOf(SOURCE));
});
