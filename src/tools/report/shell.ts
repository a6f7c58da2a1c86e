import { html, Markup } from './html.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

// What pages have in common: the head, a headline with warnings, and sections with links to them.

export interface Section {
  readonly id: string;
  readonly heading: string;
  readonly content: Markup;
  readonly width?: 'half' | 'full';
}

interface Page {
  readonly name: string;
  readonly headline: string;
  readonly warnings: readonly string[];
  readonly sections: readonly Section[];
  /** Rules of its own. */
  readonly style?: string;
}

/** The browser enforces that the page uses no network. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

export function section({ id, heading, content, width = 'full' }: Section): Markup {
  return html`<section id="${id}" class="${width}" aria-labelledby="${id}-heading">
    <h2 id="${id}-heading">${heading}</h2>
    ${content}
  </section>`;
}

export function warningLines(warnings: readonly string[]): Markup[] {
  return warnings.map((warning) => html`<p class="warning">Warning: ${warning}</p>`);
}

/** A whole page, with the rules and the script that the views need. */
export function renderDocument(name: string, body: Markup, ownStyle: string, policy = POLICY): string {
  const style = new Markup(`<style>${STYLE}${ownStyle}</style>`);
  const script = new Markup(`<script>${SCRIPT}</script>`);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta http-equiv="Content-Security-Policy" content="${policy}" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <link rel="icon" href="data:," />
        <title>${name}</title>
        ${style}
      </head>
      <body>
        ${body} ${script}
      </body>
    </html>`;
  return `${page.text}\n`;
}

export function renderShell({ name, headline, warnings, sections, style = '' }: Page): string {
  const body = html`<header>
      <p class="name">${name}</p>
      <nav aria-label="Sections">${sections.map(({ id, heading }) => html`<a href="#${id}">${heading}</a>`)}</nav>
      <h1>${headline}</h1>
      ${warningLines(warnings)}
    </header>
    <main>${sections.map(section)}</main>`;
  return renderDocument(name, body, style);
}
