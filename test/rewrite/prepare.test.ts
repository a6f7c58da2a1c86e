import { describe, expect, test } from 'vitest';
import { analyzed, joinTree, prepared } from './rewritten.js';

function becomes(cases: readonly (readonly [sql: string, tree: string])[]): void {
  test.each(cases)('%s', (sql, tree) => expect(joinTree(sql)).toBe(tree));
}

describe('sublinks', () => {
  becomes([
    ['select from a where exists (select from b where b.x = a.x)', '[([a] semi b on (b.x = a.x))]'],
    ['select from a where not exists (select from b where b.x = a.x limit 1)', '[([a] anti b on (b.x = a.x))]'],
    ['select from a where x in (select y from b)', '[([a] semi b on (a.x = b.y))]'],
    [
      'select from a where x in (select y from b where b.id = a.id)',
      '[([a] semi [b where (b.id = a.id)] on (a.x = b.y))]',
    ],
    ['select from a where x in (values (1), (2))', "[a where (a.x = ANY ('{1,2}'::integer[]))]"],
    ['select from a left join b on exists (select from c where c.x = b.x)', '[(a left (b semi c on (c.x = b.x)))]'],
    ['select from a left join b on exists (select from c where c.x = a.x)', "[(a left b on 'sublink')]"],
    ['select from a where x not in (select y from b)', "[a where (NOT 'sublink')]"],
    ['select from a where exists (select from b)', "[a where 'sublink']"],
    ['select from a where exists (select from b where b.x = a.x offset 0)', "[a where 'sublink']"],
  ]);
});

describe('subqueries', () => {
  becomes([
    ['select from (select x + 1 as n from a where flag) s where n > 2', '[[a where a.flag] where ((a.x + 1) > 2)]'],
    ['select from (select x from a limit 1) s', '[subquery]'],
    ['select from (select random() from a) s', '[subquery]'],
    ['select from (select x from a for update) s', '[subquery]'],
    ['select from (select x from a) s for update', '[a]'],
    ['select from a, (values (1)) v(n), abs(-2) m where x = n + m', '[a where (a.x = 3)]'],
    ['select from (select x from a union all select x from b where flag) s', '[append(a, subquery)]'],
    ['select x from a union all select 1 order by 1', '[append(a, result)]'],
    ['select from (select x from a union all select 1.5) s', '[subquery]'],
    ['select from a, b left join lateral (select a.x from c) s on true', '[a, (b left subquery)]'],
    ['with w as (select x from a) select from w', '[a]'],
    ['with w as (select x from a) select from w, w v', '[cte, cte]'],
    ['with w as (select random()) select from w', '[cte]'],
  ]);

  test('each use of an inlined CTE has relations of its own', () => {
    const { relations } = prepared(analyzed('with w as not materialized (select x from a) select from w, w v'));
    expect(new Set(relations.filter(({ kind }) => kind === 'table').map(({ id }) => id)).size).toBe(2);
  });

  test.each([
    ['b.x', 'column'],
    ['b.x + 1', 'op'],
    ['1', 'placeholder'],
    ['coalesce(b.x, 0)', 'placeholder'],
    ['a.x', 'placeholder'],
    ['a.x + b.x', 'op'],
  ])('the output %s under a left join becomes a %s', (output, kind) => {
    const query = prepared(analyzed(`select s.v from a left join lateral (select ${output} as v from b) s on true`));
    expect(query.targets[0].expr.kind).toBe(kind);
  });
});

describe('a statement that doubles at each level is refused', () => {
  const levels = Array.from({ length: 40 }, (_, i) => i);

  test('by its outputs', () => {
    const sql = levels.reduce((inner) => `select x + x as x from (${inner}) s`, 'select x from a');
    expect(() => joinTree(sql)).toThrow('too many expressions');
  });

  test('by its CTEs', () => {
    const ctes = levels.map((i) => `w${i + 1} as not materialized (select from w${i} l, w${i} r)`);
    expect(() => joinTree(`with w0 as (select from a), ${ctes.join()} select from w40`)).toThrow('too many relations');
  });
});

describe('outer joins', () => {
  becomes([
    ['select from a right join b on true', '[(b left a)]'],
    ['select from a left join b on true where b.x > 0', '[(a inner b) where (b.x > 0)]'],
    ['select from a left join b on true where b.x > 0 or a.flag', '[(a left b) where ((b.x > 0) OR a.flag)]'],
    ['select from a full join b on a.x = b.x where b.flag', '[(b left a on (a.x = b.x)) where b.flag]'],
    ['select from a left join b on a.x = b.x where b.x is null', '[(a anti b on (a.x = b.x)) where (b.x IS NULL)]'],
    ['select from a left join b on a.x = b.x where b.y is null', '[(a left b on (a.x = b.x)) where (b.y IS NULL)]'],
    ['select from a left join (b left join c on true) on c.flag', '[(a left (b inner c) on c.flag)]'],
    ['select from a left join (select * from b where flag) s on a.flag', '[(a left b on b.flag and a.flag)]'],
    ['select a.x from a left join (select 1) s on a.flag', '[a]'],
    ['select s.* from a left join (select 1) s on a.flag', '[(a left result on a.flag)]'],
  ]);

  test('a column forgets a join that can no longer null it', () => {
    const { targets } = prepared(analyzed('select a.x, b.x from a full join b on a.x = b.x where a.flag'));
    expect(targets.map(({ expr }) => expr.kind === 'column' && expr.nulledBy.size)).toEqual([0, 1]);
  });
});

describe('HAVING', () => {
  becomes([
    ['select from a group by x having x > 0 and count(*) > 1', '[a where (a.x > 0)] having (count(*) > 1)'],
    ['select from a group by rollup (x) having x > 0', '[a] having (a.x > 0)'],
    ['select from a group by x, rollup (y) having x > 0', '[a where (a.x > 0)]'],
    ['select from a having false', '[a where false] having false'],
    ['select from a group by rollup (x = y) having not (x = y)', '[a] having (NOT (a.x = a.y))'],
  ]);
});

describe('MERGE', () => {
  const merge = 'merge into a using b on a.id = b.id when';
  becomes([
    [`${merge} matched then delete`, '[([a] inner b on (a.id = b.id))]'],
    [`${merge} not matched then insert values (1)`, '[(b left a on (a.id = b.id))]'],
    [`${merge} not matched by source then delete`, '[(a left b on (a.id = b.id))]'],
  ]);
});
