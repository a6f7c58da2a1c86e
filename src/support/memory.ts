// Running out of heap ends the whole process, and nothing can catch it. So work that grows asks here first.
import { PgplanError } from './errors.js';

export interface Heap {
  readonly limitBytes: number;
  /** Whether this many more bytes can be held for long. */
  hasRoomFor(bytes: number): boolean;
}

let heap: Heap | null = null;

/** Only some hosts can tell how much memory there is. Without one, nothing is refused. */
export function watchHeap(watched: Heap): void {
  heap = watched;
}

export function hasMemoryFor(bytes: number): boolean {
  return heap === null || heap.hasRoomFor(bytes);
}

/** Refuses `work` if the heap is nearly full, or would be with `bytes` more. */
export function needMemory(work: string, bytes = 0, hint?: string): void {
  if (heap === null || heap.hasRoomFor(bytes)) return;
  const megabytes = Math.round(heap.limitBytes / 2 ** 20);
  const more = `To give Node more, set NODE_OPTIONS=--max-old-space-size=${4 * megabytes}.`;
  const problem = `${work} needs more memory than Node's heap of ${megabytes} MB holds`;
  throw new PgplanError('limit', problem, hint ? `${hint} ${more}` : more);
}
