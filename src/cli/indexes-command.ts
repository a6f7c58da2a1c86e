import { type Command, InvalidArgumentError } from 'commander';
import { PgplanError } from '../support/errors.js';
import { chooseIndexes, type IndexAdvice } from '../tools/indexes/indexes.js';
import { indexPage } from '../tools/indexes/page.js';
import { adviceScript, adviceText } from '../tools/indexes/wording.js';
import { addPlanningOptions, formatOption, numberArgument } from './options.js';
import { paragraph } from './paragraph.js';
import { printResult, printWarning } from './terminal.js';
import { addJobsOption, withWorkload, WORKLOAD_HELP, type WorkloadFlags } from './workload-runner.js';

const FORMATS = {
  text: (advice: IndexAdvice) => adviceText(advice, paragraph),
  sql: adviceScript,
  json: (advice: IndexAdvice) => JSON.stringify(advice, null, 2),
  html: indexPage,
};

interface IndexFlags extends WorkloadFlags {
  readonly budget?: number;
  readonly effort?: number;
  readonly format: keyof typeof FORMATS;
}

const SIZE_UNITS = ['b', 'kb', 'mb', 'gb', 'tb'];

const HELP = `
Nothing is built or run: each candidate is judged by planning the workload with it.

Examples:
  pgplan indexes queries --catalog stats.json
  pgplan indexes postgresql.log --catalog stats.json --budget 2GB --format sql > indexes.sql
  pgplan indexes statements.csv --catalog stats.json --format html > indexes.html`;

function sizeArgument(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([a-z]+)$/.exec(text.toLowerCase()) ?? [];
  if (text === '0') return 0;
  if (!SIZE_UNITS.includes(unit)) throw new InvalidArgumentError('It takes a size such as 800kB, 500MB or 2GB.');
  return Number(amount) * 1024 ** SIZE_UNITS.indexOf(unit);
}

export function configure(command: Command): void {
  command
    .description(
      'Choose the indexes that lower the cost of a whole workload most, and name those that it does not need.',
    )
    .argument('<workload...>', WORKLOAD_HELP)
    .option(
      '--budget <size>',
      'the most that new indexes may take: 500MB, 2GB; default: until gains turn small',
      sizeArgument,
    )
    .option('--effort <factor>', 'search this many times as long (default: 1)', numberArgument)
    .addOption(formatOption(...Object.keys(FORMATS)));
  addJobsOption(addPlanningOptions(command)).addHelpText('after', HELP).action(run);
}

async function run(given: readonly string[], flags: IndexFlags): Promise<void> {
  const { budget: budgetBytes, effort, format } = flags;
  const { advice, common } = await withWorkload(given, flags, (runner, onStage) => ({
    advice: chooseIndexes(runner, { budgetBytes, effort, onStage }),
    common: runner.warnings,
  }));
  for (const { name, description } of advice.failures) printWarning(`${name} is left out: ${description}`);
  if (advice.statements.length === 0) throw new PgplanError('input', 'no statement of the workload could be planned');
  for (const warning of advice.warnings) if (!common.includes(warning)) printWarning(warning);
  printResult(FORMATS[format](advice));
}
