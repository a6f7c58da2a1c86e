// How the command prints advice.
import { explain } from '../explain/explain.js';
import type { Advice } from '../tools/advise/advice.js';
import { sqlComment } from '../tools/advise/script.js';
import {
  adviceNotes,
  causeLines,
  caveat,
  figureRows,
  hasAdvice,
  headline,
  misestimateLines,
  timeCells,
} from '../tools/advise/wording.js';
import { figure } from '../tools/compare/wording.js';
import { paragraph } from './paragraph.js';
import { painterFor } from './terminal.js';

export type AdviceFormat = 'text' | 'json' | 'sql';

/** The first column is set to the left, and the others to the right. */
export function columns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, i) => rows.reduce((widest, cells) => Math.max(widest, cells[i].length), 0));
  return rows.map((cells) =>
    cells
      .map((cell, i) => `  ${i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i])}`)
      .join('')
      .trimEnd(),
  );
}

export function section(title: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [[painterFor(process.stdout)('bold', `${title}:`), ...lines].join('\n')] : [];
}

const prose = (text: string): string => `  ${paragraph(text, '    ')}`;

function adviceText(advice: Advice, withPlans: boolean): string {
  const paint = painterFor(process.stdout);
  const advised = hasAdvice(advice);
  const figures = figureRows(advice).map((row) => [row.label, figure(row.cost, 2), ...timeCells(row)]);
  const misestimates = misestimateLines(advice).flatMap(({ text, fix }) => [
    prose(text),
    ...fix.map((sql) => `      ${sql}`),
  ]);
  return [
    paint('bold', headline(advice)),
    columns([['', 'cost', 'planning', 'execution'], ...figures]).join('\n'),
    ...section('Wrong estimates', misestimates),
    ...section(advised || advice.verdict === 'out-of-reach' ? 'Cause' : 'Limits met', causeLines(advice).map(prose)),
    ...section('Advice', advised ? [advice.script] : []),
    ...advice.alternatives.flatMap(({ kind, script }) => section(`Alternative (${kind})`, [script])),
    ...section('Notes', adviceNotes(advice).map(prose)),
    ...section("PostgreSQL's plan", withPlans ? [explain({ plan: advice.baselinePlan })] : []),
    ...section('Advised plan', withPlans && advised ? [explain({ plan: advice.advisedPlan })] : []),
    paint('dim', caveat(advice)),
  ].join('\n\n');
}

export function renderAdvice(advice: Advice, format: AdviceFormat, withPlans: boolean): string {
  if (format === 'text') return adviceText(advice, withPlans);
  if (format === 'json')
    return JSON.stringify(withPlans ? advice : { ...advice, baselinePlan: undefined, advisedPlan: undefined }, null, 2);
  // Pasting the script must commit nothing, so the commands that mend statistics are only comments.
  const misestimates = misestimateLines(advice).flatMap(({ text, fix }) => [text, ...fix.map((sql) => `  ${sql}`)]);
  return [...[headline(advice), ...misestimates, caveat(advice)].map(sqlComment), advice.script].join('\n');
}
