import type { Advice } from '../advise/advise.js';
import { statementText } from '../advise/statement-text.js';
import { adviceNotes, causeLines, ESTIMATES_CAVEAT, hasAdvice, headline } from '../advise/wording.js';
import type { Comparison } from '../compare/compare.js';
import type { Trial } from '../compare/trial.js';
import { figure } from '../compare/wording.js';
import { drawingsOf } from './graph-data.js';
import type { Forces } from './graph-layout.js';
import { graphSection } from './graph-section.js';
import { bar, html, Markup } from './html.js';
import { planSection } from './plan-section.js';
import { SCRIPT } from './script.js';
import { searchSection } from './search-section.js';
import { STYLE } from './style.js';

export interface PageContent {
  readonly title: string | undefined;
  readonly baseline: Trial;
  readonly advice: Advice;
  readonly comparison: Comparison;
  readonly warnings: readonly string[];
}

interface Section {
  readonly id: string;
  readonly heading: string;
  readonly content: Markup;
  readonly width?: 'half' | 'full';
}

/** The browser enforces that the page uses no network. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";
/** A graph up to this size fits beside the advice. */
const MOST_TABLES_BESIDE = 10;

function code(text: string, label: string): Markup {
  return html`<div class="code">
    <pre tabindex="0" role="group" aria-label="${label}">${text}</pre>
    <button type="button" aria-label="Copy ${label}" hidden>Copy</button>
  </div>`;
}

function section({ id, heading, content, width = 'full' }: Section): Markup {
  return html`<section id="${id}" class="${width}" aria-labelledby="${id}-heading">
    <h2 id="${id}-heading">${heading}</h2>
    ${content}
  </section>`;
}

function adviceSection(advice: Advice): Markup {
  const { baselineCost, advisedCost, bestCost } = advice;
  const cost = (label: string, value: number, tone: 'cost' | 'good'): Markup =>
    html`<tr>
      <th scope="row">${label}</th>
      <td class="number">${figure(value, 2)}</td>
      <td class="wide">${bar(value / baselineCost, tone)}</td>
    </tr>`;
  return html`<table class="costs" aria-label="Estimated cost">
      ${cost("PostgreSQL's plan", baselineCost, 'cost')}
      ${hasAdvice(advice) && cost('With the advice', advisedCost, 'good')}
      ${advice.causes.length > 0 && cost('Best plan found', bestCost, 'good')}
    </table>
    ${causeLines(advice).map((line) => html`<p>${line}</p>`)}
    ${hasAdvice(advice) && code(advice.script, 'the advised script')}
    <p class="note">${[...adviceNotes(advice), ESTIMATES_CAVEAT].join(' ')}</p>`;
}

export function renderPage({ title, baseline, advice, comparison, warnings }: PageContent, forces: Forces): string {
  const drawings = drawingsOf(baseline.planned);
  const width = drawings.length === 1 && drawings[0].tables.length <= MOST_TABLES_BESIDE ? 'half' : 'full';
  const plans = [{ label: "PostgreSQL's plan", plan: advice.baselinePlan }];
  if (hasAdvice(advice)) plans.push({ label: 'With the advice', plan: advice.advisedPlan });
  const sections: Section[] = [
    { id: 'advice', heading: 'Advice', content: adviceSection(advice), width },
    { id: 'graph', heading: 'Join graph', content: graphSection(drawings, forces), width },
    { id: 'searches', heading: 'Searches', content: searchSection(comparison) },
    { id: 'plan', heading: 'Plan', content: planSection(plans) },
    { id: 'query', heading: 'Query', content: code(statementText(baseline.source), 'the query') },
  ];
  const name = title ? `pgplan: ${title}` : 'pgplan report';
  const style = new Markup(`<style>${STYLE}</style>`);
  const script = new Markup(`<script>${SCRIPT}</script>`);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${POLICY}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
        <title>${name}</title>
        ${style}
      </head>
      <body>
        <header>
          <p class="name">${name}</p>
          <nav aria-label="Sections">${sections.map(({ id, heading }) => html`<a href="#${id}">${heading}</a>`)}</nav>
          <h1>${headline(advice)}</h1>
          ${warnings.map((warning) => html`<p class="warning">Warning: ${warning}</p>`)}
        </header>
        <main>${sections.map(section)}</main>
        ${script}
      </body>
    </html>`;
  return `${page.text}\n`;
}
