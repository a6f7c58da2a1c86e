// The ways to bring equal rows of a scan or join together, for a step that keeps one row for each group of them.

import type { PlannerLevel } from './level.js';
import type { Ordering, Path } from './path.js';
import type { Projection } from './projection.js';
import type { Rel } from './rel.js';
import { projected, promisingSorts } from './steps.js';

export interface Reduction {
  /** The relation that the step produces. */
  readonly rel: Rel;
  /** What the step reads. */
  readonly input: Projection;
  readonly ordering: Ordering;
}

/** The cheapest of `paths` in the reduction's order, and each other one that is at least partly in that order. */
export function inOrderFor(level: PlannerLevel, reduction: Reduction, paths: readonly Path[], cheapest: Path): Path[] {
  const { rel, input, ordering } = reduction;
  return paths.flatMap((path) => {
    if (path !== cheapest && path.parameterization !== null) return [];
    const read = projected(level, rel, path, input);
    return promisingSorts(level, rel, read, path === cheapest ? read : cheapest, ordering);
  });
}
