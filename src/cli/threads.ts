import os from 'node:os';
import { createRequire } from 'node:module';
import v8 from 'node:v8';
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Catalog } from '../catalog/catalog.js';
import type { CatalogDocument } from '../catalog/format.js';
import { type Attempt, type Job, type Task, type WorkloadOptions, WorkloadRunner } from '../tools/workload/runner.js';
import type { Workload } from '../tools/workload/workload.js';

export interface ThreadData {
  readonly workload: Workload;
  readonly document: CatalogDocument;
  readonly warnings: readonly string[];
  readonly options: WorkloadOptions;
  readonly port: MessagePort;
}

/** One call's jobs. Each thread takes the next one that is free, so none is idle while any is left. */
export interface Round {
  readonly id: number;
  readonly task: string;
  readonly jobs: readonly Job<unknown>[];
  /** Shared memory. */
  readonly counters: Int32Array;
}

export const Counter = { taken: 0, replies: 1 } as const;

export interface Reply {
  readonly round: number;
  readonly job: number;
  readonly attempt: Attempt<unknown>;
}

/** A thread takes about half of this to load the planner and get it compiled. */
const WORTH_A_THREAD_MS = 1000;
/** The first statements are slow for want of compiled code, and say little about the rest. */
const WARM_UP_MS = 400;
const MIN_PATIENCE_MS = 2000;

/**
 * Spreads jobs over worker threads. This thread works too and never yields, so the tools stay synchronous; and it can
 * finish a round alone, so the outcomes do not depend on whether the others ever start.
 */
export class ThreadedRunner extends WorkloadRunner {
  private readonly threads: { readonly worker: Worker; readonly port: MessagePort }[] = [];
  private rounds = 0;
  private workedMs = 0;
  private mostThreads?: number;
  /** Starts threads if the round under way has turned out to be worth them. */
  private reconsider?: () => void;

  constructor(
    workload: Workload,
    catalog: Catalog,
    options: WorkloadOptions,
    /** Unless given, threads start once the work has shown that it pays. */
    private readonly jobs?: number,
  ) {
    super(workload, catalog, {
      ...options,
      // One long search is sign enough, and may be a large part of all the work.
      onProgress: () => this.reconsider?.(),
    });
  }

  close(): void {
    for (const { worker, port } of this.threads.splice(0)) {
      port.close();
      void worker.terminate();
    }
  }

  protected override attemptAll<I, O>(task: Task<I, O>, jobs: readonly Job<I>[]): Attempt<O>[] {
    if (this.jobs === 1 || jobs.length < 2) return super.attemptAll(task, jobs);
    const counters = new Int32Array(new SharedArrayBuffer(2 * Int32Array.BYTES_PER_ELEMENT));
    const round: Round = { id: ++this.rounds, task: task.name, jobs, counters };
    for (const { port } of this.threads) port.postMessage(round);

    const attempts = new Map<number, Attempt<O>>();
    const started = performance.now();
    let slowestMs = 0;
    const attemptHere = (job: number): void => {
      this.options.onStatement?.(attempts.size, jobs.length);
      const before = performance.now();
      attempts.set(job, this.attempt(task, jobs[job]));
      slowestMs = Math.max(slowestMs, performance.now() - before);
      this.collect(round, attempts);
    };
    for (let job; (job = Atomics.add(counters, Counter.taken, 1)) < jobs.length;) {
      this.reconsider = () => this.startThreadsIfWorthIt(round, performance.now() - started, job);
      this.reconsider();
      attemptHere(job);
    }
    this.reconsider = undefined;
    for (let job = 0; job < jobs.length; job++) {
      // A thread that runs out of memory cannot say so to one that does not yield, so no wait is for ever.
      if (!this.awaitReply(round, job, attempts, Math.max(MIN_PATIENCE_MS, 2 * slowestMs))) attemptHere(job);
    }
    this.workedMs += performance.now() - started;
    return jobs.map((_, job) => attempts.get(job)!);
  }

  private collect<O>({ id }: Round, attempts: Map<number, Attempt<O>>): void {
    for (const { port } of this.threads) {
      for (let received; (received = receiveMessageOnPort(port));) {
        const { round, job, attempt } = received.message as Reply;
        if (round === id) attempts.set(job, attempt as Attempt<O>);
      }
    }
  }

  private awaitReply<O>(round: Round, job: number, attempts: Map<number, Attempt<O>>, patienceMs: number): boolean {
    const deadline = performance.now() + patienceMs;
    while (!attempts.has(job)) {
      const replies = Atomics.load(round.counters, Counter.replies);
      this.collect(round, attempts);
      if (attempts.has(job)) break;
      if (Atomics.wait(round.counters, Counter.replies, replies, deadline - performance.now()) === 'timed-out')
        return false;
    }
    return true;
  }

  private startThreadsIfWorthIt(round: Round, elapsedMs: number, done: number): void {
    const left = round.jobs.length - done;
    // A tool that has run round after round will go on for about as long again.
    const aheadMs = this.workedMs + (elapsedMs > WARM_UP_MS ? (elapsedMs / Math.max(1, done)) * left : 0);
    const wanted = Math.min(this.jobs ?? 1 + Math.floor(aheadMs / WORTH_A_THREAD_MS), left);
    while (this.threads.length + 1 < Math.min(wanted, this.jobs ?? this.affordable())) this.startThread(round);
  }

  /** Each thread has its own copy of the catalog. */
  private affordable(): number {
    if (this.mostThreads !== undefined) return this.mostThreads;
    const memory = Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
    const each = 2 * v8.getHeapStatistics().total_heap_size + 2 ** 28;
    return (this.mostThreads = Math.min(os.availableParallelism(), Math.floor(memory / each)));
  }

  private startThread(round: Round): void {
    const { port1: port, port2 } = new MessageChannel();
    const { statements, catalog } = this;
    const options = Object.fromEntries(Object.entries(this.options).filter(([, value]) => typeof value !== 'function'));
    const { document, warnings } = catalog;
    const workerData: ThreadData = { workload: { statements, warnings: [] }, document, warnings, options, port: port2 };
    const worker = new Worker(createRequire(import.meta.url).resolve('./main.js'), {
      workerData,
      transferList: [port2],
    });
    // Its jobs are then done here.
    worker.on('error', () => {}).unref();
    port.postMessage(round);
    this.threads.push({ worker, port });
  }
}
