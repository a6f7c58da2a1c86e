import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import type { Command } from 'commander';
import type { Catalog } from '../catalog/catalog.js';
import { ScriptSession } from '../planner/script.js';
import { PgplanError } from '../support/errors.js';
import { shopExamples } from '../tools/playground/examples.js';
import { disclosure, type Programs, renderPlayground } from '../tools/playground/page.js';
import type { Example, FixedOptions } from '../tools/playground/protocol.js';
import { readCatalog } from './catalog-input.js';
import { writeFileAtomically } from './files.js';
import { readSql } from './input.js';
import { addPlanningOptions, planOptionsOf, type PlanningFlags, searchOption, type SqlFlags } from './options.js';
import { printNotice, printResult } from './terminal.js';

interface PlaygroundFlags extends PlanningFlags, SqlFlags {
  readonly output?: string;
}

const HELP = `
Without --catalog the page has the bundled catalog, and examples. It works from a file and uses no network.
It holds the catalog, sampled values included, so share it only as you would share that.

Examples:
  pgplan playground -o playground.html
  pgplan playground -c stats.json -f report.sql -o playground.html`;

export function configure(command: Command): void {
  command
    .description(
      'Write one web page that plans as you type, and shows what settings, sizes and indexes do to the plan.',
    )
    .argument('[sql]', 'the SQL to begin with')
    .option('-f, --file <file>', 'read that SQL from a file');
  addPlanningOptions(command)
    .addOption(searchOption())
    .option('-o, --output <file>', 'write the page here, instead of to standard output')
    .addHelpText('after', HELP)
    .action(run);
}

function inPackage(...names: string[]): string {
  return path.join(path.dirname(createRequire(import.meta.url).resolve('../../package.json')), ...names);
}

function readPrograms(): Programs {
  const folder = inPackage('dist', 'playground');
  if (!fs.existsSync(folder)) throw new PgplanError('input', 'this build has no playground', 'Run npm run build.');
  const read = (name: string): string => fs.readFileSync(path.join(folder, name), 'utf8');
  return { page: read('page.js'), worker: read('worker.js'), licences: read('LICENSES.txt') };
}

/** They are written for the bundled catalog, whether that is given by name or not at all. */
async function examplesFor({ document }: Catalog, shopFile: string): Promise<Example[]> {
  const shop = await readCatalog({ catalog: [shopFile] });
  if (JSON.stringify(shop.document) !== JSON.stringify(document)) return [];
  return shopExamples(fs.readFileSync(inPackage('examples', 'order-lines.sql'), 'utf8'));
}

async function run(argument: string | undefined, flags: PlaygroundFlags): Promise<void> {
  const { output = '-', file } = flags;
  if (output === '-' && process.stdout.isTTY)
    throw new PgplanError('input', 'the page is too large for a terminal', 'Write it to a file: -o playground.html');
  const options = planOptionsOf(flags);
  const shopFile = inPackage('examples', 'shop.json');
  const sources = flags.catalog ?? [shopFile];
  const catalog = await readCatalog({ ...flags, catalog: sources });
  const catalogName = sources.map((source) => path.basename(source)).join(' + ');
  const { role, params, namedParams, timeoutMs } = options;
  const content = {
    catalog,
    catalogName,
    examples: await examplesFor(catalog, shopFile),
    sql: argument === undefined && file === undefined ? null : await readSql(argument, file),
    choices: {
      serverVersion: new ScriptSession(catalog, options).profile.version,
      search: flags.search,
      settings: Object.fromEntries(flags.set?.map(([name, value]) => [name.toLowerCase(), value]) ?? []),
    },
    // Values from a command line are text.
    options: { role, params, namedParams, timeoutMs } as FixedOptions,
  };
  const page = await renderPlayground(content, readPrograms());
  if (output === '-') printResult(page.trimEnd());
  else writeFileAtomically(output, page);
  printNotice(`${output === '-' ? 'the page' : `wrote ${output}; it`} ${disclosure(catalog, catalogName)}`);
}
