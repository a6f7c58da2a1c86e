// How a flat path joins its inputs, in one number: all that it takes to make the real path later.

export const Recipe = {
  // The method.
  loop: 0,
  hash: 1,
  /** A merge of the cheapest paths. Its choice is the key that leads. */
  sortingMerge: 2,
  /** A merge in the outer path's own order. Its choice is the number of keys. */
  orderedMerge: 3,

  // Flags.
  /** The outer input is the right one of the pair. */
  turned: 4,
  /** A hash join spills, or a merge join materializes its inner input. */
  stores: 8,
} as const;

const METHOD_BITS = 3;
const CHOICE_SHIFT = 4;

export function withChoice(recipe: number, choice: number): number {
  return recipe | (choice << CHOICE_SHIFT);
}

export function methodIn(recipe: number): number {
  return recipe & METHOD_BITS;
}

export function choiceIn(recipe: number): number {
  return recipe >> CHOICE_SHIFT;
}
