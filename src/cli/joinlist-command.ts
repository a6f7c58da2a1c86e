import type { Command } from 'commander';
import type { CollapseCut, JoinLevel, Joinlist, SpecialJoin } from '../planner/describe-joins.js';
import { describeJoins } from '../planner/plan-sql.js';
import { withInput } from './input.js';
import {
  addPlanningOptions,
  addSqlInput,
  formatOption,
  type PlanningFlags,
  searchOption,
  type SqlFlags,
} from './options.js';
import { painterFor, printResult, printWarning } from './terminal.js';
import { planInTime } from './time-limit.js';

interface JoinlistFlags extends PlanningFlags, SqlFlags {
  readonly format: 'text' | 'json';
}

const HELP = `
The search orders the items of one list freely. A nested list is joined first, on its own.

Examples:
  pgplan joinlist -f report.sql --catalog stats.json
  pgplan joinlist -f report.sql --catalog stats.json --set join_collapse_limit=12 --format json`;

export function configure(command: Command): void {
  addSqlInput(command).description('Show the joins as the search gets them: lists, outer joins, equalities and cuts.');
  addPlanningOptions(command).addOption(formatOption('text', 'json')).addOption(searchOption());
  command.addHelpText('after', HELP).action(run);
}

function joinlistText(joinlist: Joinlist): string {
  return `[${joinlist.map((item) => (typeof item === 'string' ? item : joinlistText(item))).join(', ')}]`;
}

function setText(members: readonly string[]): string {
  return `{${members.join(', ')}}`;
}

function specialJoinLines(join: SpecialJoin, position: number): string[] {
  const { type, syntacticLeft, syntacticRight, minLeft, minRight, leftStrict, commutesWith, uniqueBy } = join;
  const facts = [
    `needs ${setText(minLeft)} on the left and ${setText(minRight)} on the right`,
    `its condition is ${leftStrict ? '' : 'not '}strict for the left side`,
  ];
  if (commutesWith.length) facts.push(`may swap with ${commutesWith.map((other) => `#${other + 1}`).join(', ')}`);
  if (uniqueBy) facts.push(`may run as an inner join, with the right side unique by ${uniqueBy.join(', ')}`);
  const heading = `#${position + 1} ${setText(syntacticLeft)} ${type.toUpperCase()} JOIN ${setText(syntacticRight)}`;
  return [heading, ...facts.map((fact) => `   ${fact}`)];
}

function cutText({ setting, limit, needed, groups }: CollapseCut): string {
  return `${setting} = ${limit} joins ${groups.map(setText).join(' and ')} first; ${needed} would not cut here`;
}

function levelText({ joinlist, specialJoins, equivalenceClasses, cuts }: JoinLevel): string {
  const paint = painterFor(process.stdout);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length ? [paint('bold', `${title}:`), ...lines.map((line) => `  ${line}`)] : [];
  return [
    `${paint('bold', 'Joinlist:')} ${joinlistText(joinlist)}`,
    ...section('Special joins', specialJoins.flatMap(specialJoinLines)),
    ...section(
      'Equivalence classes',
      equivalenceClasses.map((members) => members.join(' = ')),
    ),
    ...section('Collapse cuts', cuts.map(cutText)),
  ].join('\n');
}

async function run(argument: string | undefined, flags: JoinlistFlags): Promise<void> {
  const { levels, warnings } = await withInput(argument, flags, ({ sql, catalog, options }) =>
    planInTime(options, (timed) => describeJoins(sql, catalog, timed)),
  );
  if (flags.format === 'json') printResult(JSON.stringify({ levels }, null, 2));
  else printResult(levels.map(levelText).join('\n\n') || 'The statement has no joins.');
  warnings.forEach(printWarning);
}
