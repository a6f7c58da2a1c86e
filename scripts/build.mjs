// Bundles the library and the command, because loading some hundred modules one by one would dominate a short run.
//   node scripts/build.mjs [FOLDER]
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = path.resolve(process.argv[2] ?? path.join(root, 'dist'));
const inCli = (name) => path.join(dist, 'cli', name);
const common = { absWorkingDir: root, bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

/** These run through both parsers and the common parts of the planner, so that their bytecode is saved. */
const WARM_UPS = [
  `select c.name, sum(i.price) from customers c join orders o on o.customer_id = c.id
    join order_items i on i.order_id = o.id where c.country = 'AB' and o.total > 9 group by c.name order by 2 limit 5`,
  `explain select distinct p.* from products p left join suppliers s on s.id = p.supplier_id
    where p.name like 'oak%' and (p.category_id in (1, 2) or s.rating is null)
    and exists (select from reviews r where r.product_id = p.id and r.created_at > '2025-01-01')`,
];

function buildLibrary() {
  return build({ ...common, entryPoints: ['src/index.ts'], outdir: dist, format: 'esm', packages: 'external' });
}

/** The licences of the packages that a bundle has copies of. */
function licences({ inputs }) {
  const folders = new Set(Object.keys(inputs).flatMap((file) => /.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []));
  const notices = [...folders].sort().map((folder) => {
    const read = (name) => fs.readFileSync(path.resolve(root, folder, name), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = fs.readdirSync(path.resolve(root, folder)).filter((file) => /^licen[cs]e/i.test(file));
    return [`${name} ${version} (${license})`, ...files.map(read)].join('\n\n');
  });
  return notices.join('\n\n');
}

/** A script and not a module, since Node 20 can reuse only a script's bytecode. See launcher.cjs. */
async function buildCommand() {
  const { metafile } = await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    outfile: inCli('command.js'),
    format: 'cjs',
    external: ['libpg-query', 'pg'],
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '__filename' },
    banner: { js: '(function (require, __filename) {' },
    footer: { js: '})' },
    minifyWhitespace: true,
    lineLimit: 200,
    metafile: true,
  });
  fs.writeFileSync(inCli('LICENSES.txt'), licences(metafile));
  fs.writeFileSync(inCli('package.json'), '{ "type": "commonjs" }\n');
  fs.copyFileSync(path.join(root, 'scripts', 'launcher.cjs'), inCli('main.js'));
  fs.chmodSync(inCli('main.js'), 0o755);

  fs.rmSync(inCli('command.bytecode'), { force: true });
  const saveOnExit = "process.on('exit', require(process.argv[1]))";
  for (const sql of WARM_UPS) {
    const command = [inCli('main.js'), sql, '--catalog', path.join(root, 'examples', 'shop.json')];
    execFileSync(process.execPath, ['-e', saveOnExit, ...command], { stdio: ['ignore', 'ignore', 'inherit'] });
  }
}

if (!process.argv[2]) fs.rmSync(dist, { recursive: true, force: true });
await Promise.all([buildLibrary(), buildCommand()]);
