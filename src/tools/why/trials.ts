// The further plannings of one statement, which share one time limit.
import type { Index } from '../../catalog/model.js';
import type { ScriptQuery } from '../../planner/script.js';
import type { Settings } from '../../support/settings.js';
import { attemptTrial, isFinished, type Progress, type Trial } from '../compare/trial.js';
import { type Reading, readingsOf } from './readings.js';

export interface Outcome extends Trial {
  readonly readings: readonly Reading[];
}

export const INDEX_SWITCHES = ['enable_indexscan', 'enable_indexonlyscan', 'enable_bitmapscan'] as const;
export const INDEXES_ON: Partial<Settings> = Object.fromEntries(INDEX_SWITCHES.map((name) => [name, true]));

export function mostTablesIn({ planned }: Trial): number {
  return Math.max(0, ...planned.levels.map(({ graph }) => graph.baseRels.size));
}

/** The collapse limits under which nothing would cut the join search; none if nothing does. */
export function raisedLimits(trial: Trial): Record<string, number> {
  const tables = mostTablesIn(trial);
  const cutting = trial.planned.levels.flatMap(({ cuts }) => cuts.map(({ setting }) => setting));
  return Object.fromEntries(cutting.map((setting) => [setting, tables]));
}

export class Trials {
  /** Whether one was given up at a limit. */
  isCutShort = false;
  private readonly variants = new Map<string, Outcome | undefined>();

  constructor(
    readonly baseline: Trial,
    private readonly deadline: number,
    /** The work that is left, in pairs of relations for the join search to try. */
    private pairsLeft: number,
    private readonly onProgress?: Progress,
  ) {}

  plan(step: string, changes: Partial<ScriptQuery>, settings?: Partial<Settings>): Outcome | undefined {
    const timeoutMs = this.deadline - performance.now();
    this.onProgress?.(step);
    const trial =
      this.pairsLeft >= this.baseline.pairsTried &&
      timeoutMs > this.baseline.ms &&
      attemptTrial({ ...this.baseline.source, ...changes }, { settings, timeoutMs });
    if (!trial || !isFinished(trial)) {
      this.isCutShort = true;
      return undefined;
    }
    this.pairsLeft -= trial.pairsTried;
    return { ...trial, readings: readingsOf(trial) };
  }

  /** Like `plan`, for a change that many indexes ask about. */
  variant(step: string, changes: Partial<ScriptQuery>, settings?: Partial<Settings>): Outcome | undefined {
    if (!this.variants.has(step)) this.variants.set(step, this.plan(step, changes, settings));
    return this.variants.get(step);
  }

  /** The cheapest plan that reads the table, in each partition that has one of `indexes`, through that and its `partners`. */
  force({ leaves, dropped }: Reading, indexes: readonly Index[], partners: readonly Index[]): Outcome | undefined {
    const scans = [...leaves, ...dropped]
      .filter(({ table }) => indexes.some((index) => index.table === table))
      .map(({ scan }) => ({ rel: scan.id, indexes: [...indexes, ...partners] }));
    return this.plan(indexes[0].name, { guidance: { ...this.baseline.source.guidance, scans } }, INDEXES_ON);
  }
}
