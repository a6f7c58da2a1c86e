import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** Vitest's global set-up. It names the folder where `useCommand` builds the package, once for all test files. */
export default function setup() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'pgplan-build-'));
  process.env.PGPLAN_TEST_BUILD = folder;
  return () => fs.rmSync(folder, { recursive: true, force: true });
}
