import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect } from 'vitest';

// PGPLAN_SCREENSHOTS=folder keeps a picture of each page whose layout is tested.
const SCREENSHOTS = process.env.PGPLAN_SCREENSHOTS;

const executablePath = (process.env.PATH ?? '')
  .split(path.delimiter)
  .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => path.join(folder, name)))
  .find((file) => fs.existsSync(file));

/** So that it makes no connections of its own. */
const QUIET = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);
const [WIDE, NARROW] = [1440, 360];

export const hasChromium = executablePath !== undefined;

export const MARKUP = `</script><img src=x onerror='console.log(1)'>"&lt;`;

export const THREE_TABLES = `select c.name from customers c join orders o on o.customer_id = c.id
  left join shipments s on s.order_id = o.id where s.delivered_on is null`;

/** Gives a function that opens a page from a file, and fails if the page asks for anything or logs anything. */
export function useChromium() {
  let browser: Browser;
  let folder: string;
  beforeAll(async () => {
    folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-page-'));
    browser = await chromium.launch({ executablePath, args: [...QUIET, '--no-first-run'] });
  });
  afterAll(async () => {
    await browser.close();
    fs.rmSync(folder, { recursive: true });
  });

  return async (html: string, use: (page: Page) => Promise<void>) => {
    const file = pathToFileURL(path.join(folder, 'page.html'));
    fs.writeFileSync(file, html);
    const page = await browser.newPage({ viewport: { width: WIDE, height: 900 }, offline: true });
    const trouble: string[] = [];
    page.setDefaultTimeout(100_000);
    page.on(
      'request',
      (request) => request.url() === file.href || request.url().startsWith('blob:') || trouble.push(request.url()),
    );
    page.on('pageerror', (error) => trouble.push(error.message));
    page.on('console', (message) => trouble.push(message.text()));
    try {
      await page.goto(file.href);
      await use(page);
    } finally {
      await page.close();
    }
    expect(trouble).toEqual([]);
  };
}

/** Waits until the playground has the plan and the advice, or has failed. */
export async function settled(page: Page) {
  await page.waitForSelector('#results[aria-busy=false]', { state: 'attached' });
  return page;
}

export async function tabTo(page: Page, selector: string) {
  for (let left = 80; !(await page.evaluate((wanted) => document.activeElement.matches(wanted), selector)); left--) {
    expect(left, `Tab reaches ${selector}`).toBeGreaterThan(0);
    await page.keyboard.press('Tab');
  }
}

/** In light and dark, wide and narrow: the graph's tables are apart and legible, and every figure is on the screen. */
export async function checkLayouts(page: Page, name: string, tables: number) {
  const boxesOf = (selector: string) =>
    page.$$eval(selector, (all) => all.map((box) => box.getBoundingClientRect().toJSON()));
  for (const width of [WIDE, NARROW]) {
    await page.setViewportSize({ width, height: 900 });
    const boxes = await boxesOf('.table rect');
    const overlaps = boxes.filter((a, i) =>
      boxes.slice(0, i).some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
    );
    expect({ count: boxes.length, overlaps }).toEqual({ count: tables, overlaps: [] });
    expect(Math.min(...boxes.map(({ height }) => height))).toBeGreaterThan(26);
    const names = await boxesOf('.plan-0 .what');
    expect(Math.min(...names.map((box) => box.width))).toBeGreaterThan(width === WIDE ? 200 : 180);
    const figures = await boxesOf('.plan-0 summary .number, .costs .number, .searches tbody .number');
    expect(figures.length).toBeGreaterThan(3 * tables);
    expect(figures.filter((box) => box.width === 0 || box.left < 0 || box.right > width)).toEqual([]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);

    for (const colorScheme of ['light', 'dark'] as const) {
      await page.emulateMedia({ colorScheme });
      const background = await page.$eval('body', (body) => getComputedStyle(body).backgroundColor);
      expect(Number(background.match(/\d+/)![0]) > 128).toBe(colorScheme === 'light');
      if (SCREENSHOTS)
        await page.screenshot({ path: path.join(SCREENSHOTS, `${name}-${width}-${colorScheme}.png`), fullPage: true });
    }
  }
}
