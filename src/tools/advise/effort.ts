import type { ScriptQuery } from '../../planner/script.js';
import { attemptTrial, type Progress, type Skipped, type Trial, type TrialOptions } from '../compare/trial.js';

/** The time that one call may spend on planning, and who hears of its steps. */
export class Effort {
  readonly warnings = new Set<string>();
  private spentMs = 0;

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
    const outcome = timeoutMs > 0 ? attemptTrial(source, { ...options, timeoutMs }) : { skipped: 'time has run out' };
    this.spentMs += performance.now() - started;
    if (this.remainingMs <= 0) {
      this.warnings.add(`better advice may have been missed: the time limit of ${this.timeoutMs} ms has run out`);
    }
    return outcome;
  }
}
