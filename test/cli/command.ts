import { execFileSync, spawnSync, type SpawnSyncOptions } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll } from 'vitest';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Builds the command from src for one test file. It runs in a scratch folder, which `write` and `read` reach. */
export function useCommand() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-command-'));
  const [installed, cwd] = [path.join(folder, 'package'), path.join(folder, 'work')];
  const main = path.join(installed, 'dist', 'cli', 'main.js');

  beforeAll(() => {
    fs.mkdirSync(cwd);
    fs.mkdirSync(installed);
    fs.copyFileSync(path.join(ROOT, 'package.json'), path.join(installed, 'package.json'));
    for (const name of ['node_modules', 'examples'])
      fs.symlinkSync(path.join(ROOT, name), path.join(installed, name), 'junction');
    execFileSync(process.execPath, [path.join(ROOT, 'scripts', 'build.mjs'), path.join(installed, 'dist')]);
  });
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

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
