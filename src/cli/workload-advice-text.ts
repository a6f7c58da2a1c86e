// How the command prints the advice for a workload.
import { describeSettings } from '../tools/advise/remedies/remedy.js';
import { settingText, sqlComment } from '../tools/advise/script.js';
import { totalMs } from '../tools/advise/timing.js';
import { duration, gainText } from '../tools/advise/wording.js';
import type { StatementOutcome, WorkloadAdvice } from '../tools/advise/workload/advise-workload.js';
import { figure } from '../tools/compare/wording.js';
import { type AdviceFormat, columns, section } from './advice-text.js';
import { painterFor } from './terminal.js';

const MOST_LISTED = 20;
const CAVEAT = "These times are estimated from the planner's costs. Measure the statements that change.";

function headline({ settings, before, after }: WorkloadAdvice): string {
  if (Object.keys(settings).length === 0)
    return 'Nothing to gain: no join-search settings make this workload clearly faster.';
  return `With ${describeSettings(settings)} this workload is about ${gainText(totalMs(before), totalMs(after), 'faster')}.`;
}

function listing(title: string, statements: readonly StatementOutcome[]): string[] {
  if (statements.length === 0) return [];
  const rows = statements
    .slice(0, MOST_LISTED)
    .map(({ name, weight, before, after }) => [
      name,
      figure(weight),
      ...[before, after].map((time) => duration(totalMs(time))),
    ]);
  const more = statements.length - MOST_LISTED;
  return section(title, [
    ...columns([['statement', 'calls', 'a call now', 'then'], ...rows]),
    ...(more > 0 ? [`  and ${figure(more)} more, which --format json lists`] : []),
  ]);
}

export function renderWorkloadAdvice(advice: WorkloadAdvice, format: AdviceFormat): string {
  if (format === 'json') return JSON.stringify(advice, null, 2);
  const commands = Object.entries(advice.settings).map(([name, value]) => `SET ${name} = ${settingText(value)};`);
  if (format === 'sql') return [sqlComment(headline(advice)), sqlComment(CAVEAT), ...commands].join('\n');

  const paint = painterFor(process.stdout);
  const { before, after, statements } = advice;
  const that = (change: StatementOutcome['change']): StatementOutcome[] =>
    statements.filter((each) => each.change === change);
  const totals = Object.entries(commands.length > 0 ? { now: before, 'with the advice': after } : { now: before });
  return [
    paint('bold', headline(advice)),
    columns([
      [`${figure(statements.length)} ${statements.length === 1 ? 'statement' : 'statements'}`, 'planning', 'execution'],
      ...totals.map(([label, time]) => [label, duration(time.planningMs), duration(time.executionMs)]),
    ]).join('\n'),
    ...section(
      'Advice',
      commands.length > 0
        ? [...commands, sqlComment("To keep it, put ALTER ROLE and the application's role before each SET.")]
        : [],
    ),
    ...listing('Faster', that('gains')),
    ...listing('Slower', that('loses').reverse()),
    paint('dim', CAVEAT),
  ].join('\n\n');
}
