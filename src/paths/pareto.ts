// A relation keeps each path that no other beats in all of cost, order, parameters, rows and parallel safety.
import type { JoinCost } from '../cost/join.js';
import { insertAt, removeAt } from '../support/lists.js';
import { Relids } from '../support/relids.js';
import { satisfies } from './ordering.js';
import { UNORDERED, type Ordering, type Path } from './path.js';
import type { Rel } from './rel.js';

/** Costs within 1% count as equal, which keeps the lists short and the choice stable. */
const FUZZ = 1.01;
/** Between paths that are alike in all else, any difference beyond rounding decides. */
const ROUNDING = 1.0000000001;

/** What the filter looks at. */
type Contender = Pick<Path, 'startup' | 'total' | 'rows' | 'disabled' | 'ordering' | 'needs' | 'parallelSafe'>;

// The outcome of comparing a new path with an old one, as bits: MIXED is each being better in some respect.
const SAME = 0;
const BETTER = 1;
const WORSE = 2;
const MIXED = 3;

export const REJECTED = -1;

function wantsFastStart(rel: Rel, needs: Relids): boolean {
  return needs.isEmpty ? rel.wantsFastStart : rel.wantsFastRestart;
}

function compareCosts(rel: Rel, a: Contender, b: Path, fuzz: number): number {
  if (a.disabled !== b.disabled) return a.disabled < b.disabled ? BETTER : WORSE;
  if (a.total > b.total * fuzz) return b.startup > a.startup * fuzz && wantsFastStart(rel, a.needs) ? MIXED : WORSE;
  if (b.total > a.total * fuzz) return a.startup > b.startup * fuzz && wantsFastStart(rel, b.needs) ? MIXED : BETTER;
  return a.startup > b.startup * fuzz ? WORSE : b.startup > a.startup * fuzz ? BETTER : SAME;
}

function compareOrderings(a: Ordering, b: Ordering): number {
  const shared = a.length < b.length ? a.length : b.length;
  for (let i = 0; i < shared; i++) if (a[i] !== b[i]) return MIXED;
  return a.length > shared ? BETTER : b.length > shared ? WORSE : SAME;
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
  let verdict = soFar;
  if (a.needs !== b.needs)
    verdict |= (a.needs.isSubsetOf(b.needs) ? SAME : WORSE) | (b.needs.isSubsetOf(a.needs) ? SAME : BETTER);
  const safety = a.parallelSafe === b.parallelSafe ? SAME : a.parallelSafe ? BETTER : WORSE;
  const size = a.rows < b.rows ? BETTER : a.rows > b.rows ? WORSE : SAME;
  if (verdict !== SAME) return verdict | safety | size;
  return safety || size || (compareCosts(rel, a, b, ROUNDING) === BETTER ? BETTER : WORSE);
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
    else if (contender.disabled === old.disabled ? contender.total >= old.total : contender.disabled > old.disabled)
      position = i + 1;
  }
  return position;
}

/** Partial paths always run to the end and take no parameters, so only total cost and order count. */
export function makePartialRoom(rel: Rel, contender: Contender): number {
  const paths = rel.partialPaths;
  let position = 0;
  for (let i = 0; i < paths.length; i++) {
    const old = paths[i];
    const order = compareOrderings(contender.ordering, old.ordering);
    const cost = contender.total > old.total * FUZZ ? WORSE : old.total > contender.total * FUZZ ? BETTER : SAME;
    let verdict = order | cost;
    if (order !== MIXED && contender.disabled !== old.disabled)
      verdict = contender.disabled < old.disabled ? BETTER : WORSE;
    if (verdict === SAME) verdict = old.total > contender.total * ROUNDING ? BETTER : WORSE;
    if (verdict === WORSE) return REJECTED;
    if (verdict === BETTER) removeAt(paths, i--);
    else if (contender.total >= old.total) position = i + 1;
  }
  return position;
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

export function mayBeKeptPartial(rel: Rel, { total }: JoinCost, disabled: number, ordering: Ordering): boolean {
  for (const old of rel.partialPaths) {
    const order = compareOrderings(ordering, old.ordering);
    if (order === MIXED) continue;
    if (total > old.total * FUZZ && order !== BETTER) return false;
    if (old.total > total * FUZZ && order !== WORSE) return true;
  }
  // A share of the work that costs more than all of it done another way is of no use either.
  return isUnbeaten(rel, total, total, disabled, ordering, Relids.EMPTY);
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
