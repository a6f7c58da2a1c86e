import { figure } from '../compare/wording.js';
import { bar, code, html, type Markup } from '../report/html.js';
import { renderShell, type Section } from '../report/shell.js';
import type { IndexAdvice } from './indexes.js';
import { adviceScript, closingNotes, DROP_CAVEAT, dropReason, effectsText, headline, sizeText } from './wording.js';

const CHART = { width: 900, height: 320, left: 96, right: 24, top: 14, bottom: 46 };
const TICKS = 4;
const LISTED_STATEMENTS = 200;

const STYLE = `
.chart { display: block; width: 100%; min-width: 560px; max-width: 900px; margin: 0 auto; font-size: 12px; }
.chart text { fill: var(--quiet); }
.chart line { stroke: var(--line); }
.chart path { fill: none; stroke: var(--accent); stroke-width: 2; }
.chart circle { fill: var(--accent); }
.listing { min-width: 640px; }
.listing tbody tr { border-top: 1px solid var(--line); vertical-align: top; }
.listing td:not(.number) { overflow-wrap: anywhere; }
.listing code { font: 12.5px/1.5 var(--mono); }
.listing .bar { margin-top: 7px; min-width: 90px; }
`;

/** Round values from 0 to beyond `most`, in multiples of `unit`. */
function ticksTo(most: number, unit = 1): number[] {
  const rough = Math.max(most / unit, Number.MIN_VALUE) / TICKS;
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * magnitude >= rough)! * magnitude * unit;
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, i) => i * step);
}

/** The cost falls in steps, since half an index gains nothing. */
function chart({ curve, indexes }: IndexAdvice): Markup {
  const { width, height, left, right, top, bottom } = CHART;
  const { bytes: largest } = curve.at(-1)!;
  const sizes = ticksTo(largest, 1024 ** Math.floor(Math.log2(largest) / 10));
  const costs = ticksTo(Math.max(...curve.map(({ cost }) => cost)));
  const x = (bytes: number): string => (left + ((width - left - right) * bytes) / sizes.at(-1)!).toFixed(1);
  const y = (cost: number): string => (height - bottom - ((height - top - bottom) * cost) / costs.at(-1)!).toFixed(1);
  const steps = curve.map(({ bytes, cost }, i) => (i === 0 ? `M${x(bytes)} ${y(cost)}` : `H${x(bytes)}V${y(cost)}`));
  const points = curve.map(({ count, bytes, cost }, i) => {
    const added = indexes.slice(curve[i - 1]?.count ?? 0, count).map(({ name }) => name);
    const label = `${added.join(' and ') || 'No new index'}: cost ${figure(cost)} at ${sizeText(bytes)}`;
    return html`<circle cx="${x(bytes)}" cy="${y(cost)}" r="4"><title>${label}</title></circle>`;
  });
  const summary = `The cost falls from ${figure(curve[0].cost)} to ${figure(curve.at(-1)!.cost)} as ${sizeText(largest)} of indexes are built`;
  return html`<div class="scroll">
      <svg class="chart" viewBox="0 0 ${width} ${height}" role="img" aria-label="${summary}">
        ${costs.map(
          (cost) =>
            html`<line x1="${left}" x2="${width - right}" y1="${y(cost)}" y2="${y(cost)}" />
              <text x="${left - 8}" y="${y(cost)}" dy="4" text-anchor="end">${figure(cost)}</text>`,
        )}
        ${sizes.map((size) => html`<text x="${x(size)}" y="${height - bottom + 18}" text-anchor="middle">${size ? sizeText(size) : 0}</text>`)}
        <text x="${(left + width - right) / 2}" y="${height - 6}" text-anchor="middle">Size of the new indexes</text>
        <text transform="translate(12 ${(height - bottom) / 2}) rotate(-90)" text-anchor="middle">
          Cost of the workload
        </text>
        <path d="${steps.join('')}" />
        ${points}
      </svg>
    </div>
    <p class="note">Each step builds the next index of the list below. The cost includes the indexes' upkeep.</p>`;
}

function listing(headings: readonly Markup[], rows: readonly Markup[]): Markup {
  return html`<div class="scroll">
    <table class="listing">
      <thead>
        <tr class="heading">
          ${headings}
        </tr>
      </thead>
      <tbody>
        ${rows.map(
          (row) =>
            html`<tr>
              ${row}
            </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

const heading = (text: string): Markup => html`<th scope="col">${text}</th>`;
const numberHeading = (text: string): Markup => html`<th scope="col" class="number">${text}</th>`;
const numberCell = (text: string): Markup => html`<td class="number">${text}</td>`;

function indexList({ indexes }: IndexAdvice): Markup {
  return listing(
    [heading('Index'), numberHeading('Size'), numberHeading('Saves'), heading('Statements, with the cost of one call')],
    indexes.map(
      ({ table, definition, bytes, gain, helps, hurts }) =>
        html`<td><code>${table} ${definition}</code></td>
          ${[sizeText(bytes), figure(gain)].map(numberCell)}
          <td>Helps ${effectsText(helps)}.${hurts.length > 0 && ` Hurts ${effectsText(hurts)}.`}</td>`,
    ),
  );
}

function statementList({ statements }: IndexAdvice): Markup {
  const sorted = statements.toSorted((a, b) => b.weight * b.costBefore - a.weight * a.costBefore);
  const rows = sorted.slice(0, LISTED_STATEMENTS).map(
    ({ name, weight, costBefore, costAfter, usesGeqo }) =>
      html`<td>${name} ${usesGeqo && html`<span class="tag">GEQO</span>`}</td>
        ${[figure(weight), figure(costBefore), figure(costAfter)].map(numberCell)}
        <td>${bar(costAfter / costBefore, costAfter > costBefore ? 'cost' : 'good')}</td>`,
  );
  const rest = sorted.length - rows.length;
  return html`${listing([heading('Statement'), ...['Calls', 'Cost before', 'Cost after'].map(numberHeading), heading('Share left')], rows)}
  ${rest > 0 && html`<p class="note">And ${figure(rest)} cheaper statements.</p>`}`;
}

function dropList({ drop }: IndexAdvice): Markup {
  const rows = drop.map(
    (each) =>
      html`<td><code>${each.index}</code></td>
        <td>${dropReason(each)}</td>`,
  );
  return html`${listing([heading('Index'), heading('Why')], rows)}
    <p class="note">${DROP_CAVEAT}</p>`;
}

export function indexPage(advice: IndexAdvice): string {
  const hasNew = advice.indexes.length > 0;
  const notes = closingNotes(advice).map((note) => html`<p class="note">${note}</p>`);
  const sections: (Section | false)[] = [
    hasNew && { id: 'curve', heading: 'Cost against size', content: chart(advice) },
    hasNew && {
      id: 'create',
      heading: 'To create',
      content: html`${indexList(advice)}${code(adviceScript(advice), 'the script')}`,
    },
    advice.drop.length > 0 && { id: 'drop', heading: 'Could go', content: dropList(advice) },
    { id: 'statements', heading: 'Statements', content: html`${statementList(advice)}${notes}` },
  ];
  const warnings = [...advice.failures.map(({ name, message }) => `${name}: ${message}`), ...advice.warnings];
  return renderShell({
    name: 'pgplan indexes',
    headline: headline(advice),
    warnings,
    sections: sections.filter((each) => each !== false),
    style: STYLE,
  });
}
