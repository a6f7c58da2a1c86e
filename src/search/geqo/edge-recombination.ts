// Whitley's edge recombination: the child keeps as many of its parents' neighbourhoods as it can.
import type { Random } from './random.js';
import type { Tour } from './tour.js';

interface Stop {
  /** Its unvisited neighbours in either parent. */
  readonly neighbours: number[];
  /** Those that it has in both parents. */
  readonly shared: number[];
  /** Whether the parents agree on none of its neighbours. */
  isDisputed: boolean;
  isVisited: boolean;
}

function link(stop: Stop, neighbour: number): void {
  (stop.neighbours.includes(neighbour) ? stop.shared : stop.neighbours).push(neighbour);
  stop.isDisputed = stop.neighbours.length === 4;
}

function pick(choices: readonly number[], random: Random): number {
  return choices[choices.length - 1 - random.integer(0, choices.length - 1)];
}

export function recombineEdges(mother: Tour, father: Tour, random: Random): Tour {
  const { length } = mother;
  const stops: Stop[] = mother.map(() => ({ neighbours: [], shared: [], isDisputed: false, isVisited: false }));
  for (let i = 0; i < length; i++) {
    for (const parent of [mother, father]) {
      link(stops[parent[i]], parent[(i + 1) % length]);
      link(stops[parent[(i + 1) % length]], parent[i]);
    }
  }

  const child = [random.integer(0, length - 1)];
  while (child.length < length) {
    const current = child[child.length - 1];
    stops[current].isVisited = true;
    for (const neighbour of stops[current].neighbours) {
      const { neighbours } = stops[neighbour];
      neighbours[neighbours.indexOf(current)] = neighbours[neighbours.length - 1];
      neighbours.pop();
    }
    child.push(nextStop(stops, stops[current], random));
  }
  return child;
}

/** A shared edge if there is one, else the neighbour with fewest ways left to be reached, else any stop. */
function nextStop(stops: readonly Stop[], { neighbours, shared }: Stop, random: Random): number {
  if (neighbours.length === 0) {
    const open = stops.flatMap(({ isVisited }, i) => (isVisited ? [] : i));
    const disputed = open.filter((i) => stops[i].isDisputed);
    return pick(disputed.length > 0 ? disputed : open, random);
  }
  let fewest = Infinity;
  for (const neighbour of neighbours) {
    if (shared.includes(neighbour)) return neighbour;
    fewest = Math.min(fewest, stops[neighbour].neighbours.length);
  }
  return pick(
    neighbours.filter((i) => stops[i].neighbours.length === fewest),
    random,
  );
}
