import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileRegex } from '../../src/support/regex.js';

const compile = (pattern: string, ignoreCase = false, asciiOnly = false) =>
  compileRegex(pattern, { ignoreCase, asciiOnly });

/** Patterns that mean the same to PostgreSQL and to JavaScript. */
const { pattern } = fc.letrec<{ pattern: string }>((tie) => ({
  pattern: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom('a', 'b', '^a', 'ab', '.', '[^a]', '[a-b]', '\\d', '^', '$'),
    fc.tuple(tie('pattern'), fc.constantFrom('', '', '|'), tie('pattern')).map((parts) => parts.join('')),
    fc
      .tuple(tie('pattern'), fc.constantFrom('*', '+?', '?', '{2}', '{1,2}'))
      .map(([body, times]) => `(${body})${times}`),
    fc.tuple(fc.constantFrom('=', '!', '<=', '<!'), tie('pattern')).map(([look, body]) => `(?${look}${body})`),
  ),
}));
const text = fc.string({ unit: fc.constantFrom('a', 'b', '1'), maxLength: 6 });

describe('compileRegex', () => {
  it('matches what a backtracking engine matches', () => {
    const agrees = fc.property(
      pattern,
      text,
      (source, value) => compile(source)?.test(value) === new RegExp(source).test(value),
    );
    fc.assert(agrees, { seed: 1, numRuns: 3000 });
  });

  it('never claims a prefix that some match lacks', () => {
    const isSound = fc.property(pattern, text, (source, value) => {
      const prefix = compile(`^${source}`)?.fixedPrefix();
      if (!prefix || !new RegExp(`^${source}`).test(value)) return true;
      return prefix.exact ? value === prefix.text : value.startsWith(prefix.text);
    });
    fc.assert(isSound, { seed: 1, numRuns: 3000 });
  });

  it.each([
    ['^abc', { text: 'abc', exact: false }],
    ['^abc$', { text: 'abc', exact: true }],
    ['^abc?', { text: 'ab', exact: false }],
    ['^(abx|aby)', { text: 'a', exact: false }],
    ['^a{2}[b]\\.', { text: 'aab.', exact: false }],
    ['(?i)^12ab', { text: '12', exact: false }],
    ['^(ab)+', { text: 'a', exact: false }],
    ['^\\mab', { text: 'ab', exact: false }],
    ['^a|b', null],
    ['abc', null],
  ])('finds the prefix of %s', (source, prefix) => {
    expect(compile(source)?.fixedPrefix()).toEqual(prefix);
  });

  it.each([
    ['\\mcat\\M', 'a cat!', 'concat'],
    ['^[[:upper:]][[:digit:]]+$', 'A12', 'a12'],
    ['***=a.c', 'a.c', 'abc'],
    ['(?x) a b # comment', 'ab', 'a b'],
    ['(?n)^b', 'a\nb', 'ab'],
    ['a.b', 'a\nb', 'ab'],
    ['[]x]', ']', 'y'],
  ])("reads PostgreSQL's %s", (source, matching, other) => {
    expect([matching, other].map((value) => compile(source)?.test(value))).toEqual([true, false]);
  });

  it('folds the case of other letters only outside the C locale', () => {
    expect([false, true].map((asciiOnly) => compile('é', true, asciiOnly)?.test('É'))).toEqual([true, false]);
  });

  it('survives patterns that make backtracking exponential', () => {
    expect(compile('^(a+)+$')?.test(`${'a'.repeat(2000)}b`)).toBe(false);
  });

  it.each(['(a)\\1', '(a', 'a)', '[a', '*a', 'a{3,2}', '((a{255}){255}){255}', '('.repeat(100000)])(
    'declines pattern %#',
    (source) => {
      expect(compile(source)).toBeNull();
    },
  );
});
