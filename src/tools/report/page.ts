import type { Advice } from '../advise/advice.js';
import { statementText } from '../advise/statement-text.js';
import { hasAdvice, headline } from '../advise/wording.js';
import type { Comparison } from '../compare/compare.js';
import type { Trial } from '../compare/trial.js';
import { adviceSection } from './advice-section.js';
import { drawingsOf } from './graph-data.js';
import type { Forces } from './graph-layout.js';
import { graphSection } from './graph-section.js';
import { code, html, Markup } from './html.js';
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

function section({ id, heading, content, width = 'full' }: Section): Markup {
  return html`<section id="${id}" class="${width}" aria-labelledby="${id}-heading">
    <h2 id="${id}-heading">${heading}</h2>
    ${content}
  </section>`;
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
