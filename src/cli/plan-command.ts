import type { Command } from 'commander';
import { displayOf, explain, plansOf, type ExplainOptions } from '../explain/explain.js';
import { plansToJson } from '../explain/json.js';
import { adviceFields } from '../explain/supplied-advice.js';
import { type PlanResult, planScript } from '../planner/plan-sql.js';
import { withInput } from './input.js';
import {
  addPlanningOptions,
  addSqlInput,
  formatOption,
  type PlanningFlags,
  searchOption,
  type SqlFlags,
} from './options.js';
import { cutNotice, summaryFields, summaryLines } from './search-summary.js';
import { exitIfAllPrinted, painterFor, printDiagnostic, printNotice, printResult, printWarning } from './terminal.js';
import { planInTime } from './time-limit.js';

interface PlanFlags extends PlanningFlags, SqlFlags {
  readonly format: 'text' | 'json';
  readonly costs: boolean;
  readonly summary?: boolean;
  readonly trace?: boolean;
}

const EXAMPLES = `
Examples:
  pgplan "SELECT * FROM orders WHERE id = 7" --catalog stats.json
  pgplan -f report.sql -c stats.json --set work_mem=64MB --set join_collapse_limit=12
  pgplan -f report.sql -c stats.json --search goo --summary
  pgplan 'SELECT * FROM orders WHERE status = $1' -c stats.json --param paid
  pgplan -f report.sql -c stats.json --rows orders=50000000 --index "CREATE INDEX ON orders (status)"
  pgplan -c schema.sql --format json < report.sql`;

export function configure(command: Command): void {
  addSqlInput(command).description('Print the plan that PostgreSQL would choose, from a statistics file.');
  addPlanningOptions(command)
    .addOption(formatOption('text', 'json'))
    .option('--no-costs', 'leave out costs, rows and widths')
    .addOption(searchOption())
    .option('--summary', "add the planning time and each join search's figures")
    .option('--trace', "show the join search's steps on standard error")
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function planText(result: PlanResult, options: ExplainOptions, summary: boolean): string {
  const paint = painterFor(process.stdout);
  const plan = explain(result, options)
    .replace(/ {2}\(cost=[\d.]+ rows=\d+ width=\d+\)$/gm, (estimates) => paint('dim', estimates))
    .replace(/Disabled: true$/gm, (line) => paint('yellow', line));
  return [plan, ...(summary ? summaryLines(result) : [])].join('\n');
}

/** Several plans in JSON make one array, so that the output stays one document. */
function render(results: readonly PlanResult[], options: ExplainOptions, summary: boolean): string {
  if (!results.every((result) => displayOf(result, options).format === 'json')) {
    return results.map((result) => planText(result, options, summary)).join('\n\n');
  }
  return plansToJson(
    results.flatMap((result) =>
      plansOf(result).map((plan) => ({
        plan,
        display: displayOf(result, options),
        extra: { ...adviceFields(result), ...(summary && plan === result.plan ? summaryFields(result) : {}) },
      })),
    ),
  );
}

async function run(argument: string | undefined, flags: PlanFlags, command: Command): Promise<void> {
  const trace = flags.trace ? printDiagnostic : undefined;
  const results = await withInput(argument, flags, ({ sql, catalog, options }) =>
    planInTime({ ...options, trace }, (timed) => planScript(sql, catalog, timed)),
  );
  // What the command line leaves open, a leading EXPLAIN (...) decides.
  const format = command.getOptionValueSource('format') === 'default' ? undefined : flags.format;
  printResult(render(results, { format, costs: flags.costs ? undefined : false }, flags.summary ?? false));
  new Set(results.flatMap((result) => result.warnings)).forEach(printWarning);
  results.forEach(({ collapseCuts }, i) => {
    if (collapseCuts.length) printNotice((results.length > 1 ? `statement ${i + 1}: ` : '') + cutNotice(collapseCuts));
  });
  exitIfAllPrinted();
}
