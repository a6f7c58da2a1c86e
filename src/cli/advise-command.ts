import type { Command } from 'commander';
import { explain } from '../explain/explain.js';
import { type Advice, ADVISE_DEFAULTS, adviseSql } from '../tools/advise/advise.js';
import { sqlComment } from '../tools/advise/script.js';
import { adviceNotes, causeLines, ESTIMATES_CAVEAT, hasAdvice, headline } from '../tools/advise/wording.js';
import { figure } from '../tools/compare/wording.js';
import { withInput } from './input.js';
import {
  addPlanningOptions,
  addSqlInput,
  formatOption,
  numberArgument,
  type PlanningFlags,
  type SqlFlags,
} from './options.js';
import { paragraph } from './paragraph.js';
import { withProgress } from './progress.js';
import { painterFor, printResult, printWarning } from './terminal.js';

interface AdviseFlags extends PlanningFlags, SqlFlags {
  readonly format: 'text' | 'json' | 'sql';
  readonly minGain: number;
  readonly plans?: boolean;
}

const EXAMPLES = `
Examples:
  pgplan advise -f report.sql --catalog stats.json
  pgplan advise -f report.sql --catalog stats.json --param 42 --plans
  pgplan advise -f report.sql --catalog stats.json --format sql > faster.sql`;

export function configure(command: Command): void {
  addSqlInput(command).description('Find out whether a query loses to the join search, and what to do about it.');
  addPlanningOptions(command)
    .addOption(formatOption('text', 'json', 'sql'))
    .option(
      '--min-gain <percent>',
      'advise nothing that saves less of the cost',
      (text) => numberArgument(text.replace(/%$/, '')),
      ADVISE_DEFAULTS.minGain * 100,
    )
    .option('--plans', 'add the default and the advised plan')
    .addHelpText('after', EXAMPLES)
    .action(run);
}

function costLines(advice: Advice): string[] {
  const costs: [string, number][] = [["PostgreSQL's plan", advice.baselineCost]];
  if (hasAdvice(advice)) costs.push(['with the advice', advice.advisedCost]);
  if (advice.causes.length > 0) costs.push(['best plan found', advice.bestCost]);
  const width = Math.max(...costs.map(([, cost]) => figure(cost, 2).length));
  return costs.map(([label, cost]) => `  ${label.padEnd(19)}${figure(cost, 2).padStart(width)}`);
}

function adviceText(advice: Advice, withPlans: boolean): string {
  const paint = painterFor(process.stdout);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [[paint('bold', `${title}:`), ...lines].join('\n')] : [];
  const prose = (lines: readonly string[]): string[] => lines.map((line) => `  ${paragraph(line, '    ')}`);
  const advised = hasAdvice(advice);
  return [
    paint('bold', headline(advice)),
    ...section('Estimated cost', costLines(advice)),
    ...section(advised || advice.verdict === 'out-of-reach' ? 'Cause' : 'Limits met', prose(causeLines(advice))),
    ...section('Advice', advised ? [advice.script] : []),
    ...section('Notes', prose(adviceNotes(advice))),
    ...section("PostgreSQL's plan", withPlans ? [explain({ plan: advice.baselinePlan })] : []),
    ...section('Advised plan', withPlans && advised ? [explain({ plan: advice.advisedPlan })] : []),
    paint('dim', ESTIMATES_CAVEAT),
  ].join('\n\n');
}

function render(advice: Advice, { format, plans = false }: AdviseFlags): string {
  if (format === 'text') return adviceText(advice, plans);
  if (format === 'sql') return [sqlComment(headline(advice)), sqlComment(ESTIMATES_CAVEAT), advice.script].join('\n');
  return JSON.stringify(plans ? advice : { ...advice, baselinePlan: undefined, advisedPlan: undefined }, null, 2);
}

async function run(argument: string | undefined, flags: AdviseFlags): Promise<void> {
  const advice = await withInput(argument, flags, ({ sql, catalog, options }) =>
    withProgress((onProgress) => adviseSql(sql, catalog, { ...options, minGain: flags.minGain / 100, onProgress })),
  );
  printResult(render(advice, flags));
  advice.warnings.forEach(printWarning);
}
