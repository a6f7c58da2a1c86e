// Two plans side by side, line against line.
import { type AlignedLine, splitEstimates } from '../check/plan-diff.js';
import { html, type Markup } from './html.js';

export const ALIGNED_STYLE = `
.aligned { table-layout: fixed; margin-top: 4px; font: 12px/1.5 var(--mono); }
.aligned td { padding: 0 8px 0 calc(var(--depth, 0) * 0.35ch + 6ch); text-indent: -5ch; vertical-align: top; overflow-wrap: anywhere; }
.aligned td + td, .aligned th + th { border-left: 1px solid var(--line); }
.aligned th { padding-left: 1ch; color: var(--quiet); }
.aligned b { display: inline-block; width: calc(var(--depth, 0) * 0.35ch + 2ch); margin-left: calc(var(--depth, 0) * -0.35ch); text-indent: 0; }
.aligned span { color: var(--quiet); }
.aligned .removed { background: color-mix(in srgb, var(--cut) 13%, var(--card)); }
.aligned .added { background: color-mix(in srgb, var(--good) 15%, var(--card)); }
@media (max-width: 720px) {
  .aligned td { display: block; }
  .aligned td + td { border-left: 0; }
  .aligned thead, .aligned td:empty, .aligned .kept:first-child { display: none; }
}
`;

function planCell(line: string | null, kind: 'removed' | 'added' | 'kept'): Markup {
  if (line === null) return html`<td></td>`;
  const [text, estimates] = splitEstimates(line);
  const mark = { removed: '-', added: '+', kept: '' }[kind];
  const depth = text.length - text.trimStart().length;
  // prettier-ignore
  return html`<td class="${kind}" style="--depth:${depth}"><b>${mark}</b>${text.trim()} <span>${estimates}</span></td>`;
}

/** What was removed stands beside what took its place. */
function alignedRows(alignment: readonly AlignedLine[]): Markup[] {
  const rows: { before: string | null; after: string | null; isKept: boolean }[] = [];
  let vacant = 0;
  for (const { before, after } of alignment) {
    if (before === null && vacant < rows.length) rows[vacant++].after = after;
    else rows.push({ before, after, isKept: before !== null && after !== null });
    if (after !== null && rows[rows.length - 1].after !== null) vacant = rows.length;
  }
  return rows.map(
    ({ before, after, isKept }) =>
      html`<tr>
        ${planCell(before, isKept ? 'kept' : 'removed')}${planCell(after, isKept ? 'kept' : 'added')}
      </tr>`,
  );
}

export function alignedPlans(alignment: readonly AlignedLine[], sides: readonly string[], label: string): Markup {
  return html`<div class="scroll" tabindex="0" role="group" aria-label="${label}">
    <table class="aligned">
      <thead>
        <tr>
          ${sides.map((side) => html`<th>${side}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${alignedRows(alignment)}
      </tbody>
    </table>
  </div>`;
}
