import { markedLines } from '../check/plan-diff.js';
import type { StatementDiff, WorkloadDiff } from './diff.js';
import {
  callsText,
  causeCounts,
  caveats,
  changeText,
  costText,
  errorOf,
  hasCausesToName,
  headline,
  sectionsOf,
} from './wording.js';

function heading(statement: StatementDiff, { rankedBy }: WorkloadDiff): string {
  const { name, file, line, costBefore, costAfter } = statement;
  const calls = rankedBy === 'load' ? `, ${callsText(statement)}` : '';
  return `${name}  cost ${costText(costBefore)} -> ${costText(costAfter)} (${changeText(statement)})${calls}  ${file}:${line}`;
}

const indented = (lines: readonly string[]): string[] =>
  lines.flatMap((line) => line.split('\n')).map((line) => `    ${line}`);

/** `wrap` breaks a paragraph into lines. */
export function diffToText(diff: WorkloadDiff, wrap: (paragraph: string) => string): string {
  const { changed, recosted, failed } = sectionsOf(diff);
  const causes = causeCounts(diff);
  const namesCauses = hasCausesToName(diff);
  const blocks = changed.map((statement) => [
    heading(statement, diff),
    ...indented([
      ...(namesCauses ? statement.causes.map(({ description }) => `cause: ${description}`) : []),
      ...(errorOf(statement) === null ? markedLines(statement.alignment) : [`error: ${errorOf(statement)}`]),
    ]),
  ]);
  if (recosted.length > 0)
    blocks.push(['The same shape at another cost:', ...indented(recosted.map((each) => heading(each, diff)))]);
  if (failed.length > 0)
    blocks.push(['Not planned:', ...indented(failed.map((each) => `${each.name}: ${errorOf(each)}`))]);
  if (namesCauses && changed.length > 1 && causes.length > 0)
    blocks.push(['Causes:', ...indented(causes.map(([description, plans]) => `${plans.padStart(9)}  ${description}`))]);
  const notes = changed.length + recosted.length > 0 || !diff.costsComparable ? caveats(diff) : [];
  return [headline(diff), ...blocks.map((lines) => lines.join('\n')), ...notes.map((note) => wrap(note))].join('\n\n');
}
