import type { IndexVerdict, TableVerdict, Why } from '../why/result.js';
import { accessText, closingLines, newIndexText, tableName, tellingIndexes, verdictText } from '../why/wording.js';
import { code, html, type Markup } from './html.js';

export const WHY_STYLE = `
.why { padding: 5px 0; overflow-wrap: anywhere; }
.why + .why { border-top: 1px solid var(--line); }
.why > :not(summary) { margin-left: 16px; }
.why li { margin-top: 8px; }
.why li p { margin: 2px 0 0 16px; }
.why code { font: 12.5px var(--mono); }
`;

/** With more tables than this, only those with something to mend start open. */
const MOST_OPEN = 3;

function indexItem(index: IndexVerdict): Markup {
  const { name, definition, verdict, findings } = index;
  return html`<li>
    <code>${name} ${definition}</code>: <b class="${verdict === 'used' ? 'better' : ''}">${verdictText(index)}</b>
    ${findings.map(({ explanation, remedy }) => html`<p>${explanation} ${remedy && html`<i>${remedy}</i>`}</p>`)}
  </li>`;
}

function tableItem(table: TableVerdict, { cost, tables }: Why): Markup {
  const { newIndex, indexes } = table;
  const needsMending =
    newIndex !== null || indexes.some(({ findings }) => findings.some(({ condition, remedy }) => condition && remedy));
  return html`<details class="why" ${(needsMending || tables.length <= MOST_OPEN) && 'open'}>
    <summary><b>${tableName(table)}</b>: ${accessText(table)}</summary>
    <ul>
      ${tellingIndexes(table).map(indexItem)}
    </ul>
    ${closingLines(table).map((line) => html`<p class="note">${line}</p>`)}
    ${newIndex && [html`<p>${newIndexText(newIndex, cost)}</p>`, code(newIndex.statements.join('\n'), 'the new index')]}
  </details>`;
}

export function whySection(why: Why): Markup {
  if (why.tables.length === 0) return html`<p>The statement reads no table.</p>`;
  const isPartial = why.tables.some(({ indexes }) =>
    indexes.some(({ findings }) => findings.some(({ reason }) => reason === 'not-costed')),
  );
  return html`${why.tables.map((table) => tableItem(table, why))}
  ${isPartial && html`<p class="note">The join is too large to cost every index here. pgplan why does that.</p>`}`;
}
