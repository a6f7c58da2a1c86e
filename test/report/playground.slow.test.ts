import zlib from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { clique, star } from '../advise/queries.js';
import { useCommand } from '../cli/command.js';
import { checkLayouts, hasChromium, MARKUP, settled, tabTo, THREE_TABLES, useChromium } from './chromium.js';

describe.skipIf(!hasChromium)('the playground in Chromium', () => {
  const { pgplan, write, read } = useCommand('--playground');
  const withPage = useChromium();

  function playground(...args) {
    expect(pgplan(['playground', ...args, '-o', 'page.html']).status).toBe(0);
    return read('page.html');
  }

  const textOf = async (page, selector) => (await settled(page)).innerText(selector);

  async function typeSql(page, sql) {
    await page.focus('.cm-content');
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.insertText(sql);
  }

  async function drop(page, name, bytes) {
    const dataTransfer = await page.evaluateHandle(
      ([path, content]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], path));
        return transfer;
      },
      [name, [...bytes]],
    );
    await page.dispatchEvent('.cm-content', 'drop', { dataTransfer });
  }

  test('it works by keyboard alone, and each change says what it did', async () => {
    await withPage(playground(), async (page) => {
      const press = async (selector, ...keys) => {
        await tabTo(await settled(page), selector);
        for (const key of keys) await page.keyboard.press(key);
      };
      expect(await page.innerText('footer')).toContain('values that were sampled');
      await press('#verdict button', 'Enter');
      expect(await textOf(page, '#effect')).toContain('join_collapse_limit 8 → 9: a new plan');
      expect(await page.locator('.graph .cut').count()).toBe(0);

      await page.focus('#open');
      await press('[data-example="1"]', 'Enter');
      await press('#version', 'ArrowUp');
      expect(await textOf(page, '#effect')).toContain('PostgreSQL 18 → 17: ');
      await press('#search', 'ArrowDown', 'ArrowDown', 'ArrowDown');
      expect(await textOf(page, '#summary')).toContain('GOO');
      await press('#tables summary', 'Enter', 'Tab', 'Space');
      expect(await textOf(page, '#effect')).toContain('DROP INDEX public.addresses_pkey: a new plan');
      await press('[data-rows=orders]', ...'9000000', 'Enter');
      expect(await textOf(page, '#effect')).toMatch(/Rows of orders 300,000 → 9,000,000: .* times the cost/);
      await tabTo(page, '#new-index');
      await page.keyboard.insertText('create index on orders (address_id)');
      await page.keyboard.press('Enter');
      expect(await textOf(page, '#effect')).toMatch(/\(address_id\): a new plan, .* cheaper/);

      await press('#shows-steps', 'Space');
      expect(await page.locator('.table.marked').count()).toBe(2);
      await press('#step', 'End');
      expect(await page.innerText('#step-text')).toContain('Merge 2.');
      expect(await page.locator('.table.marked').count()).toBe(3);
      await press('[name=view]', 'ArrowLeft');
      expect(await page.innerText('#changes .added >> nth=-1')).toContain('+');
      expect(await page.innerText('#changes')).toContain('orders_address_id_idx');
    });
  });

  test('it completes names, marks errors, and is readable with 3 tables', async () => {
    await withPage(playground('select 1'), async (page) => {
      await typeSql(page, 'select * from "UserAccount" u where u.disp');
      await page.keyboard.press('Control+Space');
      await page.click('.cm-tooltip-autocomplete >> text=displayName');
      await page.keyboard.insertText(' = nmae');
      expect(await textOf(page, '#failure')).toContain('u."displayName" = nmae');
      expect(await page.innerText('.cm-lintRange-error')).toBe('nmae');

      await typeSql(page, THREE_TABLES);
      await settled(page);
      expect(await page.locator('#failure:visible, .cm-lintRange-error').count()).toBe(0);
      await checkLayouts(page, 'playground-3', 3);
    });
  });

  test('it is readable with 50 tables', async () => {
    const { sql, catalog } = star(50);
    await withPage(playground(sql, '-c', write('star.json', JSON.stringify(catalog))), async (page) => {
      expect(await (await settled(page)).locator('[data-example]').count()).toBe(0);
      await checkLayouts(page, 'playground-50', 50);
    });
  });

  test('a search that would not end can be cancelled, and gives way to the next', async () => {
    const { sql, catalog } = clique(20, 1000);
    const limits = ['--set', 'join_collapse_limit=20', '--search', 'dp'];
    await withPage(playground(sql, '-c', write('clique.json', JSON.stringify(catalog)), ...limits), async (page) => {
      await page.click('#cancel');
      expect(await textOf(page, '#failure')).toContain('Planning was cancelled');
      await page.fill('#join_collapse_limit', '21');
      await page.waitForSelector('#progress >> text=joins tried');
      await typeSql(page, 'select * from t');
      expect(await textOf(page, '#tree')).toContain('Seq Scan on t');
      // Chromium takes a moment to end a busy worker.
      await expect.poll(() => page.workers().length, { timeout: 30_000 }).toBeLessThanOrEqual(2);
    });
  });

  test('markup in names stays text, and files can be dropped in', async () => {
    const name = `"${MARKUP.replaceAll('"', '""')}"`;
    const schema = `create table ${name} ("<!--<script>" int primary key, up int references ${name});
      create index "<b id=b>" on ${name} (up);`;
    await withPage(playground('-c', write('<b id=b>.sql', schema)), async (page) => {
      expect(await textOf(page, '#tree')).toContain('</script><img');
      await page.check('#shows-steps');
      await page.fill('[data-rows]', '5');
      await page.keyboard.press('Enter');
      expect(await textOf(page, '#effect')).toContain(`Rows of ${name}`);
      expect(await page.locator('img[src], #b').count()).toBe(0);

      await drop(page, 'bad.json', Buffer.from('{"tables": [,]}'));
      await page.waitForSelector('#file-failure >> text=bad.json:1:13');
      await drop(page, 'schema.sql', Buffer.from('\ufeffcreate table "größe" (id int);\r\n', 'utf16le'));
      await page.waitForSelector('#tree >> text=Seq Scan on "größe"');
      await drop(page, 'stats.json.gz', zlib.gzipSync(JSON.stringify(star(3).catalog)));
      await page.waitForSelector('#source >> text=stats.json.gz, 3 tables');
      expect(await textOf(page, '#summary')).toContain('1,000,000');
      expect(await page.isVisible('#file-failure')).toBe(false);
    });
  });

  test("the page's policy lets no other script run", async () => {
    const page = playground().replace('</body>', '<script>document.title = "ran"</script></body>');
    const opened = withPage(page, async (tab) => expect(await tab.title()).toBe('pgplan playground'));
    await expect(opened).rejects.toMatchObject({ actual: [expect.stringContaining('Content Security Policy')] });
  });
});
