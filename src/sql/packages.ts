// The parsers' packages, each loaded on first use and without waiting, so that the library needs no top-level await.
// The build puts scripts/bundled-packages.js in this file's place, which asks nothing of Node.
import fs from 'node:fs';
import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);

export const loadAstParser = (): unknown => load('pgsql-ast-parser');
/** The very copy that pgsql-ast-parser loads. */
export const loadNearley = (): unknown => createRequire(load.resolve('pgsql-ast-parser'))('nearley');
export const loadWasmRuntime = (): unknown => load('libpg-query/wasm/libpg-query.js');
export const loadWasmBinary = (): Uint8Array => fs.readFileSync(load.resolve('libpg-query/wasm/libpg-query.wasm'));
