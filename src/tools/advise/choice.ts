// Which of the remedies, if any, is worth applying.
import { byEase, type Remedy, REMEDY_KINDS } from './remedies/remedy.js';
import { type Time, totalMs } from './timing.js';

export interface Timed {
  readonly remedy: Remedy;
  readonly time: Time;
}

/** What a gain must clear. */
export interface Bar {
  /** A share of the time. */
  readonly minGain: number;
  /** How many times too long or too short execution times may be, beside planning times. 1 if both were measured. */
  readonly doubt: number;
}

/** Less than this is lost in the round trip. */
export const LEAST_SAVING_MS = 1;
const NEARLY_ALL = 0.95;

/** An easier remedy is preferred if its saving is nearly all of the largest. */
export function isNearlyAll(savingMs: number, largestMs: number): boolean {
  return savingMs >= Math.min(NEARLY_ALL * largestMs, largestMs - LEAST_SAVING_MS);
}

export function clears({ minGain, doubt }: Bar, before: Time, after: Time): boolean {
  const saving = (scale: number): number =>
    before.planningMs - after.planningMs + scale * (before.executionMs - after.executionMs);
  return (
    saving(1) >= Math.max(minGain * totalMs(before), LEAST_SAVING_MS) && saving(doubt) > 0 && saving(1 / doubt) > 0
  );
}

export const byTime = (a: Timed, b: Timed): number => totalMs(a.time) - totalMs(b.time);

/** The advice, followed by the best remedy of each other kind. Empty if nothing clears the bar. */
export function choose(bar: Bar, before: Time, all: readonly Timed[]): Timed[] {
  const saving = ({ time }: Timed): number => totalMs(before) - totalMs(time);
  const bestOf = (sorted: readonly Timed[]): Timed[] =>
    sorted
      .filter((each) => isNearlyAll(saving(each), saving(sorted[0])))
      .sort((a, b) => byEase(a.remedy, b.remedy))
      .slice(0, 1);
  const gainers = all.filter(({ time }) => clears(bar, before, time)).sort(byTime);
  const advised = bestOf(gainers);
  const otherKinds = REMEDY_KINDS.filter((kind) => kind !== advised[0]?.remedy.kind);
  return [...advised, ...otherKinds.flatMap((kind) => bestOf(gainers.filter(({ remedy }) => remedy.kind === kind)))];
}
