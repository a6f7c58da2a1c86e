// The "What if" panel. It shows the choices that it is given, and tells of those that the user asks for.
import type { Choices, Database, OutlinedRelation, Start } from '../tools/playground/protocol.js';
import { html, type Markup } from '../tools/report/html.js';
import { appliedIn, merged, rowsIn, unchanged, without } from './choices.js';
import { fill, find, on } from './dom.js';

/** The field beside a slider takes more. */
const SLIDER_END = 24;

const SEARCH_NOTES: Readonly<Record<string, string>> = {
  postgres: 'as the server',
  dp: 'exhaustive',
  geqo: 'genetic',
  goo: 'greedy',
  dphyp: 'connected pairs',
  adaptive: 'no collapse limits',
};

function limitRow(name: string): Markup {
  const least = name === 'geqo_threshold' ? 2 : 1;
  return html`<div class="limit">
    <label for="${name}">${name}</label>
    <input type="range" id="${name}" data-limit="${name}" min="${least}" max="${SLIDER_END}" />
    <input type="number" data-limit="${name}" aria-label="${name} as a number" min="${least}" required />
    <span class="note" data-overridden="${name}"></span>
  </div>`;
}

function tableRow({ key, indexes }: OutlinedRelation): Markup {
  return html`<li>
    <details>
      <summary>
        ${key} <span class="note">${indexes.length} ${indexes.length === 1 ? 'index' : 'indexes'}</span>
      </summary>
      ${indexes.map((index) => html`<label><input type="checkbox" data-index="${index.key}" />${index.name}</label>`)}
    </details>
    <input
      data-rows="${key}"
      aria-label="Rows of ${key}"
      inputmode="numeric"
      pattern="\\d{1,3}(,\\d{3})+|\\d+"
      title="A whole number"
    />
  </li>`;
}

function inputs(selector: string): HTMLInputElement[] {
  return [...document.querySelectorAll<HTMLInputElement>(selector)];
}

export class Controls {
  private choices: Choices;

  constructor(
    { serverVersions, searches }: Start,
    private database: Database,
    onChange: (choices: Choices) => void,
  ) {
    this.choices = unchanged(database);
    const pickers = html`<div class="pickers">
      <label
        >PostgreSQL
        <select id="version">
          ${serverVersions.map((version) => html`<option>${version}</option>`)}
        </select></label
      >
      <label
        >Search
        <select id="search">
          ${searches.map((name) => html`<option value="${name}">${name}: ${SEARCH_NOTES[name]}</option>`)}
        </select></label
      >
    </div>`;
    fill('#knobs', html`${pickers}${Object.keys(database.limits).map(limitRow)}`);

    const change = (changed: Partial<Choices>): void => onChange({ ...this.choices, ...changed });
    on('change', '#version', ({ value }) => change({ serverVersion: Number(value) }));
    on('change', '#search', ({ value }) => change({ search: value }));
    on('input', '[data-limit]', ({ dataset, valueAsNumber, validity }) => {
      const name = dataset.limit!;
      const own = valueAsNumber === this.database.limits[name] ? {} : { [name]: String(valueAsNumber) };
      if (validity.valid) change({ settings: { ...without(this.choices.settings, name), ...own } });
    });
    on('change', '[data-rows]', (input) => {
      if (!input.reportValidity()) return;
      const key = input.dataset.rows!;
      const own = input.value === '' ? {} : { [key]: Number(input.value.replaceAll(',', '')) };
      change({ rows: { ...without(this.choices.rows, key), ...own } });
    });
    on('change', '[data-index]', ({ dataset, checked }) => {
      const others = this.choices.dropIndexes.filter((key) => key !== dataset.index);
      change({ dropIndexes: checked ? others : [...others, dataset.index!] });
    });
    const addIndex = (): void => {
      const field = find<HTMLInputElement>('#new-index');
      if (field.value.trim() !== '') onChange(merged(this.choices, { indexes: [field.value.trim()] }));
      field.value = '';
    };
    on('click', '#add-index', addIndex);
    on('keydown', '#new-index', (_, event) => (event as KeyboardEvent).key === 'Enter' && addIndex());
    // These two buttons go away when they are used, and the focus must not go with them.
    on('click', '[data-applied]', ({ dataset }) => {
      onChange(appliedIn(this.choices)[Number(dataset.applied)].undone);
      (inputs('[data-applied]').at(-1) ?? find('#add-index')).focus();
    });
    on('click', '#reset', () => {
      onChange(unchanged(this.database));
      find('#version').focus();
    });
  }

  show(choices: Choices, database: Database): void {
    this.choices = choices;
    this.database = database;
    find<HTMLSelectElement>('#version').value = String(choices.serverVersion);
    find<HTMLSelectElement>('#search').value = choices.search;
    for (const input of inputs('[data-limit]')) input.value = this.limit(input.dataset.limit!);
    this.showTableValues(inputs('#tables input'));
    const applied = appliedIn(choices).map(
      ({ text }, i) =>
        html`<li>${text} <button type="button" data-applied="${i}" aria-label="Take back ${text}">✕</button></li>`,
    );
    fill('#applied', html`${applied}`);
    find('#reset').hidden = JSON.stringify(choices) === JSON.stringify(unchanged(database));
  }

  /** The tables of the statement that was planned, and the limits that were in force for it. */
  showPlanned(tables: readonly OutlinedRelation[], limits: Database['limits']): void {
    fill('#tables', html`${tables.map(tableRow)}`);
    // The user may be typing a size while a plan arrives.
    this.showTableValues(inputs('#tables input:not(:focus)'));
    for (const [name, value] of Object.entries(limits)) {
      const note = Number(this.limit(name)) === value ? '' : `A SET in the SQL makes it ${value}.`;
      find(`[data-overridden="${name}"]`).textContent = note;
    }
  }

  private limit(name: string): string {
    return this.choices.settings[name] ?? String(this.database.limits[name]);
  }

  private showTableValues(fields: readonly HTMLInputElement[]): void {
    for (const field of fields) {
      const { rows, index } = field.dataset;
      if (rows === undefined) field.checked = !this.choices.dropIndexes.includes(index!);
      else field.value = rowsIn(this.choices, rows, this.database).toLocaleString('en-US');
    }
  }
}
