import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { SETTING_NAMES } from '../../src/support/settings.js';
import { useCommand } from '../cli/command.js';

// A `console` block is a session: each `$ pgplan` line must print what follows it, where `...` stands for any text.
// A `js` block that imports pgplan is a program: each `console.log(...); // text` must print that text.

const ROOT = new URL('../../', import.meta.url);
const read = (page: string) => fs.readFileSync(new URL(page, ROOT), 'utf8');

const PAGES = [...fs.readdirSync(ROOT), ...fs.readdirSync(new URL('docs', ROOT)).map((name) => `docs/${name}`)].filter(
  (name) => name.endsWith('.md'),
);

function blocks(language: string) {
  const fenced = new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm');
  return PAGES.flatMap((page) => [...read(page).matchAll(fenced)].map(([, code]) => ({ page, code })));
}

const { main, installed } = useCommand();

function patternOf(output: string): RegExp {
  const pieces = output.split('...').map((piece) => piece.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  return new RegExp(`^${pieces.join('[^]*')}$`);
}

describe('sessions', () => {
  const steps = blocks('console').flatMap(({ page, code }) =>
    [...code.matchAll(/^\$ (pgplan (?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm)].map(([, line, output]) => ({
      page,
      line,
      output,
    })),
  );

  test.each(steps)('$page: $line', ({ line, output }) => {
    const script = `pgplan() { "$NODE" "$MAIN" "$@" 2>&1; }\n${line}`;
    const env = { ...process.env, NODE: process.execPath, MAIN: main };
    const { stdout } = spawnSync('sh', ['-c', script], { cwd: installed, env, encoding: 'utf8' });
    expect(stdout.trimEnd()).toMatch(patternOf(output.trimEnd()));
  });
});

describe('programs', () => {
  test.each(blocks('js').filter(({ code }) => code.includes("from 'pgplan'")))('$page (%#)', ({ code }) => {
    const file = path.join(installed, 'example.mjs');
    fs.writeFileSync(file, code);
    const { status, stdout, stderr } = spawnSync(process.execPath, [file], { cwd: installed, encoding: 'utf8' });
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    for (const [, printed] of code.matchAll(/console\.log\(.*\); \/\/ (.*)/g))
      expect(stdout.split('\n')).toContain(printed);
  });
});

test('links between pages lead somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!\w+:|#)([^)#]+)/g)]
      .filter(([, target]) => !fs.existsSync(new URL(target, new URL(page, ROOT))))
      .map(([, target]) => `${page}: ${target}`),
  );
  expect(broken).toEqual([]);
});

test('every setting is documented', () => {
  const page = read('docs/settings.md');
  expect(SETTING_NAMES.filter((name) => !page.includes(`\`${name}\``))).toEqual([]);
});

test('the architecture page names files and declarations that exist', () => {
  const page = read('docs/architecture.md');
  const paths = [...page.matchAll(/`([a-z-]+(?:\/[\w.-]+)+)`/g)].map(([, name]) => name);
  const exists = (name) => ['', 'src/'].some((folder) => fs.existsSync(new URL(folder + name, ROOT)));
  expect(paths.filter((name) => !exists(name))).toEqual([]);
  const counterparts = [...page.matchAll(/^\| (`.*?`) \| `(\S+\.ts)` \|/gm)];
  expect(counterparts.length).toBeGreaterThan(0);
  for (const [, names, file] of counterparts) {
    for (const name of names.match(/\w+/g))
      expect(read(`src/${file}`), file).toMatch(new RegExp(`(function|class|interface|type) ${name}\\b`));
  }
});
