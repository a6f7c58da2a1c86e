import { type CatalogSource, readQuery, type ScriptOptions } from '../../../planner/script.js';
import { PgplanError } from '../../../support/errors.js';
import { type WorkloadOptions, WorkloadRunner } from '../../workload/runner.js';
import type { Workload } from '../../workload/workload.js';
import { clears, isNearlyAll } from '../choice.js';
import { ADVISE_DEFAULTS, checkOptions, type InquiryOptions } from '../inquiry.js';
import type { AdvisedSettings } from '../remedies/remedy.js';
import { COST_DOUBT, type Time, totalMs } from '../timing.js';
import { candidateSettings } from './candidates.js';
import { TIMES_TASK } from './time-statement.js';

export interface WorkloadAdviceOptions
  extends ScriptOptions, Pick<WorkloadOptions, 'onStatement'>, Pick<InquiryOptions, 'executions'> {
  /** The share of the whole workload's time that the settings must save. 0.1 unless given. */
  readonly minGain?: number;
  /** For all the planning of one statement; 60,000 unless given. */
  readonly timeoutMs?: number;
}

export interface StatementOutcome {
  readonly name: string;
  readonly weight: number;
  readonly change: 'gains' | 'loses' | 'same';
  /** Of one call. */
  readonly before: Time;
  readonly after: Time;
}

export interface WorkloadAdvice {
  /** To be changed for the whole application; empty if nothing is worth it. */
  readonly settings: AdvisedSettings;
  /** Of all statements, each as often as its weight says. */
  readonly before: Time;
  readonly after: Time;
  /** From the largest weighted gain to the largest loss. */
  readonly statements: readonly StatementOutcome[];
  /** The statements that could not be planned, and so do not count. */
  readonly failures: readonly { readonly name: string; readonly message: string }[];
  readonly warnings: readonly string[];
}

/** A statement's time must change by this factor to be listed. */
const NOTABLE = 1.1;

function changeOf(before: Time, after: Time): StatementOutcome['change'] {
  return totalMs(after) > NOTABLE * totalMs(before)
    ? 'loses'
    : totalMs(before) > NOTABLE * totalMs(after)
      ? 'gains'
      : 'same';
}

export function adviseRunner(
  runner: WorkloadRunner,
  options: Pick<WorkloadAdviceOptions, 'minGain' | 'executions'>,
): WorkloadAdvice {
  checkOptions(options);
  const { minGain = ADVISE_DEFAULTS.workloadGain, executions = 1 } = options;
  const current = readQuery('SELECT', runner.catalog, {
    ...runner.options,
    params: [],
    namedParams: {},
    parser: 'libpg-query',
  }).settings;
  const candidates = candidateSettings(current);
  const outcomes = runner.run(TIMES_TASK, { current, candidates, executions });
  const timed = outcomes.flatMap(({ statement: { name, weight }, value }) => (value ? { name, weight, ...value } : []));
  const failures = outcomes.flatMap(({ statement: { name }, failure }) =>
    failure ? { name, message: failure.description } : [],
  );
  if (timed.length === 0)
    throw new PgplanError('input', 'no statement of the workload can be planned', failures[0]?.message);

  const weighted = (times: readonly Time[]): Time => ({
    planningMs: times.reduce((sum, time, i) => sum + timed[i].weight * time.planningMs, 0),
    executionMs: times.reduce((sum, time, i) => sum + timed[i].weight * time.executionMs, 0),
  });
  const unchanged = { settings: {}, times: timed.map(({ before }) => before) };
  const before = weighted(unchanged.times);
  const gainers = candidates.flatMap((settings, i) => {
    const times = timed.flatMap(({ after }) => after[i] ?? []);
    const isGain = times.length === timed.length && clears({ minGain, doubt: COST_DOUBT }, before, weighted(times));
    return isGain ? { settings, times, saving: totalMs(before) - totalMs(weighted(times)) } : [];
  });
  const most = Math.max(...gainers.map(({ saving }) => saving));
  const changes = ({ settings }: { settings: AdvisedSettings }): number => Object.keys(settings).length;
  const [{ settings, times } = unchanged] = gainers
    .filter(({ saving }) => isNearlyAll(saving, most))
    .sort((a, b) => changes(a) - changes(b) || b.saving - a.saving);

  const loss = (each: StatementOutcome): number => each.weight * (totalMs(each.after) - totalMs(each.before));
  const statements = timed.map(({ name, weight, before: own }, i) => ({
    name,
    weight,
    change: changeOf(own, times[i]),
    before: own,
    after: times[i],
  }));
  const own = timed.flatMap(({ name, warnings }) =>
    warnings.filter((each) => !runner.warnings.includes(each)).map((each) => `${name}: ${each}`),
  );
  return {
    settings,
    before,
    after: weighted(times),
    statements: statements.sort((a, b) => loss(a) - loss(b)),
    failures,
    warnings: [...runner.warnings, ...own],
  };
}

/**
 * Finds the one set of join-search settings that is best for a whole workload, planning included.
 *
 * @example
 * const { settings, statements } = adviseWorkload(readWorkload(logText), catalog);
 * statements.filter(({ change }) => change === 'loses');
 *
 * @throws {PgplanError} for a bad catalog or option. A bad statement is listed among the `failures`.
 */
export function adviseWorkload(
  workload: Workload,
  catalog: CatalogSource,
  options: WorkloadAdviceOptions = {},
): WorkloadAdvice {
  return adviseRunner(new WorkloadRunner(workload, catalog, options), options);
}
