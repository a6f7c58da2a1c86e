import type { Command } from 'commander';
import type { Catalog } from '../catalog/catalog.js';
import { PgplanError } from '../support/errors.js';
import { diffWith, type WorkloadDiff } from '../tools/diff/diff.js';
import { diffToMarkdown } from '../tools/diff/markdown.js';
import { diffToHtml } from '../tools/diff/page.js';
import { diffToText } from '../tools/diff/text.js';
import { readCatalog, withWhatIf } from './catalog-input.js';
import { writeFileAtomically } from './files.js';
import {
  addPlanningOptions,
  formatOption,
  planOptionsOf,
  repeated,
  searchOption,
  settingArgument,
  versionArgument,
} from './options.js';
import { paragraph } from './paragraph.js';
import { ExitCode, paintDiff, printResult, printWarning } from './terminal.js';
import { readWorkloadFiles, workloadFiles } from './workload-input.js';
import { addJobsOption, withRunner, WORKLOAD_HELP, type WorkloadFlags } from './workload-runner.js';

const FORMATS = {
  text: (diff: WorkloadDiff) => diffToText(diff, paragraph),
  markdown: diffToMarkdown,
  html: diffToHtml,
  json: (diff: WorkloadDiff) => JSON.stringify(diff, null, 2),
};

interface DiffFlags extends WorkloadFlags {
  readonly toVersion?: WorkloadFlags['serverVersion'];
  readonly toCatalog?: readonly string[];
  readonly toSet?: WorkloadFlags['set'];
  readonly format: keyof typeof FORMATS;
  readonly output?: string;
  readonly exitCode?: boolean;
}

const HELP = `
--rows, --index and --drop-index change only the second side. --set and --server-version hold for both.

Examples:
  pgplan diff postgresql.log -c stats.json --to-version 18
  pgplan diff queries -c stats.json --to-catalog stats.json --to-catalog new-migrations --format markdown
  pgplan diff workload.csv -c stats.json --to-set random_page_cost=1.1 --format html -o diff.html
  pgplan diff queries -c stats.json --drop-index orders_customer_id_idx --exit-code`;

export function configure(command: Command): void {
  command
    .description('List the plans that change with another version, catalog, setting or index, worst first.')
    .argument('<workload...>', WORKLOAD_HELP)
    .option('--to-version <n>', 'the second side is this version of PostgreSQL', versionArgument)
    .option('--to-catalog <file>', 'the second side has this catalog; repeatable, as --catalog is', repeated(String))
    .option('--to-set <name=value>', 'the second side has this setting; repeatable', repeated(settingArgument))
    .addOption(formatOption(...Object.keys(FORMATS)))
    .option('-o, --output <file>', 'where to write; default: standard output')
    .option('--exit-code', 'exit with 1 if a plan changes, and with 2 if a statement has none on either side')
    .addOption(searchOption());
  addJobsOption(addPlanningOptions(command)).addHelpText('after', HELP).action(run);
}

async function run(given: readonly string[], flags: DiffFlags): Promise<void> {
  const { catalog: files, toVersion, toCatalog, toSet, rows, index, dropIndex, format, output } = flags;
  const hasOtherCatalog = [toCatalog, rows, index, dropIndex].some(Boolean);
  if (!hasOtherCatalog && !toVersion && !toSet) {
    const hint = 'Give --to-version, --to-catalog, --to-set, --rows, --index or --drop-index.';
    throw new PgplanError('input', 'there is nothing to compare with', hint);
  }
  planOptionsOf(flags);
  const catalog = await readCatalog({ catalog: files }, given);
  let other: Catalog | undefined;
  if (hasOtherCatalog) other = withWhatIf(toCatalog ? await readCatalog({ catalog: toCatalog }) : catalog, flags);
  const workload = await readWorkloadFiles(workloadFiles(given, [...(files ?? []), ...(toCatalog ?? [])]));
  const to = { serverVersion: toVersion, catalog: other, settings: new Map(toSet) };
  const [diff, printed] = withRunner(
    workload,
    catalog,
    flags,
    (runner) => [diffWith(runner, to), runner.warnings] as const,
  );

  const text = FORMATS[format](diff);
  if (output !== undefined && output !== '-') writeFileAtomically(output, `${text}\n`);
  else printResult(format === 'text' ? paintDiff(text) : text);
  diff.warnings.filter((warning) => !printed.includes(warning)).forEach(printWarning);
  for (const { name, warnings } of diff.statements) for (const warning of warnings) printWarning(`${name}: ${warning}`);

  const failed = diff.statements.filter(({ errorBefore, errorAfter }) => errorBefore !== null && errorAfter !== null);
  if (failed.length > 0 && format !== 'text')
    printWarning(`could not plan ${failed.length} of the statements on either side`);
  if (failed.length === diff.statements.length || (flags.exitCode && failed.length > 0))
    process.exitCode = ExitCode.badInput;
  else if (flags.exitCode && diff.statements.some(({ changed }) => changed)) process.exitCode = ExitCode.checkFailed;
}
