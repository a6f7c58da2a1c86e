import { describe, expect, it } from 'vitest';
import { describeJoins, planSql } from '../../src/index.js';
import { catalogOf } from '../search/graphs.js';

const catalog = catalogOf(new Array(10).fill(1000));
const levelOf = (sql, settings = {}) => describeJoins(sql, catalog, { settings }).levels[0];
const chain = (count) =>
  `select * from t1${Array.from({ length: count - 1 }, (_, i) => ` join t${i + 2} on t${i + 1}.k1 = t${i + 2}.k2`).join('')}`;

describe('the joinlist', () => {
  it('is cut after eight chained JOINs', () => {
    const { joinlist, cuts } = levelOf(chain(9));
    const firstEight = ['t1', 't2', 't3', 't4', 't5', 't6', 't7', 't8'];
    expect(joinlist).toEqual([firstEight, 't9']);
    expect(cuts).toEqual([{ setting: 'join_collapse_limit', limit: 8, needed: 9, groups: [firstEight] }]);
  });

  it('keeps the written order under a limit of 1', () => {
    expect(levelOf(chain(4), { join_collapse_limit: 1 }).joinlist).toEqual([[['t1', 't2'], 't3'], 't4']);
  });

  it('never cuts a plain FROM list, but keeps a subquery apart that would make it too long', () => {
    const sql = 'select 1 from t0, t1, (select 1 from t2, t3) s';
    expect(levelOf(sql).joinlist).toEqual(['t0', 't1', 't2', 't3']);
    expect(levelOf(sql, { from_collapse_limit: 3 }).joinlist).toEqual(['t0', 't1', ['t2', 't3']]);
  });

  it('never reorders across a full join', () => {
    const { joinlist, cuts } = levelOf('select * from t0 full join t1 on t0.k1 = t1.k1 left join t2 on t0.k2 = t2.k2');
    expect(joinlist).toEqual([[['t0'], ['t1']], 't2']);
    expect(cuts).toEqual([]);
  });

  it('does not count a join that has been removed', () => {
    const sql = 'select t0.id from t0 left join t1 on t1.id = t0.k1 join t2 on t2.k2 = t0.k2 join t3 on t3.k3 = t0.k3';
    expect(levelOf(sql, { join_collapse_limit: 3 }).joinlist).toEqual(['t0', 't2', 't3']);
  });
});

describe('a special join', () => {
  const upperJoin = (on) =>
    levelOf(`select * from t0 left join t1 on t0.k1 = t1.k1 left join t2 on ${on}`).specialJoins[1];

  it('needs only the tables that its condition reads', () => {
    expect(upperJoin('t0.k2 = t2.k2')).toMatchObject({
      syntacticLeft: ['t0', 't1'],
      minLeft: ['t0'],
      commutesWith: [],
    });
  });

  it('commutes with the left join below if its condition is strict for that', () => {
    expect(upperJoin('t1.k2 = t2.k2')).toMatchObject({ minLeft: ['t1'], leftStrict: true, commutesWith: [0] });
    expect(upperJoin('coalesce(t1.k2, 0) = t2.k2')).toMatchObject({
      minLeft: ['t0', 't1'],
      leftStrict: false,
      commutesWith: [],
    });
  });

  it('keeps an inner join on its nullable side whole', () => {
    const [join] = levelOf('select * from t0 left join (t1 join t2 on t1.k1 = t2.k1) on t0.k0 = t1.k0').specialJoins;
    expect(join.minRight).toEqual(['t1', 't2']);
  });

  it('can be made distinct only if it is a semi join on equalities', () => {
    const uniqueBy = (condition) =>
      levelOf(`select * from t0 where exists (select from t1 where ${condition})`).specialJoins[0].uniqueBy;
    expect(uniqueBy('t1.k1 = t0.k1')).toEqual(['t1.k1']);
    expect(uniqueBy('t1.k1 < t0.k1')).toBeNull();
  });

  it('refuses to lock its nullable side', () => {
    expect(() => planSql('select * from t0 left join t1 on t0.k1 = t1.k1 for update', catalog)).toThrow(
      'nullable side',
    );
  });
});

describe('equivalence classes', () => {
  it('are merged by a condition that links them', () => {
    const { equivalenceClasses } = levelOf(
      'select 1 from t0, t1, t2, t3 where t0.k1 = t1.k1 and t2.k1 = t3.k1 and t1.k1 = t2.k1',
    );
    expect(equivalenceClasses).toEqual([['t0.k1', 't1.k1', 't2.k1', 't3.k1']]);
  });

  it('carry a constant to the nullable side, in a class of its own', () => {
    const { equivalenceClasses } = levelOf('select * from t0 left join t1 on t0.k1 = t1.k1 where t0.k1 = 7');
    expect(equivalenceClasses).toEqual([
      ['t0.k1', '7'],
      ['t1.k1', '7'],
    ]);
  });
});
