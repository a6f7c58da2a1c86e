// In PostgreSQL: cost_append, in costsize.c.
import type { Settings } from '../support/settings.js';
import type { Cost } from './model.js';
import { log2 } from './sort.js';

function sum(members: readonly Cost[], part: keyof Cost): number {
  return members.reduce((total, member) => total + member[part], 0);
}

/** Passing a row on takes no projection and no filter, so it costs half a tuple. */
function handOver(settings: Settings, rows: number): number {
  return settings.cpu_tuple_cost * 0.5 * rows;
}

/** An ordered Append is used under small limits, so it is charged for starting all members, not just the first. */
export function appendCost(settings: Settings, members: readonly Cost[], rows: number, isOrdered: boolean): Cost {
  const startup = isOrdered ? sum(members, 'startup') : (members[0]?.startup ?? 0);
  return { startup, total: sum(members, 'total') + handOver(settings, rows) };
}

/** The first `wholeCount` members, dearest first, each go to whichever worker is free; all workers share the rest. */
export function parallelAppendCost(
  settings: Settings,
  members: readonly Cost[],
  wholeCount: number,
  workers: number,
  rows: number,
): Cost {
  const busy = new Array<number>(Math.min(workers, wholeCount)).fill(0);
  members.slice(0, wholeCount).forEach((member, i) => {
    busy[i < busy.length ? i : busy.indexOf(Math.min(...busy))] += member.total;
  });
  return {
    startup: Math.min(...members.slice(0, Math.max(workers, 1)).map((member) => member.startup)),
    total: sum(members.slice(wholeCount), 'total') + Math.max(0, ...busy) + handOver(settings, rows),
  };
}

export function mergeAppendCost(settings: Settings, members: readonly Cost[], rows: number): Cost {
  const streams = Math.max(members.length, 2);
  const comparison = 2 * settings.cpu_operator_cost;
  const startup = comparison * streams * log2(streams);
  const run = rows * comparison * log2(streams) + handOver(settings, rows);
  return { startup: startup + sum(members, 'startup'), total: startup + run + sum(members, 'total') };
}
