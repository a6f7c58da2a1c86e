// A relation keeps each path that no other beats in all of cost, order, parameters, rows and parallel safety.
// In PostgreSQL: add_path, add_partial_path and their prechecks, in pathnode.c.
import type { JoinCost } from '../cost/join.js';
import { insertAt, removeAt } from '../support/lists.js';
import { Relids } from '../support/relids.js';
import { satisfies } from './ordering.js';
import { UNORDERED, type Ordering, type Path } from './path.js';
import type { Rel } from './rel.js';

/** Costs within 1% count as equal, which keeps the lists short and the choice stable. */
export const FUZZ = 1.01;
/** Between paths that are alike in all else, any difference beyond rounding decides. */
export const ROUNDING = 1.0000000001;
const EXACT = 1;

/** What the filter looks at. */
type Contender = Pick<Path, 'startup' | 'total' | 'rows' | 'disabled' | 'ordering' | 'needs' | 'parallelSafe'>;

// The outcome of comparing a new path with an old one, as bits: MIXED is each being better in some respect.
export const SAME = 0;
export const BETTER = 1;
export const WORSE = 2;
export const MIXED = 3;

export const REJECTED = -1;

function wantsFastStart(rel: Rel, needs: Relids): boolean {
  return needs.isEmpty ? rel.wantsFastStart : rel.wantsFastRestart;
}

/** Less is better, and what lies within a factor of `fuzz` is the same. */
export function compareAmounts(a: number, b: number, fuzz: number): number {
  if (a > b * fuzz) return WORSE;
  return b > a * fuzz ? BETTER : SAME;
}

function compareCosts(
  rel: Rel,
  a: Pick<Contender, 'startup' | 'total' | 'disabled' | 'needs'>,
  b: Path,
  fuzz: number,
): number {
  if (a.disabled !== b.disabled) return compareAmounts(a.disabled, b.disabled, EXACT);
  const total = compareAmounts(a.total, b.total, fuzz);
  const startup = compareAmounts(a.startup, b.startup, fuzz);
  if ((total | startup) !== MIXED) return total | startup;
  // The dearer path starts sooner. That saves it only if someone may stop early.
  const dearer = total === WORSE ? a : b;
  return wantsFastStart(rel, dearer.needs) ? MIXED : total;
}

/** An order that continues another is the better of the two. */
export function compareOrderings(a: Ordering, b: Ordering): number {
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return MIXED;
  if (a.length === b.length) return SAME;
  return a.length > b.length ? BETTER : WORSE;
}

/** Needing a subset of the other's outer relations is better. */
function compareNeeds(a: Relids, b: Relids): number {
  if (a === b) return SAME;
  return (a.isSubsetOf(b) ? SAME : WORSE) | (b.isSubsetOf(a) ? SAME : BETTER);
}

function compareSafety(a: Contender, b: Path): number {
  if (a.parallelSafe === b.parallelSafe) return SAME;
  return a.parallelSafe ? BETTER : WORSE;
}

/** A parameterized path only ever feeds the inner side of a nested loop, where order is of no use. */
function effectiveOrdering(ordering: Ordering, needs: Relids): Ordering {
  return ordering.length === 0 || needs.isEmpty ? ordering : UNORDERED;
}

function compare(rel: Rel, a: Contender, ordering: Ordering, b: Path): number {
  const order = compareOrderings(ordering, b.parameterization === null ? b.ordering : UNORDERED);
  const verdict = order === MIXED ? MIXED : order | compareCosts(rel, a, b, FUZZ);
  if (verdict === MIXED) return MIXED;
  const isAlike = a.needs === b.needs && a.rows === b.rows && a.parallelSafe === b.parallelSafe;
  return isAlike && verdict !== SAME ? verdict : compareFurther(rel, a, b, verdict);
}

function compareFurther(rel: Rel, a: Contender, b: Path, soFar: number): number {
  const verdict = soFar | compareNeeds(a.needs, b.needs);
  const safety = compareSafety(a, b);
  const size = compareAmounts(a.rows, b.rows, EXACT);
  if (verdict !== SAME) return verdict | safety | size;
  // Alike in cost, order and parameters, so only one stays: the first of these differences decides.
  if (safety !== SAME) return safety;
  if (size !== SAME) return size;
  return compareCosts(rel, a, b, ROUNDING) === BETTER ? BETTER : WORSE;
}

function ranksAfter(a: Contender, b: Path): boolean {
  return a.disabled === b.disabled ? a.total >= b.total : a.disabled > b.disabled;
}

