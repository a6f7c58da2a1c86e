import { type Catalog, loadCatalog } from '../../catalog/catalog.js';
import type { PlanOptions } from '../../planner/plan-sql.js';
import type { CatalogSource, ScriptQuery } from '../../planner/script.js';
import { type Failure, failureOf } from './failure.js';
import { StatementReader } from './statement-reader.js';
import type { Workload, WorkloadStatement } from './workload.js';

/**
 * What a tool does with one statement. It may run in another thread, so its input and its output are plain data, and
 * its output depends on its arguments alone.
 */
export interface Task<Input, Output> {
  /** By which a thread finds it. */
  readonly name: string;
  run(query: ScriptQuery, input: Input, runner: WorkloadRunner, statement: WorkloadStatement): Output;
}

export interface Job<Input> {
  /** The statement's place in the workload. */
  readonly index: number;
  readonly input: Input;
}

export type Attempt<Output> =
  { readonly value: Output; readonly failure?: undefined } | { readonly value?: undefined; readonly failure: Failure };

export type Outcome<Output> = Attempt<Output> & { readonly statement: WorkloadStatement };

export interface WorkloadOptions extends PlanOptions {
  /** Called as statements are finished. */
  readonly onStatement?: (done: number, total: number) => void;
}

/** Runs tasks on a workload's statements. Each statement is parsed once, and its failure is its own. */
export class WorkloadRunner {
  readonly statements: readonly WorkloadStatement[];
  readonly catalog: Catalog;
  /** Those about the workload and the catalog. Every statement's plan repeats the latter. */
  readonly warnings: readonly string[];
  readonly reader: StatementReader;

  constructor(
    workload: Workload,
    catalog: CatalogSource,
    readonly options: WorkloadOptions = {},
  ) {
    this.statements = workload.statements;
    this.catalog = loadCatalog(catalog);
    this.reader = new StatementReader(this.catalog, options);
    this.warnings = [...workload.warnings, ...this.reader.newSession().commonWarnings];
  }

  /** Runs `task` on every statement. The outcomes are in the workload's order. */
  run<Input, Output>(task: Task<Input, Output>, input: Input): Outcome<Output>[] {
    return this.runJobs(
      task,
      this.statements.map((_, index) => ({ index, input })),
    );
  }

  /** Runs `task` on some statements, each with an input of its own. The outcomes are in the order of the jobs. */
  runJobs<Input, Output>(task: Task<Input, Output>, jobs: readonly Job<Input>[]): Outcome<Output>[] {
    return this.attemptAll(task, jobs).map((attempt, i) => ({ ...attempt, statement: this.statements[jobs[i].index] }));
  }

  /** Does one job in this thread. Its task may take and give anything. */
  attempt<Input, Output>(task: Task<Input, Output>, { index, input }: Job<Input>): Attempt<Output> {
    const statement = this.statements[index];
    try {
      return { value: task.run(this.reader.read(statement), input, this, statement) };
    } catch (error) {
      return { failure: failureOf(error, statement) };
    }
  }

  protected attemptAll<Input, Output>(task: Task<Input, Output>, jobs: readonly Job<Input>[]): Attempt<Output>[] {
    return jobs.map((job, i) => {
      this.options.onStatement?.(i, jobs.length);
      return this.attempt(task, job);
    });
  }
}
