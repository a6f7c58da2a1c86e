// Bundles the library and the command, because loading some hundred modules one by one would dominate a short run.
//   node scripts/build.mjs [FOLDER] [--playground]
// The playground's programs are built only on request, since most tests need just the command.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { build } from 'esbuild';
import { loweringForEsbuild } from './lowering/plugins.mjs';
import { asCommonJs, keptTogether } from './command-chunks.mjs';
import { inFunctionScope } from './function-scope.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const { values: flags, positionals } = parseArgs({
  options: { playground: { type: 'boolean' } },
  allowPositionals: true,
});
const dist = path.resolve(positionals[0] ?? path.join(root, 'dist'));
const inDist = (...names) => path.join(dist, ...names);

/** These run through both parsers and the common parts of the planner, so that their bytecode is saved. */
const WARM_UPS = [
  `select c.name, sum(i.price) from customers c join orders o on o.customer_id = c.id
    join order_items i on i.order_id = o.id where c.country = 'AB' and o.total > 9 group by c.name order by 2 limit 5`,
  `explain select distinct p.* from products p left join suppliers s on s.id = p.supplier_id
    where p.name like 'oak%' and (p.category_id in (1, 2) or s.rating is null)
    and exists (select from reviews r where r.product_id = p.id and r.created_at > '2025-01-01')`,
];

/** Where pgsql-ast-parser loads its printer, its visitors and its grammars of literals. They would double its start. */
const UNUSED_PARTS =
  /(?<=(?:to_sql|ast_visitor|ast_mapper|(?:array|geometric|interval|interval_iso)_ne)_1 = ).*__webpack_require__.*/g;

/** Bundles both parsers. `binaryModule` gives the CommonJS module that yields the WebAssembly at a path. */
const bundledParsers = (binaryModule) => ({
  name: 'bundled-parsers',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^\.\.?\/packages\.js$/ }, () => ({ path: path.join(root, 'scripts', 'bundled-packages.js') }));
    onLoad({ filter: /pgsql-ast-parser[\\/]index\.js$/ }, ({ path: file }) => ({
      contents: fs.readFileSync(file, 'utf8').replace(UNUSED_PARTS, '{};'),
    }));
    onLoad({ filter: /\.wasm$/ }, ({ path: file }) => binaryModule(file));
    // The WebAssembly runtime is handed its binary, so it never reads a file. No subcommand of ours is another program.
    onResolve({ filter: /^node:/ }, ({ importer, path: name }) =>
      importer.endsWith('libpg-query.js') || (importer.includes('commander') && name === 'node:child_process')
        ? { path: name, namespace: 'unused' }
        : undefined,
    );
    onLoad({ filter: /.*/, namespace: 'unused' }, () => ({ contents: '' }));
  },
});

/** The library holds the binary, so that a user's bundler has no file to look after. */
const embedded = (file) => ({
  contents: `const text = "${fs.readFileSync(file, 'base64')}";
    module.exports = globalThis.Buffer?.from(text, 'base64') ?? Uint8Array.from(atob(text), (c) => c.charCodeAt(0));`,
});

/** The command reads it from the installed package, and only for SQL that needs it. */
const installed = () => ({
  contents: `module.exports = require('node:fs').readFileSync(require.resolve('libpg-query/wasm/libpg-query.wasm'));`,
});

const common = {
  absWorkingDir: root,
  bundle: true,
  platform: 'node',
  target: 'node20',
  external: ['pg'],
  logLevel: 'warning',
  // Lowering repeats the keys that a copy changes. The type checker finds those that the source repeats.
  logOverride: { 'require-resolve-not-external': 'silent', 'duplicate-object-key': 'silent' },
  metafile: true,
  plugins: [loweringForEsbuild],
};
const commonJs = { format: 'cjs', supported: { 'dynamic-import': false }, define: { 'import.meta.url': '__filename' } };

const bundle = (binaryModule, options) =>
  build({
    ...common,
    ...options,
    plugins: [...(options.plugins ?? []), bundledParsers(binaryModule), ...common.plugins],
  });

