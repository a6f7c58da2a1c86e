// Runs the statement and its most promising remedies against the clock. Each run's rows sharpen the choice of the next.
import type { Trial } from '../../compare/trial.js';
import { JudgeByRuns } from '../actual/judge-by-runs.js';
import { nodesOf, shapeOf } from '../actual/plan-shape.js';
import type { Run } from '../actual/run.js';
import { type Advice, conclude } from '../advice.js';
import { type Bar, byTime, choose, LEAST_SAVING_MS, type Timed } from '../choice.js';
import type { Inquiry } from '../inquiry.js';
import { byEase, describeSettings, type Remedy } from '../remedies/remedy.js';
import { planningMsOf, type Time, totalMs } from '../timing.js';
import type { Stopwatch } from './stopwatch.js';

const MOST_CANDIDATES = 12;
/** A candidate that is expected to take this many times as long as the best so far is not run. */
const HOPELESS = 10;
/** A candidate is cut off at this many times the best time so far, which leaves room for a cold cache. */
const PATIENCE = 2;
const LEAST_LIMIT_MS = 50;
/** The finalists and the statement take turns, so that a busy moment hits them alike. */
const FINAL_ROUNDS = 4;
/** A contender that has taken this long in all is measured well enough, once it has had a run with a warm cache. */
const ENOUGH_MS = 2000;

interface Contender {
  /** Null for the statement as it stands. */
  readonly remedy: Remedy | null;
  /** Of its fastest run; null if none has finished. */
  time: Time | null;
  runs: number;
  spentMs: number;
}

export class Race {
  private readonly runs: Run[] = [];
  private readonly own: Contender = { remedy: null, time: null, runs: 0, spentMs: 0 };
  private readonly contenders: Contender[] = [];
  /** The plans that have been run, each with about its planning time. */
  private readonly tried = new Set<string>();

  constructor(
    private readonly inquiry: Inquiry,
    private readonly stopwatch: Stopwatch,
    private readonly bar: Bar,
    private readonly limitMs: number,
  ) {}

  async run(): Promise<Advice> {
    const { inquiry, own, bar } = this;
    await this.measure(own, this.limitMs);
    if (own.time) await this.measure(own, this.limitMs);
    this.tried.add(keyOf(inquiry.baseline.trial));

    let judge = this.judge();
    inquiry.explore(judge, bar);
    while (this.contenders.length < MOST_CANDIDATES && this.bestMs > LEAST_SAVING_MS) {
      const remedy = this.mostPromising(judge);
      if (!remedy) break;
      const contender = { remedy, time: null, runs: 0, spentMs: 0 };
      this.contenders.push(contender);
      if (!(await this.measure(contender, this.candidateLimitMs))) continue;
      const known = judge.misestimates.length;
      judge = this.judge();
      if (judge.misestimates.length > known) inquiry.explore(judge, bar);
      // Its first run may have met a cold cache.
      await this.measure(contender, this.candidateLimitMs);
    }

    const timed = await this.holdFinal();
    const isCutOff = own.time === null;
    const measured = { basis: 'measured', before: this.before, isCutOff, timed } as const;
    return conclude(inquiry, { ...measured, judge, bar, misestimates: judge.misestimates });
  }

  private get before(): Time {
    return this.own.time ?? { planningMs: 0, executionMs: this.limitMs };
  }

  private get finished(): Timed[] {
    return this.contenders.flatMap(({ remedy, time }) => (remedy && time ? { remedy, time } : []));
  }

  private get bestMs(): number {
    return Math.min(totalMs(this.before), ...this.finished.map(({ time }) => totalMs(time)));
  }

  private get candidateLimitMs(): number {
    const planningMs = this.before.planningMs * this.inquiry.executions;
    return Math.min(this.limitMs, Math.max(PATIENCE * (this.bestMs + planningMs), LEAST_LIMIT_MS));
  }

  private judge(): JudgeByRuns {
    return new JudgeByRuns(this.inquiry.baseline.trial, [...this.runs], this.before.executionMs);
  }

  /** Whether the run finished. */
  private async measure(contender: Contender, limitMs: number): Promise<boolean> {
    const { remedy } = contender;
    const label = !remedy
      ? 'the statement'
      : remedy.kind === 'settings'
        ? describeSettings(remedy.settings)
        : `a ${remedy.kind}`;
    this.inquiry.effort.onProgress?.(`running ${label}`);
    const run = await this.stopwatch(remedy ?? { settings: {} }, limitMs);
    contender.runs++;
    contender.spentMs += run ? run.planningMs + run.executionMs : limitMs;
    if (!run) return false;
    const time = { planningMs: run.planningMs / this.inquiry.executions, executionMs: run.executionMs };
    if (!contender.time) this.runs.push(run);
    if (!contender.time || totalMs(time) < totalMs(contender.time)) contender.time = time;
    return true;
  }

  private mostPromising(judge: JudgeByRuns): Remedy | undefined {
    const { inquiry, tried } = this;
    // Of the remedies that lead to one plan, only the easiest is run.
    const untried = new Map<string, Timed>();
    for (const remedy of inquiry.remedies.toSorted(byEase)) {
      const key = keyOf(remedy.trial);
      if (!tried.has(key) && !untried.has(key)) untried.set(key, inquiry.timed(remedy, judge));
    }
    // Until some run has finished the costs say nothing, and it is mostly a nested loop that never ends.
    const loops = ({ remedy }: Timed): number =>
      this.runs.length > 0 ? 0 : nodesOf(remedy.trial.plan).filter(({ type }) => type === 'Nested Loop').length;
    const [[key, next] = []] = [...untried].sort(([, a], [, b]) => loops(a) - loops(b) || byTime(a, b));
    if (key === undefined || !next || (this.runs.length > 0 && totalMs(next.time) > HOPELESS * this.bestMs))
      return undefined;
    tried.add(key);
    return next.remedy;
  }

  /** The remedies that would be advised or listed, measured again beside the statement. */
  private async holdFinal(): Promise<Timed[]> {
    const finalists = new Set(choose(this.bar, this.before, this.finished).map(({ remedy }) => remedy));
    const field = [this.own, ...this.contenders.filter(({ remedy }) => remedy && finalists.has(remedy))];
    for (let round = 0; round < FINAL_ROUNDS && finalists.size > 0; round++) {
      for (const contender of field) {
        if (contender.time && (contender.runs < 2 || contender.spentMs < ENOUGH_MS))
          await this.measure(contender, this.limitMs);
      }
    }
    return this.finished.filter(({ remedy }) => finalists.has(remedy));
  }
}

function keyOf(trial: Trial): string {
  return `${Math.round(Math.log2(1 + planningMsOf(trial)))} ${shapeOf(trial.plan)}`;
}
