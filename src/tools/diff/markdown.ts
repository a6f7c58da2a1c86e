import { markedLines } from '../check/plan-diff.js';
import { figure } from '../compare/wording.js';
import type { StatementDiff, WorkloadDiff } from './diff.js';
import { caveats, changeText, costText, errorOf, hasCausesToName, headline, sectionsOf } from './wording.js';

/** GitHub refuses a comment of over 65,536 characters. */
const MOST_CHARACTERS = 60_000;
const MOST_ROWS = 50;

/** As character references, the marks are text in a table and in HTML alike, and mention nobody. */
function escaped(text: string): string {
  return text
    .replace(/[\r\n]+/g, ' ')
    .replace(/[\\`*[\]<>&|~$!@#]|(?<![a-z\d])_|_(?![a-z\d])|:(?=\/)/gi, (mark) => `&#${mark.charCodeAt(0)};`);
}

function fenced(language: string, text: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most, { length }) => Math.max(most, length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

function table(statements: readonly StatementDiff[], { rankedBy }: WorkloadDiff): string {
  const row = (name: string, calls: string, ...costs: string[]): string =>
    `| ${[name, ...(rankedBy === 'load' ? [calls] : []), ...costs].join(' | ')} |`;
  const rows = statements.slice(0, MOST_ROWS).map((statement) => {
    const { name, weight, costBefore, costAfter } = statement;
    return row(
      escaped(name.slice(0, 120)),
      figure(weight),
      costText(costBefore),
      costText(costAfter),
      changeText(statement),
    );
  });
  const more = statements.length - rows.length;
  return [
    row('statement', 'calls', 'cost before', 'cost after', 'change'),
    row('---', '---:', '---:', '---:', '---:'),
    ...rows,
    ...(more > 0 ? ['', `And ${figure(more)} more.`] : []),
  ].join('\n');
}

function details(statement: StatementDiff, namesCauses: boolean): string {
  const { name, changed, file, line, alignment, warnings } = statement;
  const summary = changed ? changeText(statement) : 'not planned';
  const causes = namesCauses ? statement.causes : [];
  const error = errorOf(statement);
  const points = [...causes.map(({ description }) => description), ...warnings.map((warning) => `Warning: ${warning}`)];
  return [
    `<details><summary>${escaped(name)} (${summary}, ${escaped(file)}:${line})</summary>`,
    ...(points.length > 0 ? [points.map((point) => `- ${escaped(point)}`).join('\n')] : []),
    error === null ? fenced('diff', markedLines(alignment).join('\n')) : fenced('', error),
    '</details>',
  ].join('\n\n');
}

/** A comment for a pull request. The plans that do not fit into one are left out, from the end. */
export function diffToMarkdown(diff: WorkloadDiff): string {
  const { changed, recosted, failed } = sectionsOf(diff);
  const opening = [`### ${headline(diff)}`, ...(changed.length > 0 ? [table(changed, diff)] : [])];
  const closing = [
    ...(recosted.length > 0 ? ['The same shape at another cost:', table(recosted, diff)] : []),
    ...diff.warnings.map((warning) => `Warning: ${escaped(warning)}`),
    ...caveats(diff).map(escaped),
  ];
  const namesCauses = hasCausesToName(diff);
  const all = [...changed, ...failed].map((statement) => details(statement, namesCauses));
  let room = MOST_CHARACTERS - [...opening, ...closing].join('\n\n').length;
  const shown = all.filter(({ length }) => (room -= length + 2) >= 0);
  const omitted =
    shown.length < all.length
      ? [`${figure(all.length - shown.length)} more did not fit; \`--format html\` has them all.`]
      : [];
  return [...opening, ...shown, ...omitted, ...closing].join('\n\n');
}
