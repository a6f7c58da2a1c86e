import type { Command } from 'commander';
import { casesToJunit } from '../tools/check/junit.js';
import { type Case, casesOf, countCases } from '../tools/check/outcome.js';
import { DEFAULT_RULES, OPTIONAL_RULES, type OptionalRule, readRuleOptions } from '../tools/check/rules.js';
import { readCatalog } from './catalog-input.js';
import { checkFiles } from './check-files.js';
import { addPlanningOptions, formatOption, numberArgument, planOptionsOf, searchOption } from './options.js';
import { ExitCode, paintDiff, painterFor, printResult, printWarning } from './terminal.js';
import { BASELINE_SUFFIX, workloadFiles } from './workload-input.js';
import { addJobsOption, WORKLOAD_HELP, type WorkloadFlags } from './workload-runner.js';

interface CheckFlags extends WorkloadFlags {
  readonly update?: boolean;
  readonly tolerance: number;
  readonly failOn?: readonly OptionalRule[];
  readonly largeTableRows: number;
  readonly format: 'text' | 'json' | 'junit';
}

const HELP = `
Rules for --fail-on:
  shape         the tree of nodes, tables and indexes changed
  whole-scan    a large table is newly read from end to end
  search-limit  the query newly crosses a collapse limit or geqo_threshold

Exit code: 0 all passed, 1 a check failed, 2 a file or a statement could not be checked.

Examples:
  pgplan check queries --catalog stats.json --update
  pgplan check queries --catalog stats.json --tolerance 25 --fail-on whole-scan,search-limit
  pgplan check queries/*.sql --catalog stats.json --format junit > plans.xml`;

export function configure(command: Command): void {
  command
    .description(`Compare the plans of SQL files with the baselines beside them (NAME${BASELINE_SUFFIX}).`)
    .argument('<files...>', WORKLOAD_HELP)
    .option('-u, --update', 'write the baselines instead of checking them')
    .option('--tolerance <percent>', 'how far the cost may rise', percentArgument, DEFAULT_RULES.tolerancePercent)
    .option('--fail-on <rules>', `also fail on: ${OPTIONAL_RULES.join(', ')}`, ruleList)
    .option('--large-table-rows <rows>', 'what whole-scan calls large', numberArgument, DEFAULT_RULES.largeTableRows)
    .addOption(formatOption('text', 'json', 'junit'))
    .addOption(searchOption());
  addJobsOption(addPlanningOptions(command)).addHelpText('after', HELP).action(run);
}

function percentArgument(text: string): number {
  return numberArgument(text.replace(/%$/, ''));
}

function ruleList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((rule) => rule.trim())];
}

const STATUS_STYLES = { passed: 'green', failed: 'red', error: 'red', written: 'cyan', unchanged: 'dim' } as const;

function caseText({ label, status, details, hasChanged }: Case): string {
  const paint = painterFor(process.stdout);
  const lines = details.map((line) => paintDiff(`    ${line}`));
  const note = status === 'passed' && hasChanged ? paint('dim', ' (differs from the baseline, within the rules)') : '';
  return [`${paint(STATUS_STYLES[status], status.padEnd(9))} ${label}${note}`, ...lines].join('\n');
}

async function run(given: readonly string[], flags: CheckFlags): Promise<void> {
  const { tolerance: tolerancePercent, failOn, largeTableRows, format, update = false } = flags;
  planOptionsOf(flags);
  const rules = readRuleOptions({ tolerancePercent, failOn, largeTableRows });
  const catalog = await readCatalog(flags, given);
  const { files, warnings } = await checkFiles(workloadFiles(given, flags.catalog), catalog, flags, rules, update);

  const cases = files.flatMap(casesOf);
  for (const { label, warnings } of cases) for (const warning of warnings) printWarning(`${label}: ${warning}`);
  const counts = countCases(cases);
  const exitCode = counts.has('error')
    ? ExitCode.badInput
    : counts.has('failed')
      ? ExitCode.checkFailed
      : ExitCode.done;
  process.exitCode = exitCode;
  const totals = [...counts].map(([status, count]) => `${count} ${status === 'error' ? 'not checked' : status}`);
  if (format === 'json') printResult(JSON.stringify({ passed: exitCode === ExitCode.done, warnings, files }, null, 2));
  else if (format === 'junit') printResult(casesToJunit(cases, warnings));
  else printResult([...cases.map(caseText), '', totals.join(', ')].join('\n'));
}