function chunkWith(input, { metafile }) {
  const [file] = Object.entries(metafile.outputs).find(([, { inputs }]) => input in inputs);
  return path.resolve(root, file);
}

/** The two entries share a chunk, so that a catalog or an error of one is also the other's. */
async function buildModules() {
  const entryPoints = ['src/index.ts', 'src/core.ts'];
  const result = await bundle(embedded, { entryPoints, outdir: dist, format: 'esm', splitting: true });
  const file = chunkWith('src/planner/plan-sql.ts', result);
  fs.writeFileSync(file, inFunctionScope(fs.readFileSync(file, 'utf8')));
  return result;
}

const buildCommonJs = () =>
  bundle(embedded, { ...commonJs, entryPoints: ['src/index.ts'], outfile: inDist('index.cjs') });

/** tsc writes dist/types. They are CommonJS, since either kind of module can import those. */
function writeTypeEntries() {
  fs.mkdirSync(inDist('types'), { recursive: true });
  fs.writeFileSync(inDist('types', 'package.json'), '{ "type": "commonjs" }\n');
  for (const name of ['index.d.ts', 'index.d.cts', 'core.d.ts'])
    fs.writeFileSync(inDist(name), `export * from './types/${name.split('.')[0]}.js';\n`);
}

/** The licences of the packages that the bundles have copies of. */
function licences(builds) {
  const files = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(files.flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (name) => fs.readFileSync(path.resolve(root, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = fs.readdirSync(path.resolve(root, folder)).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...texts.map(read)].join('\n\n');
  });
  return notices.join('\n\n');
}

/** Its main chunk is a script and not a module, since Node 20 can reuse only a script's bytecode. See launcher.cjs. */
async function buildCommand() {
  const entry = 'src/cli/main.ts';
  const result = await bundle(installed, {
    entryPoints: [entry],
    outdir: inDist('cli'),
    format: 'esm',
    splitting: true,
    define: commonJs.define,
    plugins: [keptTogether(path.join(root, entry))],
    write: false,
  });
  const mainChunk = path.basename(chunkWith(entry, result));
  fs.mkdirSync(inDist('cli'), { recursive: true });
  for (const { path: file, text } of result.outputFiles) {
    const code = await asCommonJs(text.replaceAll(mainChunk, 'command.js'));
    if (path.basename(file) !== mainChunk) fs.writeFileSync(file, code);
    else fs.writeFileSync(inDist('cli', 'command.js'), `(function (require, module, __filename) {${code}})`);
  }
  const main = inDist('cli', 'main.js');
  fs.writeFileSync(inDist('cli', 'package.json'), '{ "type": "commonjs" }\n');
  fs.copyFileSync(path.join(root, 'scripts', 'launcher.cjs'), main);
  fs.chmodSync(main, 0o755);

  const saveOnExit = "process.on('exit', require(process.argv[1]))";
  for (const sql of WARM_UPS) {
    const command = [main, sql, '--catalog', path.join(root, 'examples', 'shop.json')];
    execFileSync(process.execPath, ['-e', saveOnExit, ...command], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
  return result;
}

/** The two programs that `pgplan playground` puts in its page, which also shows their licences. */
async function buildPlayground() {
  const result = await bundle(embedded, {
    platform: 'browser',
    target: 'es2022',
    format: 'iife',
    entryPoints: { page: 'src/browser/main.ts', worker: 'src/tools/playground/worker.ts' },
    outdir: inDist('playground'),
    minify: true,
  });
  fs.writeFileSync(inDist('playground', 'LICENSES.txt'), licences([result]));
  return result;
}

if (!positionals[0]) fs.rmSync(dist, { recursive: true, force: true });
const builds = await Promise.all([
  buildModules(),
  buildCommonJs(),
  buildCommand(),
  flags.playground ? buildPlayground() : [],
]);
fs.writeFileSync(inDist('LICENSES.txt'), licences(builds.flat()));
writeTypeEntries();
