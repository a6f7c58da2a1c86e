import { figure } from '../compare/wording.js';
import { ALIGNED_STYLE, alignedPlans } from '../report/aligned-plans.js';
import { html, type Markup } from '../report/html.js';
import { renderShell, type Section } from '../report/shell.js';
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

/** The plans of the worst few are open from the start. */
const OPEN_PLANS = 10;

const DIFF_STYLE = `
a { color: var(--accent); }
h3, .list tbody th { overflow-wrap: anywhere; white-space: normal; }
article + article { margin-top: 16px; border-top: 1px solid var(--line); }
h3 .note { margin-left: 8px; font-weight: 400; }
.list tbody tr { border-top: 1px solid var(--line); }
.list thead th { color: var(--quiet); font-size: 12px; }
.list thead th { white-space: normal; }
article details { margin-top: 8px; }
article > pre, details > pre { margin-top: 6px; padding: 10px 12px; border-radius: 7px; background: var(--sunk); }
@media (max-width: 720px) {
  .list { font-size: 13px; }
  .list th, .list td { padding-right: 7px; }
}
`;

function change(statement: StatementDiff, { costsComparable }: WorkloadDiff): Markup {
  const { costBefore, costAfter } = statement;
  const rise = (costAfter ?? Infinity) - (costBefore ?? Infinity);
  // A colour would claim what costs in different units cannot show.
  const isKnown = rise !== 0 && (costsComparable || !Number.isFinite(rise));
  return html`<span class="${isKnown && (rise > 0 ? 'worse' : 'better')}">${changeText(statement)}</span>`;
}

function list(statements: readonly StatementDiff[], diff: WorkloadDiff): Markup {
  const hasCalls = diff.rankedBy === 'load';
  const row = (statement: StatementDiff, i: number): Markup =>
    html`<tr>
      <th scope="row">${statement.changed ? html`<a href="#change-${i}">${statement.name}</a>` : statement.name}</th>
      ${hasCalls && html`<td class="number">${figure(statement.weight)}</td>`}
      <td class="number">${costText(statement.costBefore)}</td>
      <td class="number">${costText(statement.costAfter)}</td>
      <td class="number">${change(statement, diff)}</td>
    </tr>`;
  const columns = [...(hasCalls ? ['Calls'] : []), 'Cost before', 'Cost after', 'Change'];
  return html`<div class="scroll">
    <table class="list">
      <thead>
        <tr>
          <th>Statement</th>
          ${columns.map((column) => html`<th class="number">${column}</th>`)}
        </tr>
      </thead>
      <tbody>
        ${statements.map(row)}
      </tbody>
    </table>
  </div>`;
}

function article(statement: StatementDiff, i: number, diff: WorkloadDiff, namesCauses: boolean): Markup {
  const { name, file, line, sql, changed, causes, alignment, warnings } = statement;
  const { versionBefore, versionAfter } = diff;
  const sides =
    versionBefore === versionAfter
      ? ['Before', 'After']
      : [versionBefore, versionAfter].map((version) => `PostgreSQL ${version}`);
  const error = errorOf(statement);
  const plans = html`<details ${i < OPEN_PLANS && 'open'}>
    <summary>Plans</summary>
    ${alignedPlans(alignment, sides, `The plans of ${name}`)}
  </details>`;
  return html`<article id="change-${i}">
    <h3>
      ${name}
      <span class="note"
        >${changed ? change(statement, diff) : 'not planned'},
        ${diff.rankedBy === 'load' && `${callsText(statement)}, `}${file}:${line}</span
      >
    </h3>
    ${namesCauses && causes.map(({ description }) => html`<p>${description}</p>`)}
    ${warnings.map((warning) => html`<p class="note">Warning: ${warning}</p>`)}
    ${error === null ? plans : html`<pre>${error}</pre>`}
    <details>
      <summary>SQL</summary>
      <pre>${sql}</pre>
    </details>
  </article>`;
}

/** One page that needs no network. */
export function diffToHtml(diff: WorkloadDiff): string {
  const { changed, recosted, failed } = sectionsOf(diff);
  const causes = causeCounts(diff).map(
    ([description, plans]) =>
      html`<tr>
        <td class="number">${plans}</td>
        <td width="100%">${description}</td>
      </tr>`,
  );
  const namesCauses = hasCausesToName(diff);
  const articles = [...changed, ...failed].map((statement, i) => article(statement, i, diff, namesCauses));
  const sections: (Section | false)[] = [
    { id: 'reading', heading: 'What this shows', content: html`${caveats(diff).map((note) => html`<p>${note}</p>`)}` },
    changed.length > 0 && { id: 'changes', heading: 'Changed plans', content: list(changed, diff) },
    causes.length > 1 && {
      id: 'causes',
      heading: 'Causes',
      content: html`<table>
        ${causes}
      </table>`,
    },
    articles.length > 0 && { id: 'statements', heading: 'Statements', content: html`${articles}` },
    recosted.length > 0 && { id: 'costs', heading: 'The same shape at another cost', content: list(recosted, diff) },
  ];
  return renderShell({
    name: 'pgplan diff',
    headline: headline(diff),
    warnings: diff.warnings,
    sections: sections.filter((section) => section !== false),
    style: DIFF_STYLE + ALIGNED_STYLE,
  }).trimEnd();
}
