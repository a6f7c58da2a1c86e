import type { Comparison, FinishedSearch, SkippedSearch } from '../compare/compare.js';
import { comparisonNotes, figure, orderText, searchLabel } from '../compare/wording.js';
import { bar, html, type Markup } from './html.js';

/** A longer join order is cut to one line until it is opened. */
const LONG_ORDER = 60;

export function searchSection(comparison: Comparison): Markup {
  const { searches, estimatesDiffer } = comparison;
  const fairRatio = (row: FinishedSearch): number => (estimatesDiffer ? row.commonRatio : row.ratio);
  const worst = Math.max(...searches.map((row) => (row.skipped === null ? fairRatio(row) : 0)));
  const numbers = (...cells: string[]): Markup[] => cells.map((cell) => html`<td class="number">${cell}</td>`);
  const headings = ['Cost', 'Ratio', ...(estimatesDiffer ? ['Common cost', 'Ratio'] : [])];

  const cells = (row: FinishedSearch | SkippedSearch): Markup => {
    if (row.skipped !== null)
      return html`<td class="note" colspan="${headings.length + 3}">Skipped: ${row.skipped}</td>`;
    const order = row.joinOrders.map(orderText).join('; ');
    return html`${numbers(figure(row.cost, 2), figure(row.ratio, 2))}
      ${estimatesDiffer && numbers(figure(row.commonCost, 2), figure(row.commonRatio, 2))}
      <td class="share">${bar(fairRatio(row) / worst, fairRatio(row) < 1.005 ? 'good' : 'cost')}</td>
      ${numbers(figure(row.ms, 1))}
      <td class="order">
        ${order.length > LONG_ORDER ? html`<details><summary>${order}</summary></details>` : order}
      </td>`;
  };
  return html`<div class="scroll">
      <table class="searches">
        <thead>
          <tr>
            <th scope="col">Search</th>
            ${headings.map((heading) => html`<th scope="col" class="number">${heading}</th>`)}
            <td></td>
            <th scope="col" class="number">ms</th>
            <th scope="col">Join order</th>
          </tr>
        </thead>
        <tbody>
          ${searches.map(
            (row) =>
              html`<tr>
                <th scope="row">${searchLabel(row)}</th>
                ${cells(row)}
              </tr>`,
          )}
        </tbody>
      </table>
    </div>
    ${comparisonNotes(comparison).map((note) => html`<p class="note">${note}</p>`)}`;
}