/** Drops the paths that `contender` beats, and returns the position that it has earned, or `REJECTED`. */
export function makeRoom(rel: Rel, contender: Contender): number {
  const { paths } = rel;
  const ordering = effectiveOrdering(contender.ordering, contender.needs);
  let position = 0;
  for (let i = 0; i < paths.length; i++) {
    const old = paths[i];
    const verdict = compare(rel, contender, ordering, old);
    if (verdict === WORSE) return REJECTED;
    if (verdict === BETTER) removeAt(paths, i--);
    else if (ranksAfter(contender, old)) position = i + 1;
  }
  return position;
}

/** Partial paths always run to the end and take no parameters, so only total cost and order count. */
export function makePartialRoom(rel: Rel, contender: Contender): number {
  const paths = rel.partialPaths;
  let position = 0;
  for (let i = 0; i < paths.length; i++) {
    const old = paths[i];
    const verdict = comparePartial(rel, contender, old);
    if (verdict === WORSE) return REJECTED;
    if (verdict === BETTER) removeAt(paths, i--);
    else if (rel.weighsPartialStartup ? ranksAfter(contender, old) : contender.total >= old.total) position = i + 1;
  }
  return position;
}

function comparePartial(rel: Rel, a: Contender, b: Path): number {
  const order = compareOrderings(a.ordering, b.ordering);
  if (order === MIXED) return MIXED;
  if (rel.weighsPartialStartup) {
    const verdict = order | compareCosts(rel, a, b, FUZZ);
    if (verdict !== SAME) return verdict;
    return compareCosts(rel, a, b, ROUNDING) === BETTER ? BETTER : WORSE;
  }
  if (a.disabled !== b.disabled) return compareAmounts(a.disabled, b.disabled, EXACT);
  const verdict = order | compareAmounts(a.total, b.total, FUZZ);
  if (verdict !== SAME) return verdict;
  return b.total > a.total * ROUNDING ? BETTER : WORSE;
}

export function addPath(rel: Rel, path: Path): void {
  const position = makeRoom(rel, path);
  if (position !== REJECTED) insertAt(rel.paths, position, path);
}

export function addPartialPath(rel: Rel, path: Path): void {
  const position = makePartialRoom(rel, path);
  if (position !== REJECTED) insertAt(rel.partialPaths, position, path);
}

/** Whether a path with these lower bounds on its costs could be kept, and so is worth costing in full. */
export function mayBeKept(rel: Rel, cost: JoinCost, disabled: number, ordering: Ordering, needs: Relids): boolean {
  return isUnbeaten(rel, cost.startup, cost.total, disabled, ordering, needs);
}

/** The total cost above which a path without parameters, in this order, is sure to be rejected. */
export function costCeiling(rel: Rel, ordering: Ordering): number {
  const { paths } = rel;
  for (let i = 0; i < paths.length && !rel.wantsFastStart; i++) {
    const old = paths[i];
    if (old.disabled > 0) break;
    if (old.parameterization === null && old.parallelSafe === rel.parallelSafe && satisfies(old.ordering, ordering))
      return old.total * FUZZ;
  }
  return Infinity;
}

export function mayBeKeptPartial(rel: Rel, cost: JoinCost, disabled: number, ordering: Ordering): boolean {
  const { total } = cost;
  const startup = rel.weighsPartialStartup ? cost.startup : total;
  const bound = { startup, total, disabled, needs: Relids.EMPTY };
  for (const old of rel.partialPaths) {
    const order = compareOrderings(ordering, old.ordering);
    if (order === MIXED) continue;
    const costs = rel.weighsPartialStartup
      ? compareCosts(rel, bound, old, FUZZ)
      : compareAmounts(total, old.total, FUZZ);
    if (costs === WORSE && order !== BETTER) return false;
    if (costs === BETTER && order !== WORSE) return true;
  }
  // A share of the work that costs more than all of it done another way is of no use either.
  return isUnbeaten(rel, startup, total, disabled, ordering, Relids.EMPTY);
}

function isUnbeaten(
  rel: Rel,
  startup: number,
  total: number,
  disabled: number,
  ordering: Ordering,
  needs: Relids,
): boolean {
  const { paths } = rel;
  const wanted = effectiveOrdering(ordering, needs);
  const startupCounts = wantsFastStart(rel, needs);
  for (let i = 0; i < paths.length; i++) {
    const old = paths[i];
    if (old.disabled === disabled ? total <= old.total * FUZZ : disabled < old.disabled) return true;
    if (startupCounts && startup <= old.startup * FUZZ) continue;
    if ((wanted.length === 0 || satisfies(old.ordering, wanted)) && (needs === old.needs || needs.equals(old.needs)))
      return false;
  }
  return true;
}
