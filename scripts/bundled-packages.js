// Takes the place of src/sql/packages.ts in every bundle. The bundler turns each `require` into a lazy evaluation.
export const loadAstParser = () => require('pgsql-ast-parser');
export const loadNearley = () => require('nearley');
export const loadWasmRuntime = () => require('libpg-query/wasm/libpg-query.js');
export const loadWasmBinary = () => require('libpg-query/wasm/libpg-query.wasm');
