// The heap as V8 reports it, for support/memory.ts.
import v8 from 'node:v8';
import vm from 'node:vm';
import type { Heap } from '../support/memory.js';

const MEGABYTE = 2 ** 20;
/** V8 counts the space for young objects into its limit. This is the most that any release of Node gives it. */
const YOUNG_SPACE = 192 * MEGABYTE;
/** V8 gives up when collections leave more than 80% in use, so work is refused a little before. */
const MOST_LIVE = 0.7;
/** The gap to `MOST_LIVE` keeps collections apart. */
const COLLECT_ABOVE = 0.78;

function oldSpaceLimit(): number {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const given = [...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1);
  const whole = v8.getHeapStatistics().heap_size_limit;
  return given ? Math.min(Number(given[1]) * MEGABYTE, whole) : whole - Math.min(YOUNG_SPACE, whole / 4);
}

function oldSpaceUsed(): number {
  const spaces = v8.getHeapSpaceStatistics().filter(({ space_name: name }) => name !== 'new_space');
  return spaces.reduce((sum, space) => sum + space.space_used_size, 0);
}

/** What an abandoned search left behind must not count against the next. */
function collectGarbage(): void {
  v8.setFlagsFromString('--expose-gc');
  (vm.runInNewContext('gc') as () => void)();
}

let limit: number | undefined;

export const nodeHeap: Heap = {
  get limitBytes(): number {
    return (limit ??= oldSpaceLimit());
  },
  hasRoomFor(bytes: number): boolean {
    if (oldSpaceUsed() + bytes < COLLECT_ABOVE * this.limitBytes) return true;
    collectGarbage();
    return oldSpaceUsed() + bytes < MOST_LIVE * this.limitBytes;
  },
};
