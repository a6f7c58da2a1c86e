// Why the planner leaves an index that it could use: found by planning again, with the index forced.
import type { Index } from '../../catalog/model.js';
import { DISABLE_COST } from '../../cost/costing.js';
import { figure } from '../compare/wording.js';
import type { IndexAccess } from './accesses.js';
import type { IndexFit } from './fit/fit.js';
import { hasParameter } from './fit/subject.js';
import { findUse, type Reading } from './readings.js';
import type { Finding, OtherPlan } from './result.js';
import { INDEX_SWITCHES, INDEXES_ON, type Outcome, raisedLimits, type Trials } from './trials.js';
import { costChange, counted, percent, settingsText, TIE } from './wording.js';

/** Reading this many pages in a row costs about as much as the two random reads of one look-up. */
export const SMALL_TABLE_PAGES = 10;
/** The usual advice for data in memory or on solid-state storage. */
const FAST_RANDOM_PAGE_COST = 1.1;

export interface Weighed {
  readonly finding: Finding;
  readonly forced: OtherPlan | null;
}

export class Weighing {
  private readonly indexes: readonly Index[];

  constructor(
    private readonly trials: Trials,
    private readonly reading: Reading,
    private readonly fit: IndexFit,
    /** Its fit for each partition, `fit` among them. */
    private readonly fits: readonly IndexFit[],
  ) {
    this.indexes = fits.map(({ subject }) => subject.index.index);
  }

  run(): Weighed {
    const { trials, reading, indexes } = this;
    const ruledOut = this.ruledOut();
    if (ruledOut) return ruledOut;
    const outcome = trials.force(
      reading,
      indexes,
      this.fits.flatMap(({ partners }) => [...partners]),
    );
    if (!outcome)
      return {
        finding: {
          reason: 'not-costed',
          explanation: 'It could be used, but the limit on planning came before its turn.',
        },
        forced: null,
      };
    const use = this.useIn(outcome);
    if (!use) return { finding: this.unreachable(), forced: null };
    const { cost, plan } = outcome;
    const chosen = trials.baseline.cost;
    if (outcome.disabledNodes > trials.baseline.disabledNodes || cost - chosen >= DISABLE_COST / 2) {
      const explanation = 'Each plan with it has a step that a hint or an enable_* setting switches off.';
      return { finding: { reason: 'setting', explanation }, forced: { cost, plan } };
    }
    const costs = `Forced, the plan costs ${costChange(cost, chosen)}.`;
    if (figure(cost, 2) !== figure(chosen, 2) && cost > chosen) {
      return {
        finding: {
          reason: 'dearer',
          explanation: `${costs} ${this.way(use)}`,
          remedy: this.byWiderSearch() ?? this.remedy(),
        },
        forced: { cost, plan },
      };
    }
    const cause =
      cost * TIE >= chosen
        ? 'The planner takes costs within 1% for equal, and keeps one of the plans.'
        : 'The planner misses that plan: it drops a path that looks no better at an earlier step, and its row estimates depend on the join order.';
    return { finding: { reason: 'passed-over', explanation: `${costs} ${cause}` }, forced: { cost, plan } };
  }

  private useIn(outcome: Outcome | undefined): IndexAccess | undefined {
    return outcome && findUse(outcome.readings, this.reading, (index) => this.indexes.includes(index));
  }

  /** By the user's own wish. */
  private ruledOut(): Weighed | undefined {
    const { trials } = this;
    const { source, planned } = trials.baseline;
    const blame = (reason: 'setting' | 'hint', without: string, outcome: Outcome | undefined): Weighed | undefined => {
      if (!outcome || !this.useIn(outcome)) return undefined;
      const explanation = `The planner uses it ${without}, at a cost of ${figure(outcome.cost, 2)}.`;
      return { finding: { reason, explanation }, forced: { cost: outcome.cost, plan: outcome.plan } };
    };
    const off = INDEX_SWITCHES.filter((name) => !source.settings[name]);
    const bySetting =
      off.length > 0 &&
      blame('setting', `with ${off.join(' and ')} on`, trials.variant('index scans on', {}, INDEXES_ON));
    if (bySetting || planned.hints.length === 0) return bySetting || undefined;
    return blame('hint', "without the statement's hints", trials.variant('no hints', { hints: [] }));
  }

