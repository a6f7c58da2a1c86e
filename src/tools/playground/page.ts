// The playground as one file: a frame that src/browser fills, with its program and its catalog.
import type { Catalog } from '../../catalog/catalog.js';
import { SEARCH_NAMES } from '../../planner/plan-statement.js';
import { SERVER_VERSIONS } from '../../support/profile.js';
import { ALIGNED_STYLE } from '../report/aligned-plans.js';
import { html, Markup } from '../report/html.js';
import { SCRIPT } from '../report/script.js';
import { renderDocument, section } from '../report/shell.js';
import { databaseOf } from './database.js';
import type { Start } from './protocol.js';
import { PLAYGROUND_STYLE } from './style.js';

/** What the build makes of src/browser and of worker.ts. */
export interface Programs {
  readonly page: string;
  readonly worker: string;
  /** Of the libraries within them. */
  readonly licences: string;
}

export interface PlaygroundContent extends Pick<Start, 'examples' | 'sql' | 'choices' | 'options'> {
  readonly catalog: Catalog;
  readonly catalogName: string;
}

const PLAN_VIEWS = { tree: 'Tree', explain: 'EXPLAIN', changes: 'What changed' };

/** What one should know before passing the page on. */
export function disclosure({ document }: Catalog, catalogName: string): string {
  const values = document.values_omitted ? 'without sampled values' : 'with any values that were sampled from its rows';
  return `holds the schema and statistics of ${catalogName}, ${values}`;
}

async function hashOf(script: string): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(script));
  return `'sha256-${btoa(String.fromCharCode(...new Uint8Array(digest)))}'`;
}

/** Only these scripts run, and neither they nor their workers can reach the network. */
async function policyFor(scripts: readonly string[]): Promise<string> {
  const hashes = (await Promise.all(scripts.map(hashOf))).join(' ');
  return (
    `default-src 'none'; script-src ${hashes} 'wasm-unsafe-eval'; worker-src blob:; ` +
    "style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'"
  );
}

const INPUTS = html`<div class="column">
  ${section({
    id: 'query',
    heading: 'Query',
    content: html`<p id="lesson" hidden><span></span> <button type="button" class="primary"></button></p>
      <div id="editor"></div>`,
  })}
  ${section({
    id: 'controls',
    heading: 'What if',
    content: html`<button type="button" id="reset" class="corner" hidden>Reset</button>
      <div id="knobs"></div>
      <h3>Rows and indexes</h3>
      <ul id="tables"></ul>
      <div class="row">
        <input
          id="new-index"
          aria-label="An index to add"
          placeholder="CREATE INDEX ON table (column)"
          spellcheck="false"
        />
        <button type="button" id="add-index">Add</button>
      </div>
      <ul id="applied" aria-label="Changes in force"></ul>`,
  })}
</div>`;

const STEPS = html`<div id="steps" hidden>
  <select id="run" aria-label="Search to follow"></select>
  <div id="chart"></div>
  <div id="player" class="row">
    <button type="button" id="play" class="primary">Play</button>
    <button type="button" id="back" aria-label="Previous step">‹</button>
    <input type="range" id="step" aria-label="Step" min="0" />
    <button type="button" id="forward" aria-label="Next step">›</button>
  </div>
  <div id="step-text"></div>
</div>`;

const RESULTS = html`<div class="column" id="results" aria-busy="true">
  <section id="outcome" aria-label="Outcome">
    <p id="progress" class="corner note"><span>Starting</span> <button type="button" id="cancel">Cancel</button></p>
    <pre id="failure" role="alert" hidden></pre>
    <dl id="summary" class="answer"></dl>
    <p id="effect" class="answer" role="status"></p>
    <p id="verdict" class="answer">
      <span class="tag">Join order</span> <a href="#advice"></a> <button type="button" hidden>Apply</button>
    </p>
    <div id="warnings" class="answer"></div>
  </section>
  ${section({
    id: 'graph',
    heading: 'Join graph',
    content: html`<label class="corner"
        ><input type="checkbox" id="shows-steps" /> Follow the search step by step</label
      >
      <div class="beside answer">
        <div id="figures"></div>
        ${STEPS}
      </div>`,
  })}
  ${section({
    id: 'plan',
    heading: 'Plan',
    content: html`<div class="tabs corner" role="radiogroup" aria-label="View of the plan">
        ${Object.entries(PLAN_VIEWS).map(
          ([view, label], i) =>
            html`<label><input type="radio" name="view" value="${view}" ${i === 0 && 'checked'} />${label}</label>`,
        )}
      </div>
      ${Object.keys(PLAN_VIEWS).map((view) => html`<div id="${view}" class="view answer"></div>`)}`,
  })}
  ${section({ id: 'advice', heading: 'Advice on the join order', content: html`<div id="advice-text" class="answer"></div>` })}
</div>`;

export async function renderPlayground(
  { catalog, catalogName, ...content }: PlaygroundContent,
  programs: Programs,
): Promise<string> {
  const start: Start = {
    ...content,
    database: databaseOf(catalog, catalogName),
    serverVersions: SERVER_VERSIONS,
    searches: SEARCH_NAMES,
    worker: programs.worker,
  };
  // Without a "<", no name can end the element.
  const data = new Markup(
    `<script type="application/json" id="start">${JSON.stringify(start).replaceAll('<', '\\u003c')}</script>`,
  );
  const body = html`<header>
      <h1>pgplan <span>playground</span></h1>
      <p class="note">PostgreSQL's planner in this page. Nothing leaves your browser.</p>
      <p id="source"><span class="note"></span> <button type="button" id="open">Open a catalog or schema</button></p>
      <input type="file" id="files" multiple hidden />
      <div id="examples" role="group" aria-label="Examples"></div>
      <pre id="file-failure" class="warning" role="alert" hidden></pre>
    </header>
    <noscript><p class="warning">The playground needs JavaScript.</p></noscript>
    <main>${INPUTS}${RESULTS}</main>
    <footer class="note">
      <p>
        This file ${disclosure(catalog, catalogName)}. Share it as you would share that catalog. Files that you open
        here are not saved in it.
      </p>
      <details>
        <summary>Licences of the libraries in this page</summary>
        <pre>${programs.licences}</pre>
      </details>
    </footer>
    ${data}${new Markup(`<script>${programs.page}</script>`)}`;
  return renderDocument(
    'pgplan playground',
    body,
    ALIGNED_STYLE + PLAYGROUND_STYLE,
    await policyFor([programs.page, SCRIPT]),
  );
}
