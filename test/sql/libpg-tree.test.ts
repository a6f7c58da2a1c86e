import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTree, tagOf, withField } from '../../src/sql/libpg/tree.js';

const NAMES = ['location', 'lexpr', 'rexpr', 'lxepr', 'value', 'constructor', 'name', 'A_Expr'];

const { object } = fc.letrec((tie) => ({
  scalar: fc.oneof(fc.integer(), fc.boolean(), fc.constantFrom(null, 1.5, '"a":', '\\'), fc.string({ unit: 'binary' })),
  value: fc.oneof({ maxDepth: 4 }, tie('scalar'), tie('object'), fc.array(tie('value'), { maxLength: 3 })),
  object: fc.dictionary(fc.constantFrom(...NAMES), tie('value'), { maxKeys: 4 }),
}));

/** As plain data, by reading each field that there could be. */
function plain(tree) {
  if (typeof tree !== 'object' || tree === null) return tree;
  if (Array.isArray(tree)) return tree.map(plain);
  const present = NAMES.filter((name) => tree[name] !== undefined && typeof tree[name] !== 'function');
  return Object.fromEntries(present.map((name) => [name, plain(tree[name])]));
}

const sorted = (value) =>
  JSON.stringify(value, (_, part) =>
    typeof part === 'object' && part !== null && !Array.isArray(part)
      ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => a.localeCompare(b)))
      : part,
  );

test('a tree has the fields and values that its JSON has', () => {
  const property = fc.property(object, (value) => {
    expect(sorted(plain(readTree(JSON.stringify(value))))).toBe(sorted(value));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('a node is tagged by its one field', () => {
  const { list } = readTree('{"list":[{"A_Expr":{"name":"\\u003c"}},{}]}');
  expect(list.map(tagOf)).toEqual(['A_Expr', '']);
  expect(list[0].A_Expr.name).toBe('<');
});

test('a changed copy leaves the original as it was', () => {
  const original = readTree('{"lexpr":1,"rexpr":2}');
  expect(plain(withField(original, 'lexpr', undefined))).toEqual({ rexpr: 2 });
  expect(plain(original)).toEqual({ lexpr: 1, rexpr: 2 });
});

test('a tree may be deeper than the stack', () => {
  const depth = 100_000;
  let tree = readTree(`${'{"lexpr":'.repeat(depth)}7${'}'.repeat(depth)}`);
  for (let i = 0; i < depth; i++) tree = tree.lexpr;
  expect(tree).toBe(7);
});

test('an unfinished tree is an error', () => {
  expect(() => readTree('{"name":"a')).toThrow('unfinished');
});
