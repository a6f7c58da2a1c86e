import type { WorkloadRunner } from '../workload/runner.js';
import type { Bearing, Pool } from './pool.js';
import { type Trial, TRIAL_TASK, type TrialInput } from './trial.js';

/** A statement that takes part in the choice. */
export interface Subject extends Bearing {
  /** Its place in the workload. */
  readonly index: number;
  readonly weight: number;
  readonly usesGeqo: boolean;
}

export interface Probe {
  /** A place among the subjects. */
  readonly subject: number;
  readonly offered: Iterable<number>;
  readonly without?: string;
}

/** A plan that was seen. It is open to its statement under any choice that has the candidates in it. */
export interface KnownPlan {
  readonly used: readonly number[];
  readonly cost: number;
}

/**
 * - `judge`: GEQO is replaced, and a plan is taken to stay when indexes that it does not use go.
 * - `server`: as the server would plan.
 */
type Manner = 'judge' | 'server';

/** Plans statements under choices of candidates, never twice alike, and keeps every plan that it has seen. */
export class Trials {
  /** For each subject, the cheapest first. None needs more than another and costs as much. */
  readonly plans: KnownPlan[][];
  /** For each subject, the work of its latest trial. */
  readonly work: number[];
  spent = 0;
  private readonly results = new Map<string, Trial | undefined>();
  private readonly history: { readonly offered: ReadonlySet<number>; readonly trial: Trial }[][];

  constructor(
    private readonly runner: WorkloadRunner,
    private readonly pool: Pool,
    readonly subjects: readonly Subject[],
  ) {
    this.plans = subjects.map(() => []);
    this.history = subjects.map(() => []);
    this.work = subjects.map(() => 0);
  }

  isKnown(probe: Probe): boolean {
    return this.results.has(this.describe(probe, 'judge').key);
  }

  /** A statement that fails under some choice, as by a time limit, has no trial. */
  run(probes: readonly Probe[], manner: Manner = 'judge'): (Trial | undefined)[] {
    const described = probes.map((probe) => this.describe(probe, manner));
    const fresh = [
      ...new Map(described.filter(({ key }) => !this.results.has(key)).map((each) => [each.key, each])).values(),
    ];
    const jobs = fresh.map(({ subject, input }) => ({ index: this.subjects[subject].index, input }));
    this.runner.runJobs(TRIAL_TASK, jobs).forEach(({ value: trial }, i) => {
      const { key, subject, input } = fresh[i];
      this.results.set(key, trial);
      this.spent += trial?.work ?? this.work[subject];
      if (!trial || input.without !== undefined || input.steady !== this.subjects[subject].usesGeqo) return;
      if (!input.steady) this.results.set(keyOf(subject, input, 'server'), trial);
      this.work[subject] = trial.work;
      this.history[subject].push({ offered: new Set(input.offered), trial });
      this.remember(subject, trial);
    });
    return described.map(({ key }) => this.results.get(key));
  }

  /** Every subject under one choice. Only those that it affects anew are planned. */
  under(chosen: Iterable<number>, manner?: Manner): (Trial | undefined)[] {
    return this.run(
      this.subjects.map((_, subject) => ({ subject, offered: chosen })),
      manner,
    );
  }

  /** Also settles the probe, if an earlier trial was offered more and took no more than this. */
  private describe(
    { subject, offered: all, without }: Probe,
    manner: Manner,
  ): { subject: number; key: string; input: TrialInput } {
    const { relevant, usesGeqo } = this.subjects[subject];
    const isOffered = new Set(all);
    const offered = [...isOffered].filter((place) => relevant.has(place)).sort((a, b) => a - b);
    const input = { pool: this.pool, offered, without, steady: usesGeqo && manner === 'judge' };
    const key = keyOf(subject, input, manner);
    if (manner === 'judge' && without === undefined && !this.results.has(key)) {
      const earlier = this.history[subject].find(
        ({ trial, offered: then }) =>
          trial.used.every((place) => isOffered.has(place)) && offered.every((place) => then.has(place)),
      );
      if (earlier) this.results.set(key, earlier.trial);
    }
    return { subject, key, input };
  }

  private remember(subject: number, { used, cost }: KnownPlan): void {
    const outdoes = (a: KnownPlan, b: KnownPlan): boolean =>
      a.cost <= b.cost && a.used.every((place) => b.used.includes(place));
    const plan = { used, cost };
    if (this.plans[subject].some((known) => outdoes(known, plan))) return;
    this.plans[subject] = [...this.plans[subject].filter((known) => !outdoes(plan, known)), plan].sort(
      (a, b) => a.cost - b.cost,
    );
  }
}

function keyOf(subject: number, { offered, without }: TrialInput, manner: Manner): string {
  return `${subject} ${manner} ${without} ${offered}`;
}
