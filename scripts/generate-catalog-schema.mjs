#!/usr/bin/env node
// Writes docs/catalog.schema.json from the validator's definition in src/catalog/format.ts.
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const entry = fileURLToPath(new URL('../src/catalog/format.ts', import.meta.url));
const { outputFiles } = await build({ entryPoints: [entry], bundle: true, format: 'esm', write: false });
const { catalogJsonSchema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
const schema = JSON.stringify(catalogJsonSchema(), null, 2);
fs.writeFileSync(new URL('../docs/catalog.schema.json', import.meta.url), `${schema}\n`);
