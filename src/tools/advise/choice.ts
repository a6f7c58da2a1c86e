// Which of the remedies, if any, is worth applying.
import { byEase, type Remedy } from './remedies/remedy.js';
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
/** An easier remedy is preferred if it gets this much of the largest saving. */
export const NEARLY_ALL = 0.95;

export function clears({ minGain, doubt }: Bar, before: Time, after: Time): boolean {
  const saving = (scale: number): number =>
    before.planningMs - after.planningMs + scale * (before.executionMs - after.executionMs);
  return (
    saving(1) >= Math.max(minGain * totalMs(before), LEAST_SAVING_MS) && saving(doubt) > 0 && saving(1 / doubt) > 0
  );
}

export const byTime = (a: Timed, b: Timed): number => totalMs(a.time) - totalMs(b.time);

/** The advice, followed by the fastest remedy of each other kind. Empty if nothing clears the bar. */
export function choose(bar: Bar, before: Time, all: readonly Timed[]): Timed[] {
  const gainers = all.filter(({ time }) => clears(bar, before, time)).sort(byTime);
  const saving = ({ time }: Timed): number => totalMs(before) - totalMs(time);
  const [advised] = gainers
    .filter((each) => saving(each) >= NEARLY_ALL * saving(gainers[0]))
    .sort((a, b) => byEase(a.remedy, b.remedy));
  if (!advised) return [];
  const kinds = new Set(gainers.map(({ remedy }) => remedy.kind));
  kinds.delete(advised.remedy.kind);
  return [advised, ...[...kinds].flatMap((kind) => gainers.find(({ remedy }) => remedy.kind === kind) ?? [])];
}
