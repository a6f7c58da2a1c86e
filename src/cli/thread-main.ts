import { workerData } from 'node:worker_threads';
import { Catalog } from '../catalog/catalog.js';
import { TIMES_TASK } from '../tools/advise/workload/time-statement.js';
import { RECORD_TASK } from '../tools/check/record.js';
import { DIFF_TASK } from '../tools/diff/sides.js';
import { SURVEY_TASK } from '../tools/indexes/survey.js';
import { TRIAL_TASK } from '../tools/indexes/trial.js';
import { type Task, WorkloadRunner } from '../tools/workload/runner.js';
import { Counter, type Reply, type Round, type ThreadData } from './threads.js';

/** The tasks that threads help with. Any other is left to the main thread. */
const TASKS: readonly Task<never, unknown>[] = [RECORD_TASK, DIFF_TASK, TIMES_TASK, SURVEY_TASK, TRIAL_TASK];

/** What a worker thread of `ThreadedRunner` does. */
export async function serveRounds(): Promise<void> {
  const { workload, document, warnings, options, port } = workerData as ThreadData;
  const runner = new WorkloadRunner(workload, new Catalog(document, warnings), options);
  port.on('message', ({ id, task: name, jobs, counters }: Round) => {
    const task = TASKS.find((each) => each.name === name) as Task<unknown, unknown> | undefined;
    if (!task) return;
    for (let job; (job = Atomics.add(counters, Counter.taken, 1)) < jobs.length;) {
      port.postMessage({ round: id, job, attempt: runner.attempt(task, jobs[job]) } satisfies Reply);
      Atomics.add(counters, Counter.replies, 1);
      Atomics.notify(counters, Counter.replies);
    }
  });
}
