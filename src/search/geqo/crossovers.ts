// Ways to breed a tour from two others. PostgreSQL chooses one when it is compiled, and ships with edge recombination.
import type { Settings } from '../../support/settings.js';
import { recombineEdges } from './edge-recombination.js';
import type { Random } from './random.js';
import type { Tour } from './tour.js';

export type Crossover = (mother: Tour, father: Tour, random: Random) => Tour;

function randomSegment({ length }: Tour, random: Random): [start: number, end: number] {
  const ends = [random.integer(0, length - 1), random.integer(0, length - 1)];
  return [Math.min(...ends), Math.max(...ends) + 1];
}

/** Between a third and two thirds of the positions, drawn with replacement. */
function randomPositions({ length }: Tour, random: Random): Set<number> {
  const count = random.integer(Math.floor(length / 3), Math.floor((2 * length) / 3));
  return new Set(Array.from({ length: count }, () => random.integer(0, length - 1)));
}

/** Keeps `base` where `isKept` says so, and fills the other positions with the missing items in the order of `donor`. */
function fillFrom(base: Tour, isKept: (position: number) => boolean, donor: Tour): number[] {
  const kept = new Set(base.filter((_, position) => isKept(position)));
  const missing = donor.filter((item) => !kept.has(item)).reverse();
  return base.map((item, position) => (isKept(position) ? item : (missing.pop() as number)));
}

function swap(tour: number[], i: number, j: number): void {
  [tour[i], tour[j]] = [tour[j], tour[i]];
}

/** Partially matched: the father's tour, with items swapped until one segment is the mother's. */
const pmx: Crossover = (mother, father, random) => {
  const [start, end] = randomSegment(mother, random);
  const child = [...father];
  for (let i = start; i < end; i++) swap(child, i, child.indexOf(mother[i]));
  return child;
};

/** Cycle: every item stands where one parent has it. A child that only repeats its mother is mutated. */
const cx: Crossover = (mother, father, random) => {
  const cycle = new Set<number>();
  for (let i = random.integer(0, mother.length - 1); !cycle.has(i); i = mother.indexOf(father[i])) cycle.add(i);
  const child = mother.map((item, i) => (cycle.has(i) ? item : father[i]));
  return child.every((item, i) => item === mother[i]) ? withRandomSwaps(child, random) : child;
};

function withRandomSwaps(tour: Tour, random: Random): Tour {
  const mutant = [...tour];
  const last = tour.length - 1;
  for (let swaps = random.integer(0, Math.floor(tour.length / 3)); swaps > 0; swaps--) {
    const i = random.integer(0, last);
    swap(mutant, i, (i + random.integer(1, last)) % tour.length);
  }
  return mutant;
}

/** Position: some positions are the mother's, and the other items follow the father's order. */
const px: Crossover = (mother, father, random) => {
  const positions = randomPositions(mother, random);
  return fillFrom(mother, (i) => positions.has(i), father);
};

/** Davis's order crossover: one segment is the mother's, and from its end on the father's order goes round. */
const ox1: Crossover = (mother, father, random) => {
  const [start, end] = randomSegment(mother, random);
  const from = (tour: Tour, first: number): Tour => [...tour.slice(first), ...tour.slice(0, first)];
  const turned = fillFrom(from(mother, end), (i) => i >= mother.length - (end - start), from(father, end));
  return from(turned, mother.length - end);
};

/** Syswerda's order crossover: the father's tour, with some items put in the order that the mother has them in. */
const ox2: Crossover = (mother, father, random) => {
  const chosen = new Set([...randomPositions(mother, random)].map((i) => mother[i]));
  return fillFrom(father, (i) => !chosen.has(father[i]), mother);
};

export const CROSSOVERS: Readonly<Record<Settings['geqo_crossover'], Crossover>> = {
  erx: recombineEdges,
  pmx,
  cx,
  px,
  ox1,
  ox2,
};
