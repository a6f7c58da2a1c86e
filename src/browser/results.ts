// The right-hand column, which shows what the workers answer.
import type { AdviceAnswer, PlanAnswer } from '../tools/playground/protocol.js';
import { html, Markup } from '../tools/report/html.js';
import { fill, find, say } from './dom.js';

const CHANGES_LISTED = 8;

const NO_CHANGES = html`<p class="note">Move a control or edit the SQL, and this shows the plan before and after.</p>`;

export class Results {
  private readonly column = find('#results');
  /** What the latest changes of the controls did, the oldest first. */
  private history: Markup[] = [];

  forgetChanges(): void {
    this.history = [];
    fill('#effect', '');
    fill('#changes', NO_CHANGES);
  }

  /** From now until the advice has come, or something has failed. */
  showBusy(): void {
    this.column.ariaBusy = 'true';
    this.column.classList.add('stale', 'advising');
    find('#verdict button').hidden = true;
    this.showProgress('');
  }

  showProgress(step: string): void {
    const work = this.column.classList.contains('stale') ? 'Planning' : 'Looking for advice';
    say('#progress span', step ? `${work}: ${step}` : work);
  }

  /** The last answer stays, dimmed. */
  showFailure(text: string): void {
    this.column.ariaBusy = 'false';
    say('#failure', text);
  }

  /** `changes` names what differs from the plan before. An edit of the SQL is not kept in the list. */
  showPlan(answer: PlanAnswer, changes: readonly string[], isEdited: boolean): void {
    this.column.classList.remove('stale');
    say('#failure', null);
    for (const view of ['summary', 'warnings', 'tree', 'explain'] as const) fill(`#${view}`, answer[view]);
    fill('#figures', answer.graph);
    const causes = [...(isEdited ? ['The edited SQL'] : []), ...changes];
    if (!answer.effect || causes.length === 0) return;
    const effect = html`<b>${causes.join(', ')}:</b> ${new Markup(answer.effect.html)}`;
    const listed = [...this.history, effect].slice(-CHANGES_LISTED);
    if (changes.length > 0) this.history = listed;
    fill('#effect', effect);
    fill(
      '#changes',
      html`<ol>
          ${listed.map((line) => html`<li>${line}</li>`)}
        </ol>
        ${new Markup(answer.effect.lines)}`,
    );
  }

  /** Without an answer, `headline` says why. */
  showAdvice(
    { headline, html: markup = '', change }: Pick<AdviceAnswer, 'headline'> & Partial<AdviceAnswer>,
    isOtherSearch = false,
  ): void {
    this.column.ariaBusy = 'false';
    this.column.classList.remove('advising');
    say('#verdict .tag', isOtherSearch ? "PostgreSQL's own join order" : 'Join order');
    say('#verdict a', headline);
    find('#verdict button').hidden = !change;
    fill(
      '#advice-text',
      html`<p><b>${headline}</b></p>
        ${new Markup(markup)}`,
    );
  }

  get hasPlan(): boolean {
    return !this.column.classList.contains('stale');
  }
}
