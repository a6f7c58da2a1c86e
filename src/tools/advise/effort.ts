import type { ScriptQuery } from '../../planner/script.js';
import { internals } from '../../support/internals.js';
import {
  attemptTrial,
  isFinished,
  type Progress,
  type Skipped,
  type Trial,
  type TrialOptions,
} from '../compare/trial.js';

/** The time that one call may spend on planning, and who hears of its steps. */
export class Effort {
  readonly warnings = new Set<string>();
  private spentMs = 0;
  /** By their options. Several remedies ask the same, and one plan is judged at several points. */
  private readonly finished = new WeakMap<ScriptQuery, Map<string, Trial>>();

  constructor(
    private readonly timeoutMs: number,
    readonly onProgress?: Progress,
  ) {}

  get remainingMs(): number {
    return this.timeoutMs - this.spentMs;
  }

  attempt(step: string, source: ScriptQuery, options: TrialOptions = {}): Trial | Skipped {
    const started = performance.now();
    const timeoutMs = options.timeoutMs ?? this.remainingMs;
    if (timeoutMs > 0) this.onProgress?.(step);
    const outcome = timeoutMs > 0 ? this.plan(source, { ...options, timeoutMs }) : { skipped: 'time has run out' };
    this.spentMs += performance.now() - started;
    if (this.remainingMs <= 0) {
      this.warnings.add(`better advice may have been missed: the time limit of ${this.timeoutMs} ms has run out`);
    }
    return outcome;
  }

  private plan(source: ScriptQuery, options: TrialOptions): Trial | Skipped {
    const key = JSON.stringify({ ...options, timeoutMs: undefined });
    const known = this.finished.get(source) ?? new Map<string, Trial>();
    const outcome = known.get(key) ?? attemptTrial(source, options);
    if (isFinished(outcome) && internals.takesShortcuts) this.finished.set(source, known.set(key, outcome));
    return outcome;
  }
}
