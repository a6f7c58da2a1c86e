import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const SRC = fileURLToPath(new URL('../../src', import.meta.url));

/** A folder imports only from itself and from those before it. */
const FLOW =
  `support types sql catalog query analyze rewrite jointree estimate cost paths upper search plan explain planner
  snapshot compare advise check report index.ts cli`.split(/\s+/);

const files = fs.readdirSync(SRC, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.ts'));

function folderOf(file: string): string {
  return file.split(path.sep)[0];
}

function importsOf(file: string): string[] {
  return ts
    .preProcessFile(fs.readFileSync(path.join(SRC, file), 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => path.join(path.dirname(file), fileName.replace(/\.js$/, '.ts')));
}

test('every folder has its place in the flow', () => {
  expect(files.filter((file) => !FLOW.includes(folderOf(file)))).toEqual([]);
});

test('no import goes against the flow', () => {
  const against = files.flatMap((file) =>
    importsOf(file)
      .filter((imported) => FLOW.indexOf(folderOf(imported)) > FLOW.indexOf(folderOf(file)))
      .map((imported) => `${file} imports ${imported}`),
  );
  expect(against).toEqual([]);
});

test('every file is reached from the library or the command', () => {
  const reached = new Set(['index.ts', path.join('cli', 'main.ts')]);
  for (const file of reached) for (const imported of importsOf(file)) reached.add(imported);
  expect(files.filter((file) => !reached.has(file))).toEqual([]);
});
