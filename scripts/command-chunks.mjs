// The command is split into chunks: one with the planner and the default subcommand, and others that are read on demand.
// In one bundle esbuild would wrap every module in a function that assigns its variables on first use, which slows both
// the start and the optimized code. It splits only ES modules, so these are turned into CommonJS here.
import path from 'node:path';
import { transform } from 'esbuild';

/** Makes whatever is imported on demand import `main` too. Otherwise the planner is cut up by who uses which part. */
export const keptTogether = (main) => ({
  name: 'kept-together',
  setup({ onResolve, onLoad, initialOptions: { external } }) {
    onResolve({ filter: /./ }, ({ kind, path: name, resolveDir }) => {
      if (kind !== 'dynamic-import' || external.includes(name)) return undefined;
      return { path: path.basename(name), namespace: 'on-demand', pluginData: { name, resolveDir } };
    });
    onLoad({ filter: /./, namespace: 'on-demand' }, ({ pluginData: { name, resolveDir } }) => ({
      contents: `import ${JSON.stringify(main)}; export * from ${JSON.stringify(name)};`,
      resolveDir,
    }));
  },
});

/** The statements of a chunk as esbuild prints it, unminified. Imports become constants, and not look-ups at each use. */
const REWRITES = [
  [
    /^import (\{[^}]*\}) from ("[^"]+");$/gm,
    (_, list, from) => `const ${list.replaceAll(' as ', ': ')} = require(${from});`,
  ],
  [/^import ([\w$]+) from ("[^"]+");$/gm, 'const $1 = require($2);'],
  [/^import ("[^"]+");$/gm, 'require($1);'],
  [/\bimport\(("\.[^"]+")\)/g, 'Promise.resolve().then(() => require($1))'],
  [/\bimport\(("[^"]+")\)/g, 'Promise.resolve().then(() => ({ default: require($1) }))'],
  [/^export (\{[^}]*\});$/m, (_, list) => `module.exports = ${list.replace(/([\w$]+) as ([\w$]+)/g, '$2: $1')};`],
];

/** esbuild leaves other characters in patterns and tagged templates, where an escape means the same. */
const inAscii = (code) =>
  code.replace(/[\u0080-\uffff]/g, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The chunk as a compact CommonJS module in ASCII. An export keeps the value that it has once the chunk has run. */
export async function asCommonJs(chunk) {
  const rewritten = REWRITES.reduce((code, [pattern, replacement]) => code.replace(pattern, replacement), chunk);
  // Top-level names stay, for stack traces.
  const { code } = await transform(rewritten, { target: 'node20', minify: true, lineLimit: 200 });
  return `"use strict";${inAscii(code)}`;
}
