import type { Command } from 'commander';
import { COMPARE_DEFAULTS, compareSql, type Comparison } from '../tools/compare/compare.js';
import { comparisonNotes, figure, orderText, searchLabel } from '../tools/compare/wording.js';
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

interface CompareFlags extends PlanningFlags, SqlFlags {
  readonly format: 'text' | 'json';
  readonly seeds: number;
}

const HELP = `
A search that runs past --timeout (${COMPARE_DEFAULTS.timeoutMs / 1000}s unless given) is reported as skipped.
A join order reads from the left, as JOINs do: "a b (c d)" joins a with b, and that with the join of c and d.

Examples:
  pgplan compare -f report.sql --catalog stats.json
  pgplan compare -f report.sql --catalog stats.json --set join_collapse_limit=30 --timeout 1min --format json`;

export function configure(command: Command): void {
  addSqlInput(command).description('Plan a statement with every join search, and set the results side by side.');
  addPlanningOptions(command)
    .addOption(formatOption('text', 'json'))
    .option('--seeds <count>', "how many seeds GEQO's spread is taken over", numberArgument, COMPARE_DEFAULTS.seeds)
    .addHelpText('after', HELP)
    .action(run);
}

function tableText({ searches, estimatesDiffer }: Comparison): string {
  const paint = painterFor(process.stdout);
  const common = (...cells: string[]): string[] => (estimatesDiffer ? cells : []);
  const heading = ['search', 'cost', 'ratio', ...common('common cost', 'ratio'), 'ms', 'join order'];
  const rows = searches.map((row) =>
    row.skipped === null
      ? [
          searchLabel(row),
          figure(row.cost, 2),
          figure(row.ratio, 2),
          ...common(figure(row.commonCost, 2), figure(row.commonRatio, 2)),
          figure(row.ms, 1),
          row.joinOrders.map(orderText).join('; '),
        ]
      : [row.name, ...heading.slice(2).map(() => '-'), `skipped: ${row.skipped}`],
  );
  const widths = heading.map((_, i) => Math.max(...[heading, ...rows].map((cells) => cells[i].length)));
  const aligned = (cell: string, i: number): string =>
    i === 0 ? cell.padEnd(widths[i]) : i === heading.length - 1 ? cell : cell.padStart(widths[i]);
  const line = (cells: readonly string[]): string => cells.map(aligned).join('  ').trimEnd();
  const lines = searches.map((row, i) => {
    if (row.skipped !== null) return paint('dim', line(rows[i]));
    return (estimatesDiffer ? row.commonRatio : row.ratio) < 1.005 ? paint('green', line(rows[i])) : line(rows[i]);
  });
  return [paint('bold', line(heading)), ...lines].join('\n');
}

async function run(argument: string | undefined, flags: CompareFlags): Promise<void> {
  const comparison = await withInput(argument, flags, ({ sql, catalog, options }) =>
    withProgress((onProgress) => compareSql(sql, catalog, { ...options, seeds: flags.seeds, onProgress })),
  );
  if (flags.format === 'json') printResult(JSON.stringify(comparison, null, 2));
  else printResult([tableText(comparison), ...comparisonNotes(comparison).map((note) => paragraph(note))].join('\n\n'));
  comparison.warnings.forEach(printWarning);
}
