import { describe, expect, it } from 'vitest';
import { analyze, sketch, sketchTargets } from './harness.js';

const aliases = (sql: string): string[] => analyze(sql).relations.map(({ kind, alias }) => `${kind} ${alias}`);

describe('joins', () => {
  it('mark each column with the outer joins below the place where it is read', () => {
    const query = analyze(
      'select a.id, b.id, c.id from carriers a left join carriers b on b.id = a.id right join carriers c on c.id = b.id',
    );
    expect(query.relations.map(({ kind }) => kind)).toEqual(['table', 'table', 'outer-join', 'table', 'outer-join']);
    expect(query.targets.map(({ expr }) => sketch(expr))).toEqual(['#1.1^5', '#2.1^3^5', '#4.1']);
    const [top] = query.from.items;
    expect(top.kind === 'join' && top.quals.map(sketch)).toEqual(['int4eq(#4.1, #2.1^3)']);
  });

  it.each([
    ['join', '#2.1'],
    ['left join', 'int4(#1.1)'],
    ['right join', '#2.1'],
    ['full join', 'coalesce(int4(#1.1^3), #2.1^3)'],
  ])('show one column for USING in a %s', (join, expected) => {
    const targets = sketchTargets(`select * from regions ${join} carriers using (id)`);
    expect([targets[0], targets.length]).toEqual([expected, 3]);
  });

  it('let a function read the items before it', () => {
    const { relations } = analyze('select from products p, unnest(p.tags) t, generate_series(1, 2)');
    expect(relations.map(({ lateral }) => lateral)).toEqual([false, true, false]);
  });

  it('name their entries as PostgreSQL does', () => {
    expect(aliases("select from (select), active_customers, lower('a'), json_table('1', '$' columns (a int))")).toEqual(
      ['subquery unnamed_subquery', 'subquery active_customers', 'function lower', 'function json_table'],
    );
    expect(aliases('select 1 union select 2')).toEqual(['subquery *SELECT* 1', 'subquery *SELECT* 2']);
  });
});

describe('grouping and ordering', () => {
  it('prefer an input column in GROUP BY and an output in ORDER BY', () => {
    const { targets, groupBy, orderBy } = analyze('select max(id) as tier from customers group by tier order by tier');
    expect(targets).toMatchObject([
      { ref: orderBy[0].ref, junk: false },
      { ref: groupBy[0].ref, junk: true },
    ]);
  });

  it('group in the direction of the ORDER BY', () => {
    expect(analyze('select tier from customers group by 1 order by 1 desc').groupBy).toMatchObject([
      { descending: true, nullsFirst: true },
    ]);
  });

  it('accept columns that follow from a primary key, and a subquery written twice', () => {
    expect(analyze('select name from customers group by id').targets).toHaveLength(2);
    expect(analyze('select (select c.tier) from customers c group by (select c.tier)').targets).toHaveLength(1);
  });

  it('plan a grouped subquery once, wherever it is repeated', () => {
    const { targets } = analyze('select (select c.id) + 1 from customers c group by (select c.id)');
    expect(targets[0].expr.args[0]).toBe(targets[1].expr);
  });

  it.each([
    ['rollup (country, tier)', [[], [1], [1, 2]]],
    ['cube (country, tier)', [[], [1], [2], [1, 2]]],
    ['country, grouping sets (tier, ())', [[1], [1, 2]]],
    ['distinct rollup (country), rollup (country)', [[], [1]]],
    ['grouping sets ((country, tier))', null],
    ['()', [[]]],
  ])('expand %s', (clause, sets) => {
    expect(analyze(`select 1 from customers group by ${clause}`).groupingSets).toEqual(sets);
  });

  it('give an aggregate to the query whose columns it reads', () => {
    expect(analyze('select (select max(c.id)) from customers c').hasAggregates).toBe(true);
    expect(analyze('select (select max(c.id + k.id) from carriers k) from customers c').hasAggregates).toBe(false);
  });

  it('share a window between calls that spell it alike', () => {
    const { windows } = analyze(
      'select rank() over (order by id), sum(id) over w, count(*) over () from carriers window w as (order by id)',
    );
    expect(windows.map(({ name }) => name)).toEqual(['w', null]);
  });
});

describe('set operations and CTEs', () => {
  it("give a branch's literals the common type, and leave its other outputs alone", () => {
    const { relations, setOperation } = analyze("select '1', 2 union select 1, 2.5");
    expect(relations[0].columns.map(({ type }) => type.name)).toEqual(['int4', 'int4']);
    expect(setOperation?.columns.map(({ type }) => type.name)).toEqual(['int4', 'numeric']);
  });

  it('order recursive CTEs after those they read, and count references from outside', () => {
    const { ctes } = analyze(
      'with recursive a as (table b), b(n) as (select 1 union select n + 1 from b) select from a, b',
    );
    expect(ctes).toMatchObject([
      { name: 'b', recursive: true, references: 2 },
      { name: 'a', recursive: false, references: 1 },
    ]);
  });

  it('add the columns of SEARCH and CYCLE', () => {
    const sql = `with recursive t(n) as (select 1 union all select n + 1 from t)
      search breadth first by n set place cycle n set looped using path table t`;
    expect(analyze(sql).targets.map(({ name, expr }) => `${name} ${expr.type.name}`)).toEqual([
      'n int4',
      'place record',
      'looped bool',
      'path _record',
    ]);
  });

  it('lock the tables inside a locked view', () => {
    const {
      relations: [view],
    } = analyze('select from active_customers for share nowait');
    expect(view.kind === 'subquery' && view.query.locks).toMatchObject([
      { strength: 'share', wait: 'nowait', inherited: true },
    ]);
  });
});

describe('modifications', () => {
  it('fill in every column of an INSERT', () => {
    expect(sketchTargets("insert into imports (quantity, id) values (1.5, '2')")).toEqual([
      '2:int4',
      'null:varchar',
      'int4(1.5:numeric)',
      'null:text',
    ]);
  });

  it("put an UPDATE's values in the table's order", () => {
    const { modification, targets } = analyze("update carriers set (name, id) = ('a', id + 1)");
    expect(modification?.columns).toEqual([1, 2]);
    expect(targets.map(({ expr }) => sketch(expr))).toEqual(['int4pl(#1.1, 1:int4)', 'a:text']);
  });

  it('keep the keys of ON CONFLICT for the planner', () => {
    const { modification } = analyze('insert into customers (id) values (1) on conflict (lower(email)) do nothing');
    expect(modification?.onConflict?.inference?.keys.map(({ expr }) => expr.kind)).toEqual(['call']);
  });

  it('write through a simple view to its table', () => {
    const { modification, relations, from } = analyze("update active_customers set tier = 'gold' where id = 1");
    expect(relations.find(({ id }) => id === modification?.rel)?.alias).toBe('customers');
    expect([modification?.columns, from.quals.length]).toEqual([[6], 3]);
  });

  it('let a MERGE action see only the side that has a row', () => {
    const { modification } = analyze(
      'merge into carriers c using regions r on c.id = r.id when not matched then insert values (id, name)',
    );
    expect(modification?.merge?.actions[0].values.map(sketch)).toEqual(['int4(#2.1)', '#2.2']);
  });
});
