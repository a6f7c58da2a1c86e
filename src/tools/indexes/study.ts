import type { Index } from '../../catalog/model.js';
import { PAGE_BYTES } from '../../support/arithmetic.js';
import { applySettings, DEFAULT_SETTINGS } from '../../support/settings.js';
import type { Outcome, WorkloadRunner } from '../workload/runner.js';
import { candidateText, tableText } from '../what-if/candidate.js';
import type { Problem } from './choice.js';
import { bearingOf, gatherPool, type Pool, withPool } from './pool.js';
import { type Survey, SURVEY_TASK } from './survey.js';
import { type Subject, Trials } from './trials.js';
import { WriteCosts } from './writes.js';

/** Without a budget nothing else ends the choice, so more is asked of an index. */
const LEAST_SHARE = { withBudget: 0.001, without: 0.005 };
const LEAST_OF_FIRST_COST = 0.1;

/** A workload made ready for the choice: its statements surveyed and planned as they are, its candidates sized. */
export class Study {
  readonly outcomes: readonly Outcome<Survey>[];
  readonly pool: Pool;
  /** For each candidate, the index on its table and those on the table's partitions. */
  readonly built: readonly (readonly Index[])[];
  /** Of the statements that could be planned, as all below. */
  readonly surveys: readonly Survey[];
  readonly proposed: readonly (readonly number[])[];
  readonly trials: Trials;
  readonly writes: WriteCosts;
  readonly problem: Problem;

  constructor(runner: WorkloadRunner, budget: number) {
    const { catalog } = runner;
    this.outcomes = runner.run(SURVEY_TASK, null);
    const planned = this.outcomes.flatMap(({ value, statement }, index) =>
      value ? [{ survey: value, index, weight: statement.weight }] : [],
    );
    const dearestFirst = planned.toSorted((a, b) => b.weight * b.survey.cost - a.weight * a.survey.cost);
    this.surveys = planned.map(({ survey }) => survey);
    this.pool = gatherPool(
      catalog,
      dearestFirst.map(({ survey }) => survey),
    );
    const { candidates } = this.pool;

    const built = candidates.map((): Index[] => []);
    for (const [index, place] of withPool(catalog, candidates).places)
      built[place][tableText(index.table) === tableText(candidates[place].table) ? 'unshift' : 'push'](index);
    this.built = built;
    const places = new Map(candidates.map((candidate, place) => [candidateText(candidate), place]));
    const tables = candidates.map(({ table }) => tableText(table));
    const subjects = planned.map(({ survey, index, weight }): Subject => ({
      index,
      weight,
      usesGeqo: survey.usesGeqo,
      ...bearingOf(survey, this.pool, tables),
    }));
    this.proposed = this.surveys.map(({ proposals }) =>
      proposals.flatMap((each) => places.get(candidateText(each)) ?? []),
    );
    this.trials = new Trials(runner, this.pool, subjects);
    // A statement that only GEQO can plan in time keeps the cost that it has.
    this.trials
      .under([])
      .forEach((trial, i) => trial ?? this.trials.plans[i].push({ used: [], cost: this.surveys[i].cost }));

    const largest = built.map((indexes) => indexes.toSorted((a, b) => b.currentPages - a.currentPages)[0]);
    const settings = applySettings(applySettings(DEFAULT_SETTINGS, catalog.settings), runner.options.settings ?? {});
    this.writes = new WriteCosts(
      this.surveys.map(({ writings }) => writings),
      candidates,
      largest,
      catalog,
      settings,
    );
    const weights = subjects.map(({ weight }) => weight);
    this.problem = {
      plans: this.trials.plans,
      weights,
      bytes: built.map((indexes) => PAGE_BYTES * indexes.reduce((sum, { currentPages }) => sum + currentPages, 0)),
      budget,
      leastShare: budget === Infinity ? LEAST_SHARE.without : LEAST_SHARE.withBudget,
      leastTotal: LEAST_OF_FIRST_COST * planned.reduce((sum, { survey, weight }) => sum + weight * survey.cost, 0),
      writeCost: (chosen) =>
        [...this.writes.of(chosen)].reduce((sum, [subject, cost]) => sum + weights[subject] * cost, 0),
    };
  }
}
