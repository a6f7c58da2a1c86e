import { type Advice, AS_GOOD } from '../advise/advice.js';
import type { Comparison, FinishedSearch, SkippedSearch } from '../compare/compare.js';
import { comparisonNotes, figure, orderText, searchLabel } from '../compare/wording.js';
import { bar, html, type Markup } from './html.js';

/** A longer join order is cut to one line until it is opened. */
const LONG_ORDER = 60;

/**
 * The advice has more time than each search, and may know a plan that none of those that finished has found. That one is
 * then the measure, and the common costs, which know only the searches' orders, are left out.
 */
function measuredAgainst(comparison: Comparison, { verdict, bestCost }: Advice): Comparison | null {
  const isOutdone = (row: FinishedSearch | SkippedSearch): boolean =>
    row.skipped !== null || bestCost * AS_GOOD < row.cost;
  if (verdict === 'illusory' || !comparison.searches.every(isOutdone)) return null;
  const searches = comparison.searches.map((row) =>
    row.skipped === null ? { ...row, ratio: row.cost / bestCost } : row,
  );
  return { ...comparison, searches, estimatesDiffer: false };
}

export function searchSection(compared: Comparison, advice: Advice): Markup {
  const outdone = measuredAgainst(compared, advice);
  const comparison = outdone ?? compared;
  const { searches, estimatesDiffer } = comparison;
  const fairRatio = (row: FinishedSearch): number => (estimatesDiffer ? row.commonRatio : row.ratio);
  const worst = Math.max(...searches.map((row) => (row.skipped === null ? fairRatio(row) : 0)));
  const number = (label: string, value: number, decimals = 2): Markup =>
    html`<td class="number" data-label="${label}">${figure(value, decimals)}</td>`;
  const headings = ['Cost', 'Ratio', ...(estimatesDiffer ? ['Common cost', 'Ratio'] : [])];

  const cells = (row: FinishedSearch | SkippedSearch): Markup => {
    if (row.skipped !== null)
      return html`<td class="note" colspan="${headings.length + 3}">Skipped: ${row.skipped}</td>`;
    const order = row.joinOrders.map(orderText).join('; ');
    return html`${number('cost', row.cost)}${number('ratio', row.ratio)}
      ${estimatesDiffer && [number('common cost', row.commonCost), number('ratio', row.commonRatio)]}
      <td class="share">${bar(fairRatio(row) / worst, fairRatio(row) < 1.005 ? 'good' : 'cost')}</td>
      ${number('ms', row.ms, 1)}
      <td class="order">
        ${order.length > LONG_ORDER ? html`<details><summary>${order}</summary></details>` : order}
      </td>`;
  };
  return html`<div class="scroll fitted">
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
    ${outdone && html`<p>No search that finished here found the best plan, which costs ${figure(advice.bestCost, 2)}. The ratios are to that plan.</p>`}
    ${comparisonNotes(comparison).map((note) => html`<p class="note">${note}</p>`)}`;
}
