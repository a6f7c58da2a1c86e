// What the join search relies on without looking. Tests switch these checks on.
import { invariant } from '../support/internals.js';
import { satisfies } from './ordering.js';
import type { Path } from './path.js';
import type { Rel } from './rel.js';

export function checkJoinInputs(a: Rel, b: Rel): void {
  invariant(a.isSettled && b.isSettled, 'a relation is joined only once it has all its paths');
  invariant(!a.relids.overlaps(b.relids), 'the inputs of a join share no relation');
}

/** The Pareto filter stops at the first path that is dear enough, so the lists must be in order. */
export function checkFinishedJoin(rel: Rel): void {
  rel.paths.forEach((path, i) => {
    const before = rel.paths[Math.max(i - 1, 0)];
    const isInOrder = before.disabled === path.disabled ? before.total <= path.total : before.disabled < path.disabled;
    invariant(isInOrder, 'paths are listed by disabled nodes, then by total cost');
    checkPath(rel, path);
  });
  for (const path of rel.partialPaths) {
    invariant(path.parallelSafe && path.needs.isEmpty, 'a partial path is parallel safe and takes no parameters');
    checkPath(rel, path);
  }
}

function checkPath(rel: Rel, path: Path): void {
  invariant(path.startup >= 0 && path.total >= 0 && path.rows >= 0, 'costs and rows are numbers, and not negative');
  invariant(!path.needs.overlaps(rel.baseRelids), 'a path takes no parameter from its own relations');
  if (path.kind !== 'nested-loop' && path.kind !== 'merge-join' && path.kind !== 'hash-join') return;
  const [outer, inner] = [path.input as Path, path.inner as Path];
  invariant(!outer.needs.overlaps(inner.rel.baseRelids), 'the outer input takes no parameter from the inner');
  if (path.kind === 'nested-loop') {
    invariant(satisfies(outer.ordering, path.ordering), 'a nested loop has no order that its outer input lacks');
  } else {
    invariant(!inner.needs.overlaps(outer.rel.baseRelids), 'only a nested loop hands parameters to its inner input');
  }
}
