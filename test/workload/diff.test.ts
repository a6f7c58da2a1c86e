import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diffWorkload, planSql, whatIf } from '../../src/index.js';
import { neededOf } from '../../src/tools/diff/causes.js';
import { diffToMarkdown } from '../../src/tools/diff/markdown.js';
import { diffToHtml } from '../../src/tools/diff/page.js';
import { diffToText } from '../../src/tools/diff/text.js';
import { shop, shopJson } from '../shop.js';

const named = (statements: Record<string, string>) =>
  Object.entries(statements)
    .map(([name, sql]) => `-- name: ${name}\n${sql};\n`)
    .join('');
const outline = ({ statements }) =>
  statements.map(({ name, changed, causes }) => [name, changed, ...causes.map((cause) => cause.name)].join(' '));
const asText = (diff) => diffToText(diff, (paragraph) => paragraph);

const BY_ID = 'select * from orders where id = 42';
const SELF_JOIN = 'select a.total from orders a join orders b on a.id = b.id where b.customer_id = 5';
const WITHOUT_KEYS = whatIf(shop, { dropIndexes: ['orders_pkey', 'reviews_pkey'] });

test('an upgrade names the behaviour behind each change, and other wording is no change', () => {
  const workload = named({
    subplan: 'select * from carriers where id > (select count(*) from coupons) or id in (select id from regions)',
    selfJoin: SELF_JOIN,
    notNull: 'select * from carriers where id is null',
  });
  const diff = diffWorkload(workload, shop, { serverVersion: 18 }, { serverVersion: 16 });
  expect(outline(diff)).toEqual(['selfJoin true removesSelfJoins', 'notNull true reducesNullTests', 'subplan false']);
  expect(diff).toMatchObject({ versionBefore: 16, versionAfter: 18, costsComparable: false });
  expect(diff.statements[0].costBefore).toBeCloseTo(planSql(SELF_JOIN, shop, { serverVersion: 16 }).plan.totalCost, 2);
  expect(asText(diff)).toMatch(
    /^2 of 3 plans change from PostgreSQL 16 to 18[^]*cause: Since PostgreSQL 18[^]*not comparable/,
  );
  const downgrade = diffWorkload(SELF_JOIN, shop, { serverVersion: 17 });
  expect(outline(downgrade)).toEqual(['workload true removesSelfJoins']);
  expect(asText(downgrade)).toContain('cause: Not before PostgreSQL 18');
});

test('of several differences, each plan gets its own', () => {
  const workload = named({
    byId: 'select * from reviews where id = 1',
    carriers: 'select distinct name from carriers',
  });
  const diff = diffWorkload(workload, shop, { catalog: WITHOUT_KEYS, settings: { enable_hashagg: false } });
  expect(outline(diff)).toEqual(['byId true catalog', 'carriers true enable_hashagg']);
});

test("settings go on top of the first side's, and under the script's", () => {
  const options = { settings: { enable_bitmapscan: false } };
  const diff = diffWorkload(
    `${BY_ID}; set enable_indexscan = on; ${BY_ID} + 1`,
    shop,
    { settings: { enable_indexscan: false } },
    options,
  );
  expect(diff.statements.map(({ changed }) => changed)).toEqual([true, false]);
  expect(asText(diff)).toContain('Seq Scan');
  expect(diff.costsComparable).toBe(true);
  expect(diffWorkload(BY_ID, shop, { settings: { random_page_cost: 1.1 } }).costsComparable).toBe(false);
});

test('the worst is that with the most added load, or without weights the largest ratio', () => {
  const order = (calls: string) =>
    diffWorkload(named({ reviews: `${calls}select * from reviews where id = 1`, orders: BY_ID }), shop, {
      catalog: WITHOUT_KEYS,
    }).statements.map(({ name }) => name);
  expect(order('')).toEqual(['orders', 'reviews']);
  expect(order('-- calls: 100\n')).toEqual(['reviews', 'orders']);
});

test('an error on one side is a change, and on both is not', () => {
  const catalog = shopJson();
  catalog.tables.push({ name: 'fresh', columns: [{ name: 'id', type: 'integer' }] });
  const workload = named({ typo: 'selec 1', kept: BY_ID, fresh: 'table fresh' });
  const diff = diffWorkload(workload, catalog, { catalog: shop });
  expect(outline(diff)).toEqual(['fresh true', 'kept false', 'typo false']);
  expect(diff.statements[0]).toMatchObject({
    costAfter: null,
    errorBefore: null,
    errorAfter: expect.stringContaining('workload:6:7'),
  });
  expect(asText(diff)).toMatch(/1 statement can no longer be planned; 1 statement could not be planned on either side/);
  expect(() => diffWorkload(workload, shop, {})).toThrow('nothing to compare with');
});

test('names and SQL stay text in Markdown and HTML, and a comment stays within its limit', () => {
  const diff = diffWorkload(`-- :name <b>|@all\n${BY_ID} and note = '</td>\n\`\`\`'`, shop, { catalog: WITHOUT_KEYS });
  expect(diffToMarkdown(diff)).toMatch(/\| &#60;b&#62;&#124;&#64;all \|[^]*\n````diff\n[^]*\n````\n/);
  expect(diffToHtml(diff)).toContain('&#60;/td&#62;');
  expect(diffToHtml(diff)).not.toContain('<b>|');
  const long = diffToMarkdown({ ...diff, statements: Array(1000).fill(diff.statements[0]) });
  expect(long.length).toBeLessThan(65_536);
  expect(long).toMatch(/And 950 more[^]*more did not fit/);
});

test('the causes suffice and each is needed, however they interact', () => {
  const items = [0, 1, 2, 3, 4];
  const property = fc.property(fc.array(fc.boolean(), { minLength: 31, maxLength: 31 }), (table) => {
    const suffices = (chosen: readonly number[]) => table[chosen.reduce((bits, item) => bits | (1 << item), 0)] ?? true;
    const needed = neededOf(items, suffices);
    expect(suffices(needed)).toBe(true);
    expect(needed.filter((item) => suffices(needed.filter((other) => other !== item)))).toEqual([]);
  });
  fc.assert(property, { seed: 15, numRuns: 200 });
});
