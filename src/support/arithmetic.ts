const MAX_ROWS = 1e100;

/** C's `rint`: halves round to the even neighbour. */
export function roundHalfEven(value: number): number {
  // From 2^52 on a double has no fraction, so the addition itself rounds, and to even.
  const size = Math.abs(value);
  const rounded = size < 2 ** 52 ? size + 2 ** 52 - 2 ** 52 : size;
  return value < 0 ? -rounded : rounded;
}

/** A row estimate is a whole number, at least one, and small enough that costs built on it stay finite. */
export function clampRows(rows: number): number {
  if (rows <= 1) return 1;
  // As in `roundHalfEven`, which the join search would call some twenty times a pair.
  if (rows < 2 ** 52) return rows + 2 ** 52 - 2 ** 52;
  return rows <= MAX_ROWS ? rows : MAX_ROWS;
}

export function clampProbability(value: number): number {
  return value < 0 ? 0 : value > 1 ? 1 : value;
}

/** Rounds a size up to the 8-byte alignment of a 64-bit server. */
export function align8(bytes: number): number {
  return Math.ceil(bytes / 8) * 8;
}

export const PAGE_BYTES = 8192;

/**
 * The first value of a cost or row field that is set before it is read. V8 lays a field out for its first value: one that
 * starts at 0 is a small integer, and the first fraction stored in it reshapes every such object and discards optimized code.
 */
export const UNSET = NaN;
