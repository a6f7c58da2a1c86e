import { type Command, InvalidArgumentError } from 'commander';
import type { Catalog } from '../catalog/catalog.js';
import type { WorkloadRunner } from '../tools/workload/runner.js';
import type { Workload } from '../tools/workload/workload.js';
import { readCatalog } from './catalog-input.js';
import { planOptionsOf, type PlanningFlags } from './options.js';
import { withProgress } from './progress.js';
import { printWarning } from './terminal.js';
import { ThreadedRunner } from './threads.js';
import { readWorkloadFiles, workloadFiles } from './workload-input.js';

// What the commands that take a workload share.

export interface WorkloadFlags extends PlanningFlags {
  readonly jobs?: number;
}

/** A tool that goes over the statements many times names each stage, for the progress line. */
type Use<T> = (runner: WorkloadRunner, onStage: (stage: string) => void) => T;

export const WORKLOAD_HELP = 'SQL files, folders, server logs or CSV exports of pg_stat_statements';

const MAX_JOBS = 256;

function jobsArgument(text: string): number {
  if (/^[1-9]\d*$/.test(text) && Number(text) <= MAX_JOBS) return Number(text);
  throw new InvalidArgumentError(`It takes a number from 1 to ${MAX_JOBS}.`);
}

export function addJobsOption(command: Command): Command {
  return command.option(
    '-j, --jobs <n>',
    'threads to plan in; by default one a core, if there is enough work',
    jobsArgument,
  );
}

/** Hands `use` a runner with threads and a progress line, and ends both afterwards. */
export function withRunner<T>(workload: Workload, catalog: Catalog, flags: WorkloadFlags, use: Use<T>): T {
  return withProgress((show) => {
    let stage = '';
    const onStatement =
      show && ((done: number, total: number): void => show(`${stage}statement ${done + 1} of ${total}`));
    const runner = new ThreadedRunner(workload, catalog, { ...planOptionsOf(flags), onStatement }, flags.jobs);
    try {
      runner.warnings.forEach(printWarning);
      return use(runner, (name) => (stage = `${name}; `));
    } finally {
      runner.close();
    }
  });
}

/** Reads the workload and the catalog that a command names, prints the warnings about them, and hands `use` a runner. */
export async function withWorkload<T>(given: readonly string[], flags: WorkloadFlags, use: Use<T>): Promise<T> {
  planOptionsOf(flags);
  const catalog = await readCatalog(flags, given);
  return withRunner(await readWorkloadFiles(workloadFiles(given, flags.catalog)), catalog, flags, use);
}
