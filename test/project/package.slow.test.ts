import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { hasChromium, settled, useChromium } from '../report/chromium.js';

// The package as a user gets it: packed, and installed in an empty folder.

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** Further Node executables to try, which .ci/run installs. */
const NODES = [process.execPath, ...(process.env.PGPLAN_TEST_NODES?.split(path.delimiter) ?? [])];

const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-package-'));
const inFolder = (...names) => path.join(folder, ...names);
const installed = (...names) => inFolder('node_modules', 'pgplan', ...names);
const MAIN = installed('dist', 'cli', 'main.js');
const SHOP = installed('examples', 'shop.json');

/** One for each parser. */
const QUERIES = [
  'select name from customers where id = 7',
  'with c as (select name from customers where id = 7) table c',
];
const PLAN = 'Index Scan using customers_pkey on customers';
const PLAN_BOTH = `for (const sql of ${JSON.stringify(QUERIES)})
  console.log(explain(planSql(sql, ${fs.readFileSync(path.join(ROOT, 'examples', 'shop.json'))}), { costs: false }).split('\\n')[0]);`;
const PROGRAMS = {
  'program.mjs': `import { explain, planSql } from 'pgplan';\n${PLAN_BOTH}`,
  'program.cjs': `const { explain, planSql } = require('pgplan');\n${PLAN_BOTH}`,
};
const BOTH_PLANNED = { status: 0, stdout: `${PLAN}\n${PLAN}\n`, stderr: '' };

function run(node, args, cwd = folder) {
  const { status, stdout, stderr } = spawnSync(node, args, { cwd, encoding: 'utf8' });
  return { status, stdout, stderr };
}

beforeAll(() => {
  execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: ROOT });
  const [tarball] = fs.readdirSync(folder);
  fs.writeFileSync(inFolder('package.json'), '{ "private": true }');
  const flags = ['--silent', '--no-audit', '--no-fund', '--ignore-scripts', '--prefer-offline'];
  execFileSync('npm', ['install', ...flags, `./${tarball}`, 'jest@30'], { cwd: folder });
  for (const [name, code] of Object.entries(PROGRAMS)) fs.writeFileSync(inFolder(name), code);
}, 600_000);
afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

describe.each(NODES.map((node) => ({ node, version: run(node, ['--version']).stdout.trim() })))(
  'on Node $version',
  ({ node }) => {
    test.each(QUERIES)('the command plans %s', (sql) => {
      expect(run(node, [MAIN, sql, '-c', SHOP])).toEqual({
        status: 0,
        stdout: expect.stringContaining(PLAN),
        stderr: '',
      });
    });

    test.each(Object.keys(PROGRAMS))('%s plans', (program) => {
      expect(run(node, [program])).toEqual(BOTH_PLANNED);
    });
  },
);

test('saved bytecode does not outlive an edit that keeps the length of the bundle', () => {
  const bundle = installed('dist', 'cli', 'command.js');
  const original = fs.readFileSync(bundle, 'utf8');
  expect(fs.readdirSync(path.dirname(bundle)).filter((name) => name.endsWith('.bytecode'))).toHaveLength(1);
  try {
    fs.writeFileSync(bundle, original.replaceAll('Index Scan', 'Index Walk'));
    expect(run(process.execPath, [MAIN, QUERIES[0], '-c', SHOP]).stdout).toContain('Index Walk');
  } finally {
    fs.writeFileSync(bundle, original);
  }
});

test.each([
  ['user.mts', 'nodenext', 'nodenext'],
  ['user.cts', 'node16', 'node16'],
  ['user.ts', 'esnext', 'bundler'],
  ['user.ts', 'commonjs', 'node10'],
])(
  'the declarations pass tsc --strict in %s with module %s, and no other types installed',
  (file, module, resolution) => {
    fs.writeFileSync(
      inFolder(file),
      `import { planSql, type PlanResult } from 'pgplan';
    ${resolution === 'nodenext' || resolution === 'bundler' ? "export { explain } from 'pgplan/core';" : ''}
    const result: PlanResult = planSql('select 1', { tables: [] });
    // @ts-expect-error: the declarations are real, and not "any"
    export const cost: string = result.plan.totalCost;`,
    );
    const compilerOptions = {
      strict: true,
      noEmit: true,
      target: 'es2020',
      types: [],
      module,
      moduleResolution: resolution,
    };
    fs.writeFileSync(inFolder('tsconfig.json'), JSON.stringify({ compilerOptions, files: [file] }));
    const tsc = path.join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
    const { status, stdout } = run(process.execPath, [tsc, '--listFiles']);
    expect(stdout.split('\n').filter((line) => /error TS|node_modules\/(?!pgplan|typescript)/.test(line))).toEqual([]);
    expect(status).toBe(0);
  },
);

