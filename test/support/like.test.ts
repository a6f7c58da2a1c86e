import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { likeMatcher } from '../../src/support/like.js';

const over = (chars: string): fc.Arbitrary<string> => fc.string({ unit: fc.constantFrom(...chars), maxLength: 7 });

describe('likeMatcher', () => {
  it('agrees with the equivalent regular expression', () => {
    const agrees = fc.property(over('ab😀%_'), over('ab😀'), (pattern, text) => {
      const regex = new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u');
      return likeMatcher(pattern)(text) === regex.test(text);
    });
    fc.assert(agrees, { seed: 1, numRuns: 3000 });
  });

  it('takes escaped wildcards literally', () => {
    expect(['5%_\\', '50_\\', '5%x\\'].map(likeMatcher('5\\%\\_\\\\'))).toEqual([true, false, false]);
  });

  it('does not backtrack', () => {
    expect(likeMatcher(`${'%a_'.repeat(50)}b`)('a'.repeat(500))).toBe(false);
  });
});
