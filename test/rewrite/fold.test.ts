import { expect, test } from 'vitest';
import { makeAnd } from '../../src/query/build.js';
import { foldConstants, foldForEstimate, foldQual } from '../../src/rewrite/folding/fold.js';
import { analyzed, prepared, printed } from './rewritten.js';

function folded(text: string, fold = foldConstants): string {
  const { query, statement } = analyzed(`select ${text} from a`);
  return printed(fold(query.targets[0].expr, statement), query, statement);
}

test.each([
  ['x + 2 * 3', '(a.x + 6)'],
  ['x + null', 'NULL::integer'],
  ['false and 1 / 0 = 1', 'false'],
  ['flag and null and (true and x = 1)', '(a.flag AND (a.x = 1) AND NULL::boolean)'],
  ['not (x < 1 or y is null)', '((a.x >= 1) AND (a.y IS NOT NULL))'],
  ['flag = false', '(NOT a.flag)'],
  ['case when false then 1 / 0 when flag then 1 when true then 2 else 3 end', 'CASE WHEN a.flag THEN 1 ELSE 2 END'],
  ['case 2 when 1 then x when 2 then y end', 'a.y'],
  ['coalesce(null, x, 1, y)', 'COALESCE(a.x, 1)'],
  ['nullif(x, null)', 'a.x'],
  ['1 is distinct from null', 'true'],
  ['3 in (1, null)', 'NULL::boolean'],
  ['greatest(1, null, 3)', '3'],
  ['(array[4, 5, 6])[2:]', "'{5,6}'::integer[]"],
  ['array[1, 2]::bigint[]', "'{1,2}'::bigint[]"],
  ['row(x, 1) is not null', '(a.x IS NOT NULL)'],
  ['(row(x, y)).f2', 'a.y'],
  ["'no. ' || x", "('no. '::text || (a.x)::text)"],
  ["'no. ' || 1", "'no. 1'::text"],
  ["x <@ '[1,10)'::int4range", '((a.x >= 1) AND (a.x < 10))'],
  ["'2025-01-01'::text::date", "('2025-01-01'::cstring)::date"],
  ['current_date + 1', '(CURRENT_DATE + 1)'],
])('%s folds to %s', (text, expected) => expect(folded(text)).toBe(expected));

test('a length check that cannot fail costs nothing', () => {
  const kindOf = (text: string): string => prepared(analyzed(`select ${text} from a`)).targets[0].expr.kind;
  expect([kindOf('name::varchar(30)'), kindOf('name::varchar(10)')]).toEqual(['coerce', 'call']);
});

test('an estimate also computes what is only stable', () => {
  expect(folded('current_date + 1', foldForEstimate)).toBe("'2025-06-02'::date");
  expect(folded('random() + 1', foldForEstimate)).toContain('random()');
});

test('an error in a constant expression is the statement’s error', () => {
  expect(() => folded('1 / 0')).toThrow('division by zero');
});

test('a call that only the server can compute gets a warning', () => {
  const source = analyzed("select to_tsvector('german', 'Häuser')");
  prepared(source);
  expect([...source.warnings].join()).toContain('to_tsvector()');
});

test.each([
  ['(x = 1 and flag) or (x = 1 and y = 2)', '((a.x = 1) AND (a.flag OR (a.y = 2)))'],
  ['x = 1 or (x = 1 and flag)', '(a.x = 1)'],
  ['flag or null', 'a.flag'],
  ['flag and null', 'false'],
])('the condition %s becomes %s', (text, expected) => {
  expect(folded(text, (expr, statement) => makeAnd(foldQual(expr, statement)))).toBe(expected);
});

test.each([
  ['x in (1, 2, 3, 4, 5, 6, 7, 8)', false],
  ['x in (1, 2, 3, 4, 5, 6, 7, 8, 9)', true],
  ['x not in (1, 2, 3, 4, 5, 6, 7, 8, 9)', true],
  ["x = any ('{1,2,3,4,5,6,7,8,9}'::bigint[])", false],
])('%s is hashed: %s', (text, hashed) => {
  expect(prepared(analyzed(`select from a where ${text}`)).from.quals[0]).toMatchObject({ hashed });
});