test('pgplan/core has all that needs no server, and shares it with the index', () => {
  const program = `import * as all from 'pgplan'; import * as core from 'pgplan/core';
    console.log(Object.keys(all).filter((name) => all[name] !== core[name]).join());`;
  expect(run(process.execPath, ['--input-type=module', '-e', program]).stdout).toBe('takeSnapshot,verifySql\n');
});

describe.skipIf(!hasChromium)('in Chromium', () => {
  const withPage = useChromium();

  test('pgplan/core bundles with no configuration, and plans with both parsers', async () => {
    const contents = `import { explain, planSql } from 'pgplan/core';
      const console = { log: (line) => document.body.append(line, ';') };\n${PLAN_BOTH}`;
    const { outputFiles, warnings } = await build({
      stdin: { contents, resolveDir: folder },
      bundle: true,
      write: false,
    });
    expect(warnings).toEqual([]);
    await withPage(
      `<!doctype html><meta charset="utf-8"><body><script>${outputFiles[0].text}</script>`,
      async (page) => {
        expect(await page.innerText('body')).toBe(`${PLAN};${PLAN};`);
      },
    );
  });

  test("the playground's plan changes with the collapse limit, and is the command's", async () => {
    const pgplan = (...args) => run(process.execPath, [MAIN, ...args]);
    const printed = (limit) =>
      pgplan('-f', installed('examples', 'order-lines.sql'), '-c', SHOP, '--set', `join_collapse_limit=${limit}`)
        .stdout;
    expect(pgplan('playground', '-o', 'page.html')).toEqual({
      status: 0,
      stdout: '',
      stderr: expect.stringContaining('sampled'),
    });
    await withPage(fs.readFileSync(inFolder('page.html'), 'utf8'), async (page) => {
      const shown = async () => `${await (await settled(page)).innerText('#explain pre')}\n`;
      await page.getByLabel('EXPLAIN', { exact: true }).check();
      const before = await shown();
      await page.getByRole('slider', { name: 'join_collapse_limit' }).press('ArrowRight');
      const after = await shown();
      expect(after).not.toBe(before);
      expect([before, after]).toEqual([printed(8), printed(9)]);
      expect(await page.innerText('#effect')).toContain('join_collapse_limit 8 → 9: a new plan, 621 times cheaper');
    });
    expect(fs.readFileSync(installed('dist', 'LICENSES.txt'), 'utf8')).toContain('@codemirror/view');
  });
});

test('Jest loads it without any configuration', () => {
  fs.writeFileSync(
    inFolder('plans.test.js'),
    `const { planSql, reportSql } = require('pgplan');
    const catalog = require('pgplan/examples/shop.json');
    test.each(${JSON.stringify(QUERIES)})('%s', (sql) => expect(planSql(sql, catalog).plan.type).toBe('Index Scan'));
    test('report', async () => expect((await reportSql('table customers', catalog)).html).toContain('customers'));`,
  );
  const { status, stderr } = run(process.execPath, [inFolder('node_modules', 'jest', 'bin', 'jest.js'), '--no-colors']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringContaining('3 passed') });
});

test.each([
  ['program.mjs', 'esm', 'out.mjs'],
  ['program.mjs', 'cjs', 'out.cjs'],
  ['program.cjs', 'cjs', 'out.cjs'],
])('%s, bundled as %s, runs with no file beside it', async (program, format, name) => {
  const apart = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-bundle-'));
  try {
    const outfile = path.join(apart, name);
    await build({
      entryPoints: [inFolder(program)],
      outfile,
      bundle: true,
      platform: 'node',
      format,
      logLevel: 'error',
    });
    expect(run(process.execPath, [outfile], apart)).toEqual(BOTH_PLANNED);
  } finally {
    fs.rmSync(apart, { recursive: true });
  }
});
