// Plays the steps of a search beside the join graph, and marks each step's tables in it.
import type { SearchRun } from '../tools/playground/protocol.js';
import { html } from '../tools/report/html.js';
import { fill, find, on } from './dom.js';

const SLOWEST_STEP_MS = 1100;
const WHOLE_RUN_MS = 12_000;

const NO_STEPS = html`<p class="note">
  There are steps to show when a statement has joins and the search is postgres, dp, geqo or goo.
</p>`;

export class StepPlayer {
  private runs: readonly SearchRun[] = [];
  private timer: number | undefined;
  private readonly toggle = find<HTMLInputElement>('#shows-steps');
  private readonly picker = find<HTMLSelectElement>('#run');
  private readonly slider = find<HTMLInputElement>('#step');

  constructor() {
    const move = (step: number): void => {
      this.pause();
      this.goTo(step);
    };
    on('change', '#shows-steps, #run', () => this.begin());
    on('input', '#step', () => move(this.step));
    on('click', '#back', () => move(this.step - 1));
    on('click', '#forward', () => move(this.step + 1));
    on<SVGElement>('click', '[data-step]', ({ dataset }) => move(Number(dataset.step)));
    on('click', '#play', () => (this.timer === undefined ? this.play() : this.pause()));
  }

  setOpen(isOpen: boolean): void {
    this.toggle.checked = isOpen;
    this.begin();
  }

  /** Begins with the longest, and of two as long with the one that won. */
  load(runs: readonly SearchRun[]): void {
    this.runs = runs;
    fill('#run', html`${runs.map(({ title }) => html`<option>${title}</option>`)}`);
    const [first] = runs.toSorted((a, b) => b.steps.length - a.steps.length || a.cost - b.cost);
    this.picker.selectedIndex = runs.indexOf(first);
    this.begin();
  }

  private get run(): SearchRun | undefined {
    return this.toggle.checked ? this.runs[this.picker.selectedIndex] : undefined;
  }

  private get step(): number {
    return this.slider.valueAsNumber;
  }

  private begin(): void {
    const { run } = this;
    this.pause();
    find('#steps').hidden = !this.toggle.checked;
    this.picker.hidden = find('#player').hidden = !run;
    fill('#chart', run?.chart ?? '');
    this.slider.max = String(run ? run.steps.length - 1 : 0);
    this.goTo(0);
  }

  private play(): void {
    const last = Number(this.slider.max);
    this.goTo(this.step === last ? 0 : this.step + 1);
    find('#play').textContent = 'Pause';
    const advance = (): void => (this.step < last ? this.goTo(this.step + 1) : this.pause());
    this.timer = setInterval(advance, Math.min(SLOWEST_STEP_MS, WHOLE_RUN_MS / last));
  }

  private pause(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    find('#play').textContent = 'Play';
  }

  private goTo(wanted: number): void {
    // The slider keeps it within the run.
    this.slider.valueAsNumber = wanted;
    const { step } = this;
    const shown = this.run?.steps[step];
    fill('#step-text', shown?.html ?? NO_STEPS);
    this.slider.setAttribute('aria-valuetext', find('#step-text p').textContent ?? '');
    for (const { classList, dataset } of document.querySelectorAll<SVGElement>('[data-step]')) {
      classList.toggle('current', Number(dataset.step) === step);
      classList.toggle('later', Number(dataset.step) > step);
    }
    const isMarked = (id: string | undefined): boolean => shown?.tables.includes(Number(id)) ?? false;
    for (const { classList, dataset } of document.querySelectorAll<SVGElement>('.graph .table, .graph .join'))
      classList.toggle('marked', isMarked(dataset.id ?? dataset.from) && isMarked(dataset.id ?? dataset.to));
  }
}
