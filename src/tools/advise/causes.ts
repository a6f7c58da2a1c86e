import { type CollapseCut, describeCuts } from '../../planner/describe-joins.js';
import type { Trial } from '../compare/trial.js';

/** A join problem that was too large for the exhaustive search. */
export interface HeuristicSearch {
  readonly setting: 'geqo_threshold';
  readonly limit: number;
  readonly algorithm: string;
  readonly items: number;
  readonly tables: readonly string[];
}

/** Why PostgreSQL does not try every join order. `setting` tells the kinds apart. */
export type Cause = CollapseCut | HeuristicSearch;

export function causesOf({ planned, source }: Trial): Cause[] {
  const heuristics = planned.searches
    .filter(({ algorithm }) => algorithm !== 'dp')
    .map(({ algorithm, items, aliases }): HeuristicSearch => ({
      setting: 'geqo_threshold',
      limit: source.settings.geqo_threshold,
      algorithm,
      items,
      tables: aliases,
    }));
  return [...describeCuts(planned), ...heuristics];
}
