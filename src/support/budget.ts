// The time that one planning may take. PostgreSQL's counterpart is statement_timeout, with CHECK_FOR_INTERRUPTS.
import { PgplanError } from './errors.js';

export const DEFAULT_TIMEOUT_MS = 60_000;

/** Reading the clock costs about as much as one of the small steps that `tick` counts. */
const TICKS_BETWEEN_CHECKS = 16;

export interface TimeLimit {
  /** Ends the call with an error if it runs longer. One minute a statement unless given; `Infinity` lifts it. */
  readonly timeoutMs?: number;
}

export function outOfTime(work: string, timeoutMs: number, hint?: string): PgplanError {
  const longer = 'To wait longer, raise --timeout (timeoutMs in the library).';
  return new PgplanError(
    'limit',
    `${work} ran past the time limit of ${timeoutMs} ms`,
    hint ? `${hint} ${longer}` : longer,
  );
}

export function checkTimeLimit(timeoutMs: number): void {
  if (!(timeoutMs > 0)) throw new PgplanError('input', 'the time limit must be a positive number of milliseconds');
}

/** Starts when it is made. Every loop whose work can outgrow the statement's text calls `tick` or `check`. */
export class Budget {
  private readonly timeoutMs: number;
  private readonly deadline: number;
  private ticks = 0;

  constructor({ timeoutMs = DEFAULT_TIMEOUT_MS }: TimeLimit = {}) {
    checkTimeLimit(timeoutMs);
    this.timeoutMs = timeoutMs;
    this.deadline = performance.now() + timeoutMs;
  }

  tick(): void {
    if (++this.ticks % TICKS_BETWEEN_CHECKS === 0) this.check();
  }

  check(work = 'planning', hint?: string): void {
    if (performance.now() > this.deadline) throw outOfTime(work, this.timeoutMs, hint);
  }
}
