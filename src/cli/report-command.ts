import path from 'node:path';
import type { Command } from 'commander';
import { COMPARE_DEFAULTS } from '../tools/compare/compare.js';
import { writeReport } from '../tools/report/write-report.js';
import { writeFileAtomically } from './files.js';
import { withInput } from './input.js';
import { addPlanningOptions, addSqlInput, type PlanningFlags, type SqlFlags } from './options.js';
import { withProgress } from './progress.js';
import { printNotice, printResult, printWarning } from './terminal.js';

interface ReportFlags extends PlanningFlags, SqlFlags {
  readonly output?: string;
  readonly title?: string;
}

const HELP = `
A search that runs past --timeout (${COMPARE_DEFAULTS.timeoutMs / 1000}s unless given) is shown as skipped.

Example:
  pgplan report -f report.sql --catalog stats.json -o plan.html`;

export function configure(command: Command): void {
  addSqlInput(command).description('Write one web page with the plan, the join graph, the searches and the advice.');
  addPlanningOptions(command)
    .option('-o, --output <file>', 'write the page here, instead of to standard output')
    .option('--title <text>', "name the query on the page; by default its file's name")
    .addHelpText('after', HELP)
    .action(run);
}

async function run(argument: string | undefined, flags: ReportFlags): Promise<void> {
  const { file, output } = flags;
  const title = flags.title ?? (file === undefined || file === '-' ? undefined : path.basename(file));
  const forces = await import('d3-force');
  const { html, warnings } = await withInput(argument, flags, ({ sql, catalog, options }) =>
    withProgress((onProgress) => writeReport(sql, catalog, { ...options, title, onProgress }, forces)),
  );
  warnings.forEach(printWarning);
  if (output === undefined || output === '-') return printResult(html.trimEnd());
  writeFileAtomically(output, html);
  printNotice(`wrote ${output}`);
}
