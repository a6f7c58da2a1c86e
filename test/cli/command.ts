import { execFileSync, spawnSync, type SpawnSyncOptions } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

function build(installed: string, flags: readonly string[]) {
  if (fs.existsSync(installed)) return;
  fs.mkdirSync(installed);
  fs.copyFileSync(path.join(ROOT, 'package.json'), path.join(installed, 'package.json'));
  for (const name of ['node_modules', 'examples'])
    fs.symlinkSync(path.join(ROOT, name), path.join(installed, name), 'junction');
  execFileSync(process.execPath, [path.join(ROOT, 'scripts', 'build.mjs'), path.join(installed, 'dist'), ...flags]);
}

/** The command, built from src. It runs in a scratch folder of the test file's, which `write` and `read` reach. */
export function useCommand(...buildFlags: string[]) {
  // One for each worker, so that no two build in one place.
  const installed = path.join(process.env.PGPLAN_TEST_BUILD!, [process.env.VITEST_POOL_ID, ...buildFlags].join(''));
  const main = path.join(installed, 'dist', 'cli', 'main.js');
  const cwd = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-command-'));
  beforeAll(() => build(installed, buildFlags));
  afterAll(() => fs.rmSync(cwd, { recursive: true, force: true }));

  return {
    main,
    installed,
    cwd,
    pgplan(args: readonly string[], options: SpawnSyncOptions = {}) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [main, ...args], {
        cwd,
        ...options,
        encoding: 'utf8',
      });
      return { status, stdout, stderr };
    },
    write(name: string, content: string | Buffer) {
      fs.mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
      fs.writeFileSync(path.join(cwd, name), content);
      return name;
    },
    read: (name: string) => fs.readFileSync(path.join(cwd, name), 'utf8'),
  };
}
