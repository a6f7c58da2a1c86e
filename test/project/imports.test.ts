import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const SRC = fileURLToPath(new URL('../../src', import.meta.url));

const words = (text) => text.trim().split(/\s+/);

/** For each folder with parts, their order. A part imports only from itself and from those before it. */
const FLOWS = {
  '.': words(`support types sql catalog query analyze rewrite jointree estimate cost paths upper search hints plan explain schema
    planner tools node core.ts index.ts cli browser`),
  tools: words('connection workload snapshot what-if compare advise check why report diff indexes playground'),
};

/** The only files that may import each other in a circle: each set follows a recursion in SQL's own grammar. */
const RECURSIONS = {
  'an expression holds expressions': /^analyze\/(expressions|targets|scope|stored)\//,
  'a query holds queries': /^analyze\/(query\.ts|select\/|writes\/)/,
  'a syntax tree holds syntax trees': /^sql\/(ast|libpg)\//,
  'an operator has a function, whose support names operators': /^types\/builtin-/,
};

const files = fs
  .readdirSync(SRC, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(path.sep, '/'));

function readImports(file) {
  const text = fs.readFileSync(path.join(SRC, file), 'utf8');
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({
      file: path.posix.join(path.posix.dirname(file), fileName.replace(/\.js$/, '.ts')),
      isTypeOnly: text.startsWith('import type', text.lastIndexOf('\nimport ', pos) + 1),
    }));
}

const imports = new Map(files.map((file) => [file, readImports(file)]));

function reachedFrom(starts, follows = (_edge) => true) {
  const reached = new Set(starts);
  for (const file of reached) for (const edge of imports.get(file).filter(follows)) reached.add(edge.file);
  return reached;
}

test.each(Object.entries(FLOWS))('no import goes against the flow of %s', (folder, flow) => {
  const partOf = (file) => path.posix.relative(folder, file).split('/')[0];
  const inside = files.filter((file) => partOf(file) !== '..');
  expect(inside.filter((file) => !flow.includes(partOf(file)))).toEqual([]);
  const against = inside.flatMap((file) =>
    imports
      .get(file)
      .filter((edge) => flow.indexOf(partOf(edge.file)) > flow.indexOf(partOf(file)))
      .map((edge) => `${file} imports ${edge.file}`),
  );
  expect(against).toEqual([]);
});

test('files import each other in a circle only where SQL is recursive', () => {
  const atRunTime = (edge) => !edge.isTypeOnly;
  const reached = new Map(files.map((file) => [file, reachedFrom([file], atRunTime)]));
  const circleOf = (file) => [...reached.get(file)].filter((other) => reached.get(other).has(file)).sort();
  const circles = files.map(circleOf).filter((circle, i) => circle.length > 1 && circle[0] === files[i]);
  const isAllowed = (circle) => Object.values(RECURSIONS).some((set) => circle.every((file) => set.test(file)));
  expect(circles.length).toBeGreaterThan(0);
  expect(circles.filter((circle) => !isAllowed(circle))).toEqual([]);
});

test("every file is reached from the library, the command or the playground's programs", () => {
  const reached = reachedFrom(['index.ts', 'cli/main.ts', 'browser/main.ts', 'tools/playground/worker.ts']);
  expect(files.filter((file) => !reached.has(file))).toEqual([]);
});
