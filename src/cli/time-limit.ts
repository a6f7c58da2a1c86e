import vm from 'node:vm';
import type { PlanOptions } from '../planner/plan-sql.js';
import { outOfTime } from '../support/budget.js';
import { withProgress } from './progress.js';

/** The planner looks at the clock itself and says more, so it gets this long to do so. */
const GRACE_MS = 250;
/** The most that Node's watchdog takes. */
const LONGEST_MS = 2 ** 31 - 1;

/**
 * Runs the one planning call of a command, with progress on a terminal. A time limit that the user gave also ends work
 * that never looks at the clock, such as parsing. That can leave caches half made, so the process must then end.
 */
export function planInTime<T>(options: PlanOptions, plan: (options: PlanOptions) => T): T {
  const { timeoutMs = Infinity } = options;
  return withProgress((onProgress) => {
    const work = (): T => plan({ ...options, onProgress });
    const timeout = Math.ceil(timeoutMs) + GRACE_MS;
    if (timeout > LONGEST_MS) return work();
    try {
      return vm.runInNewContext('work()', { work }, { timeout, displayErrors: false }) as T;
    } catch (error) {
      throw (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT'
        ? outOfTime('planning', timeoutMs)
        : error;
    }
  });
}
