import type { Advice } from '../advise/advice.js';
import {
  adviceNotes,
  causeLines,
  caveat,
  type FigureRow,
  figureRows,
  hasAdvice,
  misestimateLines,
  timeCells,
} from '../advise/wording.js';
import { figure } from '../compare/wording.js';
import { bar, code, html, type Markup } from './html.js';

export function adviceSection(advice: Advice): Markup {
  const rows = figureRows(advice);
  const dearest = Math.max(...rows.map(({ cost }) => cost));
  const row = (each: FigureRow, i: number): Markup =>
    html`<tr>
      <th scope="row">${each.label[0].toUpperCase() + each.label.slice(1)}</th>
      ${[...timeCells(each), figure(each.cost, 2)].map((cell) => html`<td class="number">${cell}</td>`)}
      <td class="wide">${bar(each.cost / dearest, i === 0 ? 'cost' : 'good')}</td>
    </tr>`;
  return html`<table class="costs" aria-label="Estimated times and costs">
      <tr>
        <td></td>
        ${['Planning', 'Execution', 'Cost'].map((heading) => html`<th scope="col" class="number">${heading}</th>`)}
        <td class="wide"></td>
      </tr>
      ${rows.map(row)}
    </table>
    ${misestimateLines(advice).map(
      ({ text, fix }) =>
        html`<p>${text}</p>
          ${fix.length > 0 && code(fix.join('\n'), 'the commands')}`,
    )}
    ${causeLines(advice).map((line) => html`<p>${line}</p>`)}
    ${hasAdvice(advice) && code(advice.script, 'the advised script')}
    ${advice.alternatives.map(
      ({ kind, script }) =>
        html`<p>Alternative (${kind}):</p>
          ${code(script, 'the alternative script')}`,
    )}
    <p class="note">${[...adviceNotes(advice), caveat(advice)].join(' ')}</p>`;
}
