// Holds the question, which is the SQL and the controls, and has it answered whenever it changes.
import type {
  AdviceAnswer,
  Choices,
  Database,
  Example,
  PlanRecord,
  Question,
  Start,
} from '../tools/playground/protocol.js';
import { html } from '../tools/report/html.js';
import { describeChange, merged, unchanged } from './choices.js';
import { Controls } from './controls.js';
import { fill, find, on, say } from './dom.js';
import { Editor } from './editor.js';
import { onFiles, readFile } from './files.js';
import { Lane } from './lane.js';
import { Results } from './results.js';
import { StepPlayer } from './step-player.js';

const TYPING_PAUSE_MS = 200;

export class Playground {
  private database: Database;
  private choices: Choices;
  private example: Example | null = null;
  /** The plan on the screen, and what it answers. */
  private shown: { readonly question: Question; readonly record: PlanRecord } | null = null;
  private advised: AdviceAnswer['change'] = null;
  private timer: number | undefined;
  private readonly results = new Results();
  private readonly steps = new StepPlayer();
  private readonly editor = new Editor(find('#editor'), () => this.ask(TYPING_PAUSE_MS));
  private readonly controls: Controls;
  /** Advice takes many plannings, and must not hold up the next plan. */
  private readonly lanes: Readonly<Record<'plan' | 'advice' | 'files', Lane>>;

  constructor(private readonly start: Start) {
    const program = URL.createObjectURL(new Blob([start.worker], { type: 'text/javascript' }));
    const lane = (): Lane => new Lane(program, (step) => this.results.showProgress(step));
    this.lanes = { plan: lane(), advice: lane(), files: lane() };
    this.database = start.database;
    this.choices = unchanged(start.database);
    this.controls = new Controls(start, start.database, (choices) => this.choose(choices));
    on('click', '[data-example]', ({ dataset }) => this.showExample(start.examples[Number(dataset.example)]));
    on('click', '#lesson button', () => this.choose(this.lessonStep().choices));
    on('click', '#verdict button', () => this.followAdvice());
    on('click', '#cancel', () => this.cancel());
    onFiles((files) => void this.open(files));
  }

  run(): void {
    const { database, examples, sql, choices } = this.start;
    this.useDatabase(database, examples);
    const example = sql === null ? (examples.at(0) ?? null) : null;
    this.begin(sql ?? example?.sql ?? database.starter, choices, example);
  }

  private useDatabase(database: Database, examples: readonly Example[]): void {
    this.database = database;
    const tables = database.relations.filter(({ rows }) => rows !== null).length;
    say('#source span', `${database.name}, ${tables} ${tables === 1 ? 'table' : 'tables'}`);
    fill(
      '#examples',
      html`${examples.map(({ title }, i) => html`<button type="button" data-example="${i}">${title}</button>`)}`,
    );
    fill('#tables', '');
    this.editor.useCatalog(database.relations);
  }

  private showExample(example: Example): void {
    this.steps.setOpen(example.showsSteps ?? false);
    this.begin(example.sql, example.start ?? {}, example);
  }

  /** A new subject, which is not compared with the plan before. */
  private begin(sql: string, choices: Partial<Choices>, example: Example | null): void {
    this.example = example;
    this.shown = null;
    this.results.forgetChanges();
    find('#lesson').hidden = !example;
    say('#lesson span', example?.lesson ?? null);
    document
      .querySelectorAll('[data-example]')
      .forEach((button, i) => (button.ariaPressed = String(this.start.examples[i] === example)));
    this.editor.replace(sql);
    this.choose(merged(unchanged(this.database), choices));
  }

  private choose(choices: Choices): void {
    this.choices = choices;
    this.controls.show(choices, this.database);
    say('#lesson button', this.lessonStep().label);
    this.ask();
  }

  /** The example's button makes its change, or goes back to its start once that is made. */
  private lessonStep(): { label: string | null; choices: Choices } {
    const { change, start = {} } = this.example ?? {};
    const choices = merged(this.choices, change?.choices ?? {});
    if (!change || describeChange(this.choices, choices, this.database).length > 0)
      return { label: change?.label ?? null, choices };
    return { label: 'Take it back', choices: merged(unchanged(this.database), start) };
  }

  private followAdvice(): void {
    if (!this.advised) return;
    const { sql, settings } = this.advised;
    if (sql !== null) this.editor.replace(sql);
    this.choose(merged(this.choices, { settings, search: 'postgres' }));
    find('#verdict a').focus();
  }

  private ask(delayMs = 0): void {
    this.lanes.plan.abandon();
    this.lanes.advice.abandon();
    this.results.showBusy();
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.answer({ sql: this.editor.text, choices: this.choices }), delayMs);
  }

  private cancel(): void {
    clearTimeout(this.timer);
    this.lanes.plan.cancel();
    this.lanes.advice.cancel();
    if (this.results.hasPlan) this.results.showAdvice({ headline: 'The search for advice was cancelled.' });
    else this.results.showFailure('Planning was cancelled. Edit the SQL or move a control to plan again.');
  }

  private async answer(question: Question): Promise<void> {
    const { database, shown, editor, results } = this;
    const { options } = this.start;
    const planned = await this.lanes.plan.run(
      'plan',
      { question, options, before: shown?.record ?? null },
      database.packed,
    );
    if (planned === null) return;
    editor.mark('failure' in planned ? planned.failure : null);
    if ('failure' in planned) return results.showFailure(`error: ${planned.failure.description}`);

    const { record, tables, limits, runs } = planned.value;
    this.shown = { question, record };
    const changes = shown ? describeChange(shown.question.choices, question.choices, database) : [];
    results.showPlan(planned.value, changes, shown?.question.sql !== question.sql);
    editor.tablesInUse = tables.flatMap((key) => database.relations.find((relation) => relation.key === key) ?? []);
    this.controls.showPlanned(editor.tablesInUse, limits);
    this.steps.load(runs);

    const advice = await this.lanes.advice.run('advise', { question, options }, database.packed);
    if (advice === null) return;
    if ('failure' in advice) return results.showAdvice({ headline: `There is no advice: ${advice.failure.message}` });
    this.advised = advice.value.change;
    results.showAdvice(advice.value, question.choices.search !== 'postgres');
  }

  /** Files that cannot be read leave the page as it was. */
  private async open(files: readonly File[]): Promise<void> {
    const refuse = (text: string): void => say('#file-failure', `error: ${text}`);
    const read = await Promise.all(files.map(readFile)).catch((error: Error) => refuse(error.message));
    const opened = read && (await this.lanes.files.run('open', read));
    if (!opened) return;
    if ('failure' in opened) return refuse(opened.failure.description);
    say('#file-failure', null);
    if ('sql' in opened.value) return this.begin(opened.value.sql, this.choices, null);
    const { database } = opened.value;
    const isUsersOwn = ![this.example?.sql, this.database.starter, ''].includes(this.editor.text);
    this.useDatabase(database, []);
    this.begin(isUsersOwn ? this.editor.text : database.starter, {}, null);
  }
}
