import fs from 'node:fs';
import path from 'node:path';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { reportSql } from '../../src/index.js';
import { ORDER_LINES, star } from '../advise/queries.js';
import { shop } from '../shop.js';

// PGPLAN_SCREENSHOTS=folder keeps a picture of each page whose layout is tested.
const SCREENSHOTS = process.env.PGPLAN_SCREENSHOTS;

const executablePath = (process.env.PATH ?? '')
  .split(path.delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)))
  .find((file) => fs.existsSync(file));

const THREE = `select c.name from customers c join orders o on o.customer_id = c.id
  left join shipments s on s.order_id = o.id where s.delivered_on is null`;
const QUICK = { seeds: 1, settings: { max_join_relations: 3000 } };

describe.skipIf(!executablePath)('in Chromium', () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await chromium.launch({ executablePath })));
  afterAll(() => browser.close());

  /** Fails if the page asks for anything, or logs an error. */
  async function withPage(html: string, colorScheme: 'light' | 'dark', use: (page: Page) => Promise<void>) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, colorScheme, offline: true });
    const trouble: string[] = [];
    page.on('request', (request) => trouble.push(request.url()));
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    await page.setContent(html);
    await use(page);
    await page.close();
    expect(trouble).toEqual([]);
  }

  test.each([
    { size: 3, sql: THREE, catalog: shop as object },
    { size: 50, ...star(50) },
  ])('$size tables are readable in light and dark', async ({ size, sql, catalog }) => {
    const { html } = await reportSql(sql, catalog, QUICK);
    for (const scheme of ['light', 'dark'] as const) {
      await withPage(html, scheme, async (page) => {
        const boxes = await page.$$eval('.table rect', (all) => all.map((box) => box.getBoundingClientRect().toJSON()));
        const overlaps = boxes.filter((a, i) =>
          boxes.slice(0, i).some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
        );
        expect({ count: boxes.length, overlaps }).toEqual({ count: size, overlaps: [] });
        expect(Math.min(...boxes.map(({ height }) => height))).toBeGreaterThanOrEqual(27);
        const names = await page.$$eval('.plan-0 .what', (all) => all.map(({ clientWidth }) => clientWidth));
        expect(Math.min(...names)).toBeGreaterThan(300);
        const background = await page.$eval('body', (body) => getComputedStyle(body).backgroundColor);
        expect(Number(background.match(/\d+/)![0]) > 128).toBe(scheme === 'light');
        if (SCREENSHOTS)
          await page.screenshot({ path: path.join(SCREENSHOTS, `${size}-${scheme}.png`), fullPage: true });
        for (const width of [1280, 400]) {
          await page.setViewportSize({ width, height: 800 });
          expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
        }
      });
    }
  });

  test('it shows the cut, the outer joins and the advice, by keyboard alone', async () => {
    await withPage((await reportSql(ORDER_LINES, shop, QUICK)).html, 'light', async (page) => {
      const tabTo = async (selector: string) => {
        for (let left = 40; left > 0 && !(await page.$(`${selector}:focus`)); left--) await page.keyboard.press('Tab');
      };
      expect(await page.innerText('#advice pre')).toContain('SET LOCAL join_collapse_limit = 9;');
      expect(await page.innerText('.facts')).toContain('LEFT JOIN needs {h} on its left and {r} on its right');
      expect(await page.locator('.graph .cut').count()).toBe(1);
      expect(await page.locator('.graph .left').count()).toBe(3);
      expect(await page.locator('#searches tbody tr').count()).toBe(10);

      await tabTo('.table');
      await page.keyboard.press('ArrowLeft');
      expect(await page.innerText('.focus')).toBe('c: customers, 1 row, joined by (c.id = o.customer_id)');
      expect(await page.locator('.table:not(.faded)').count()).toBe(2);

      await tabTo('input');
      await page.keyboard.press('ArrowRight');
      expect([await page.isVisible('.plan-0'), await page.isVisible('.plan-1')]).toEqual([false, true]);
      await tabTo('.plan-1 summary');
      await page.keyboard.press('Enter');
      expect(await page.innerText('details[open] > pre')).toContain('Startup cost');
    });
  });

  test('markup in names, literals and the title stays text', async () => {
    const markup = `</script><img src=x onerror='console.log(1)'>"&lt;`;
    const name = `"${markup.replaceAll('"', '""')}"`;
    const sql = `select 1 from customers ${name} join orders o on o.note = ${name}.name || '</script><b id=b>'`;
    await withPage((await reportSql(sql, shop, { title: markup })).html, 'light', async (page) => {
      expect(await page.locator('img, #b').count()).toBe(0);
      expect(await page.locator('script').count()).toBe(1);
      expect(await page.title()).toBe(`pgplan: ${markup}`);
      expect(await page.innerText('#query pre')).toBe(sql);
      await page.focus('.table');
      expect(await page.innerText('.focus')).toContain(`${markup}: customers`);
    });
  });
});

test('a statement without joins gets a page too', async () => {
  expect((await reportSql('select 1', shop)).html).toContain('The statement has no joins.');
});
