import type { Failure, Jobs, Reply, Request } from '../tools/playground/protocol.js';

/** Null if the job was cancelled, or a later one took its place. */
export type Outcome<T> = { readonly value: T } | { readonly failure: Failure } | null;

interface Task extends Request {
  settle(outcome: Outcome<unknown>): void;
}

/** A new worker takes about this long to be of use, so a job that is no longer wanted may run on for as long. */
const GRACE_MS = 400;

/** One worker, in which only the latest job counts. */
export class Lane {
  private worker: Worker | null = null;
  private workersCatalog: string | undefined;
  private running: Task | null = null;
  private waiting: Task | null = null;
  /** Until then the worker is only getting ready, which a new one would have to do too. */
  private hasBegun = false;
  private graceTimer: number | undefined;

  constructor(
    private readonly programUrl: string,
    private readonly onProgress: (step: string) => void,
  ) {}

  run<Job extends keyof Jobs>(
    job: Job,
    input: Parameters<Jobs[Job]>[0],
    catalog?: string,
  ): Promise<Outcome<ReturnType<Jobs[Job]>>> {
    this.abandon();
    return new Promise((settle) => {
      this.waiting = { job, input, catalog, settle: settle as Task['settle'] };
      if (!this.running) this.next();
    });
  }

  /** Gives up all jobs. The one that runs may finish unheard, if it is quick. */
  abandon(): void {
    this.waiting?.settle(null);
    this.waiting = null;
    if (!this.running) return;
    this.running.settle(null);
    this.graceTimer ??= setTimeout(() => this.endGrace(), GRACE_MS);
  }

  /** Gives up all jobs, and ends the work at once. */
  cancel(): void {
    this.abandon();
    if (this.running) this.replaceWorker();
  }

  private endGrace(): void {
    if (this.hasBegun) this.replaceWorker();
    else this.graceTimer = setTimeout(() => this.endGrace(), GRACE_MS);
  }

  private replaceWorker(): void {
    if (this.worker) Object.assign(this.worker, { onmessage: null, onerror: null }).terminate();
    this.worker = null;
    this.workersCatalog = undefined;
    this.next();
  }

  private next(): void {
    clearTimeout(this.graceTimer);
    this.graceTimer = undefined;
    this.hasBegun = false;
    [this.running, this.waiting] = [this.waiting, null];
    if (!this.running) return;
    const { job, input, catalog } = this.running;
    const request: Request = { job, input, catalog: catalog === this.workersCatalog ? undefined : catalog };
    this.workersCatalog = catalog ?? this.workersCatalog;
    (this.worker ??= this.startWorker()).postMessage(request);
  }

  private startWorker(): Worker {
    const worker = new Worker(this.programUrl);
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if ('progress' in data) {
        this.hasBegun = true;
        return this.onProgress(data.progress);
      }
      this.running?.settle(data);
      this.next();
    };
    worker.onerror = (event) => {
      const message = `the planner has stopped: ${event.message ?? 'this browser does not let it start'}`;
      this.running?.settle({ failure: { message, description: message } });
      this.replaceWorker();
    };
    return worker;
  }
}
