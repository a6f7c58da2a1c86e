import type { Aggregate } from '../../src/plan/nodes.js';
import type { Row } from './database.js';
import type { Frame } from './expressions.js';
import { adjacentGroups, comparing, hashedGroups, ordersOf } from './ordering.js';

/** Each group's rows, and the one that its keys are read from. */
export function groupsOf({ strategy, keys, rollups }: Aggregate, rows: Row[]): Pick<Frame, 'outer' | 'group'>[] {
  const passes = rollups ?? [{ hashed: strategy === 'hashed', sort: null, sets: [keys] }];
  const allKeys = passes.flatMap(({ sets }) => sets.flat());
  return passes.flatMap(({ hashed, sort, sets }) => {
    const input = sort ? rows.toSorted(comparing(ordersOf(sort))) : rows;
    const groups = sets.flatMap((set) => {
      const isTotal = set.length === 0 && (strategy === 'plain' || rollups !== null);
      const width = Math.max(0, ...allKeys) + 1;
      return (isTotal ? [input] : (hashed ? hashedGroups : adjacentGroups)(input, set)).map((group) => ({
        group,
        outer: (group[0] ?? Array(width).fill(null)).map((value, i) =>
          allKeys.includes(i) && !set.includes(i) ? null : value,
        ),
      }));
    });
    // A sorted pass emits each group as soon as its last row has gone by.
    const end = ({ group }: { group: Row[] }): number => input.lastIndexOf(group[group.length - 1]);
    return hashed || sets.length === 1 ? groups : groups.sort((a, b) => end(a) - end(b));
  });
}
