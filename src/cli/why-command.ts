import type { Command } from 'commander';
import { whySql } from '../tools/why/why.js';
import { withInput } from './input.js';
import {
  addPlanningOptions,
  addSqlInput,
  formatOption,
  type PlanningFlags,
  repeated,
  type SqlFlags,
} from './options.js';
import { withProgress } from './progress.js';
import { printResult, printWarning } from './terminal.js';
import { whyText } from './why-text.js';

interface WhyFlags extends PlanningFlags, SqlFlags {
  readonly hint?: string;
  readonly table?: readonly string[];
  readonly plans?: boolean;
  readonly format: 'text' | 'json';
}

const HELP = `
Nothing is run. An index that could be used is costed by planning the statement again with it forced.

Examples:
  pgplan why "SELECT * FROM orders WHERE placed_at::date = '2024-05-01'" --catalog stats.json
  pgplan why -f report.sql -c stats.json --table orders --plans
  pgplan why -f report.sql -c stats.json --hint "NestLoop(c o) IndexScan(o)"`;

export function configure(command: Command): void {
  addSqlInput(command)
    .description('Say for each table why each index is not used, or why the plan is not the one that you expected.')
    .option('--hint <hints>', 'the plan that you expected, as pg_hint_plan or pg_plan_advice would be told it')
    .option('--table <name>', 'explain only this table or alias; repeatable', repeated(String))
    .option('--plans', 'also print the plan behind each cost')
    .addOption(formatOption('text', 'json'));
  addPlanningOptions(command).addHelpText('after', HELP).action(run);
}

async function run(argument: string | undefined, flags: WhyFlags): Promise<void> {
  const { hint, table: tables, plans = false, format } = flags;
  const why = await withInput(argument, flags, ({ sql, catalog, options }) =>
    withProgress((onProgress) => whySql(sql, catalog, { ...options, hint, tables, onProgress })),
  );
  printResult(format === 'json' ? JSON.stringify(why, null, 2) : whyText(why, plans));
  why.warnings.forEach(printWarning);
}