  private unreachable(): Finding {
    const { use, subject } = this.fit;
    if (!this.reading.leaves.some(({ scan }) => scan === subject.scan)) {
      const explanation =
        'It could serve the subquery if that ran once for each row. The planner finds it cheaper to run it once and hash the result.';
      return { reason: 'passed-over', explanation };
    }
    if (use !== 'join')
      return {
        reason: 'passed-over',
        explanation: 'It fits, but even when it is forced, the planner keeps a plan without it.',
      };
    return {
      reason: 'join-order',
      explanation:
        'It answers a join condition, but no join order that the planner may try brings the other side first.',
      remedy: this.byWiderSearch(),
    };
  }

  private way({ condition, driver }: IndexAccess): string {
    const { fit, reading } = this;
    const { pages, isChild } = fit.subject.scan;
    if (
      pages <= SMALL_TABLE_PAGES &&
      reading.leaves.some(({ scan, access }) => scan === fit.subject.scan && access!.indexes.length === 0)
    )
      return `The ${isChild && this.fits.length > 1 ? 'largest part' : 'table'} has only ${counted(pages, 'page')}.`;
    if (driver)
      return `It would be searched by ${condition} for ${counted(driver.rows, 'outer row')}${driver.isPartial ? ' in each process' : ''}.`;
    if (condition === undefined && fit.use === 'join')
      return 'It would be read whole: no allowed join order makes look-ups cheaper.';
    if (condition === undefined && !fit.subject.index.predicateHolds)
      return `It would be read whole, ${fit.use === 'covering' ? 'in place of the table' : 'for its order'}.`;
    if (condition === undefined) return `It would be read whole, and has ${this.share()} of the rows.`;
    return `It would be searched by ${condition}${fit.answered.length > 0 ? `, and find ${this.share()} of the rows` : ''}.`;
  }

  private share(): string {
    const read = this.fits.filter(({ subject }) => subject.level === this.fit.subject.level);
    const all = read.reduce((sum, { subject }) => sum + subject.scan.tuples, 0);
    return percent(read.reduce((sum, { rowsFound }) => sum + rowsFound, 0) / Math.max(all, 1));
  }

  private byWiderSearch(): string | undefined {
    const { trials } = this;
    const limits = raisedLimits(trials.baseline);
    const wider = Object.keys(limits).length > 0 ? trials.variant('higher collapse limits', {}, limits) : undefined;
    if (!wider || !this.useIn(wider) || wider.cost * TIE >= trials.baseline.cost) return undefined;
    return `The planner uses it with ${settingsText(limits)}, in a plan that costs ${figure(wider.cost, 2)}.`;
  }

  private remedy(): string | undefined {
    const { fit, trials } = this;
    const { index } = fit.subject;
    if (fit.use === 'filter' && fit.answered.some(({ expr }) => hasParameter(expr)))
      return 'This is the generic plan, made for an average value. --param shows the plan for a given one.';
    const { table } = index.index;
    if (
      fit.use === 'filter' &&
      table.reltuples > 0 &&
      index.keys[0].column === 0 &&
      !index.keys[0].stats &&
      index.predicate.length === 0
    )
      return 'Its expression has no statistics, so that share is a guess. ANALYZE the table.';
    if (trials.baseline.source.settings.random_page_cost <= FAST_RANDOM_PAGE_COST) return undefined;
    const fast = trials.variant('cheap random reads', {}, { random_page_cost: FAST_RANDOM_PAGE_COST });
    return (
      this.useIn(fast) &&
      `The planner uses it with random_page_cost = ${FAST_RANDOM_PAGE_COST}, which suits data that is cached or on SSDs.`
    );
  }
}
