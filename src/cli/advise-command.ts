import { type Command, Option } from 'commander';
import { readQuery } from '../planner/script.js';
import { PgplanError } from '../support/errors.js';
import type { Advice } from '../tools/advise/advice.js';
import { adviseSql } from '../tools/advise/advise.js';
import { ADVISE_DEFAULTS, type InquiryOptions } from '../tools/advise/inquiry.js';
import type { RemedyKind } from '../tools/advise/remedies/remedy.js';
import { refuseUnsafe } from '../tools/advise/verify/stopwatch.js';
import { verifyQuery } from '../tools/advise/verify/verify.js';
import { adviseRunner } from '../tools/advise/workload/advise-workload.js';
import { type AdviceFormat, renderAdvice } from './advice-text.js';
import { readTextFile } from './files.js';
import { withInput } from './input.js';
import {
  addPlanningOptions,
  addSqlInput,
  durationArgument,
  formatOption,
  numberArgument,
  type SqlFlags,
} from './options.js';
import { withProgress } from './progress.js';
import { printNotice, printResult, printWarning } from './terminal.js';
import { renderWorkloadAdvice } from './workload-advice-text.js';
import { addJobsOption, withWorkload, WORKLOAD_HELP, type WorkloadFlags } from './workload-runner.js';

interface AdviseFlags extends WorkloadFlags, SqlFlags {
  readonly format: AdviceFormat;
  readonly minGain?: number;
  readonly executions?: number;
  readonly via?: readonly RemedyKind[];
  readonly actual?: string;
  readonly verify?: string;
  readonly runTimeout?: number;
  readonly workload?: readonly string[];
  readonly plans?: boolean;
}

const HELP = `
--verify EXECUTES the query and each candidate several times on that server, in read-only
transactions that are rolled back. It refuses writes, row locks and volatile functions.

Examples:
  pgplan advise -f report.sql --catalog stats.json
  pgplan advise -f report.sql --catalog stats.json --param 42 --format sql > faster.sql
  pgplan advise -f report.sql --catalog stats.json --actual explain-analyze.txt
  pgplan advise -f report.sql --catalog stats.json --verify postgresql://replica/shop
  pgplan advise --workload postgresql.log --catalog stats.json`;

export function configure(command: Command): void {
  const { minGain, measuredGain, workloadGain, runTimeoutMs } = ADVISE_DEFAULTS;
  const gains = `${100 * minGain}; ${100 * measuredGain} with --verify, ${100 * workloadGain} with --workload`;
  addSqlInput(command).description('Find the easiest change that makes a query, or a whole workload, faster.');
  addPlanningOptions(command)
    .addOption(formatOption('text', 'json', 'sql'))
    .option('--via <kinds>', 'the kinds of advice, of settings,rewrite,hints', (text) =>
      text.split(',').map((kind) => kind.trim()),
    )
    .option(
      '--min-gain <percent>',
      `advise nothing that saves less of the time (default: ${gains})`,
      (text) => numberArgument(text.replace(/%$/, '')) / 100,
    )
    .option('--executions <n>', 'how many executions share one plan (default: 1)', numberArgument)
    .option('--actual <file>', "learn from the query's EXPLAIN ANALYZE or auto_explain output, text or JSON")
    // A server has none of the imagined changes.
    .addOption(
      new Option(
        '--verify <connection>',
        'execute the query and the candidates on this server, and advise what is faster',
      ).conflicts(['actual', 'rows', 'index', 'dropIndex']),
    )
    .option(
      '--run-timeout <time>',
      `with --verify, cut each run off after this long (default: ${runTimeoutMs / 1000}s)`,
      durationArgument,
    )
    .addOption(
      new Option('--workload <files...>', `find the best settings for all of these: ${WORKLOAD_HELP}`).conflicts([
        'file',
        'actual',
        'verify',
        'via',
        'plans',
      ]),
    )
    .option('--plans', 'add the default and the advised plan');
  addJobsOption(command).addHelpText('after', HELP).action(run);
}

async function adviseOne(argument: string | undefined, flags: AdviseFlags): Promise<Advice> {
  const { minGain, executions, via, verify: connection, runTimeout: runTimeoutMs } = flags;
  const own: InquiryOptions = { minGain, executions, via };
  if (connection === undefined) {
    if (runTimeoutMs !== undefined) throw new PgplanError('input', '--run-timeout needs --verify');
    const actual = flags.actual === undefined ? undefined : readTextFile(flags.actual);
    return withInput(argument, flags, ({ sql, catalog, options }) =>
      withProgress((onProgress) => adviseSql(sql, catalog, { ...options, ...own, actual, onProgress })),
    );
  }
  const { source, options } = await withInput(argument, flags, (input) => {
    const query = readQuery(input.sql, input.catalog, input.options);
    refuseUnsafe(query);
    return { source: query, options: input.options };
  });
  printNotice('executing the query and its candidates on the server, read-only');
  return withProgress((onProgress) =>
    verifyQuery(source, { ...options, ...own, connection, runTimeoutMs, onProgress }),
  );
}

async function adviseAll(files: readonly string[], flags: AdviseFlags): Promise<void> {
  const [advice, printed] = await withWorkload(
    files,
    flags,
    (runner) => [adviseRunner(runner, flags), runner.warnings] as const,
  );
  printResult(renderWorkloadAdvice(advice, flags.format));
  advice.warnings.slice(printed.length).forEach(printWarning);
  for (const { name, message } of advice.failures) printWarning(`${name} is left out: ${message}`);
}

async function run(argument: string | undefined, flags: AdviseFlags): Promise<void> {
  if (flags.workload && argument !== undefined) throw new PgplanError('input', 'give either SQL or --workload');
  if (flags.workload) return adviseAll(flags.workload, flags);
  const advice = await adviseOne(argument, flags);
  printResult(renderAdvice(advice, flags.format, flags.plans ?? false));
  advice.warnings.forEach(printWarning);
}
