import type { WorkloadRunner } from '../workload/runner.js';
import type { Bearing, Pool } from './pool.js';
import { type Trial, TRIAL_TASK } from './trial.js';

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

/** Plans statements under choices of candidates, never twice alike, and keeps every plan that it has seen. */
export class Trials {
  /** For each subject, the cheapest first. None needs more than another and costs as much. */
  readonly plans: KnownPlan[][];
  /** For each subject, the work of its latest trial. */
  readonly work: number[];
  spent = 0;
  count = 0;
  private readonly results = new Map<string, Trial | undefined>();

  constructor(
    private readonly runner: WorkloadRunner,
    private readonly pool: Pool,
    readonly subjects: readonly Subject[],
  ) {
    this.plans = subjects.map(() => []);
    this.work = subjects.map(() => 0);
  }

  isKnown(probe: Probe): boolean {
    return this.results.has(this.describe(probe, false).key);
  }

  /** A statement that fails under some choice, as by a time limit, has no trial. `asServer` leaves GEQO its chance. */
  run(probes: readonly Probe[], asServer = false): (Trial | undefined)[] {
    const described = probes.map((probe) => this.describe(probe, asServer));
    const fresh = [...new Map(described.filter(({ key }) => !this.results.has(key)).map((each) => [each.key, each])).values()];
    const jobs = fresh.map(({ subject, input }) => ({ index: this.subjects[subject].index, input }));
    this.runner.runJobs(TRIAL_TASK, jobs).forEach(({ value }, i) => {
      const { key, subject, input } = fresh[i];
      this.results.set(key, value);
      this.count++;
      this.spent += value?.work ?? this.work[subject];
      if (!value || input.without !== undefined || input.steady !== this.subjects[subject].usesGeqo) return;
      this.work[subject] = value.work;
      this.remember(subject, value);
    });
    return described.map(({ key }) => this.results.get(key));
  }

  /** Every subject under one choice. Only those that it affects anew are planned. */
  under(chosen: Iterable<number>, asServer = false): (Trial | undefined)[] {
    return this.run(
      this.subjects.map((_, subject) => ({ subject, offered: chosen })),
      asServer,
    );
  }

  private describe({ subject, offered: all, without }: Probe, asServer: boolean) {
    const { relevant, usesGeqo } = this.subjects[subject];
    const offered = [...new Set(all)].filter((place) => relevant.has(place)).sort((a, b) => a - b);
    const steady = usesGeqo && !asServer;
    return { subject, key: `${subject} ${steady} ${without} ${offered}`, input: { pool: this.pool, offered, without, steady } };
  }

  private remember(subject: number, { used, cost }: KnownPlan): void {
    const outdoes = (a: KnownPlan, b: KnownPlan): boolean => a.cost <= b.cost && a.used.every((place) => b.used.includes(place));
    const plan = { used, cost };
    if (this.plans[subject].some((known) => outdoes(known, plan))) return;
    this.plans[subject] = [...this.plans[subject].filter((known) => !outdoes(plan, known)), plan].sort((a, b) => a.cost - b.cost);
  }
}
