import { describe, expect, test } from 'vitest';
import { reportSql } from '../../src/index.js';
import { ORDER_LINES, star } from '../advise/queries.js';
import { shop } from '../shop.js';
import { checkLayouts, hasChromium, MARKUP, tabTo, THREE_TABLES, useChromium } from './chromium.js';

const QUICK = { seeds: 1, settings: { max_join_relations: 3000 } };

describe.skipIf(!hasChromium)('the report in Chromium', () => {
  const withPage = useChromium();

  test.each([
    { size: 3, sql: THREE_TABLES, catalog: shop as object },
    { size: 50, ...star(50) },
  ])('$size tables are readable in light and dark, wide and narrow', async ({ size, sql, catalog }) => {
    await withPage((await reportSql(sql, catalog, QUICK)).html, (page) => checkLayouts(page, `report-${size}`, size));
  });

  test('it shows the cut, the outer joins and the advice, by keyboard alone', async () => {
    await withPage((await reportSql(ORDER_LINES, shop, QUICK)).html, async (page) => {
      expect(await page.innerText('#advice pre')).toContain('SET LOCAL join_collapse_limit = 9;');
      expect(await page.innerText('.facts')).toContain('LEFT JOIN needs {h} on its left and {r} on its right');
      expect(await page.locator('.graph .cut').count()).toBe(1);
      expect(await page.locator('.graph .left').count()).toBe(3);
      expect(await page.locator('#searches tbody tr').count()).toBe(10);

      await tabTo(page, '.table');
      await page.keyboard.press('ArrowLeft');
      expect(await page.innerText('.focus')).toBe('c: customers, 1 row, joined by (c.id = o.customer_id)');
      expect(await page.locator('.table:not(.faded)').count()).toBe(2);

      await tabTo(page, 'input');
      await page.keyboard.press('ArrowRight');
      expect([await page.isVisible('.plan-0'), await page.isVisible('.plan-1')]).toEqual([false, true]);
      await tabTo(page, '.plan-1 summary');
      await page.keyboard.press('Enter');
      expect(await page.innerText('details[open] > pre')).toContain('Startup cost');
    });
  });

  test('markup in names, literals and the title stays text', async () => {
    const name = `"${MARKUP.replaceAll('"', '""')}"`;
    const sql = `select 1 from customers ${name} join orders o on o.note = ${name}.name || '</script><b id=b>'`;
    await withPage((await reportSql(sql, shop, { title: MARKUP })).html, async (page) => {
      expect(await page.locator('img, #b').count()).toBe(0);
      expect(await page.locator('script').count()).toBe(1);
      expect(await page.title()).toBe(`pgplan: ${MARKUP}`);
      expect(await page.innerText('#query pre')).toBe(sql);
      await page.focus('.table');
      expect(await page.innerText('.focus')).toContain(`${MARKUP}: customers`);
    });
  });
});
