import { estimateGroups } from '../estimate/groups.js';
import { addGatherPaths, gatherMerged, gatheredRows } from '../paths/gather.js';
import type { PlannerLevel } from '../paths/level.js';
import { satisfies } from '../paths/ordering.js';
import { addPartialPath, addPath } from '../paths/pareto.js';
import type { Path } from '../paths/path.js';
import type { AggregateDetail } from '../paths/path-details.js';
import { exprsOf, projectionOf } from '../paths/projection.js';
import type { Projection } from '../paths/projection.js';
import type { Rel } from '../paths/rel.js';
import { appended } from '../paths/scans/append.js';
import { sortedIfPromising } from '../paths/steps.js';
import { invalidSql } from '../support/errors.js';
import { aggregated, grouped } from './aggregate-path.js';
import { asPartial, isAggregate } from './aggregates.js';
import { groupOrdersFor } from './group-keys.js';
import { GroupingSetPaths } from './grouping-sets.js';
import { areHashable, areSortable } from './keys.js';
import { keepOrFlatten } from './projections.js';
import type { Steps } from './steps.js';
import { singleRow, upperRel } from './upper-rel.js';

/** GROUP BY, aggregates and HAVING. `shortcut` gives a path that needs no input, if there is one. */
export function planGrouping(
  level: PlannerLevel,
  steps: Steps,
  input: Rel,
  output: Projection,
  shortcut: (rel: Rel) => Path | null,
): Rel {
  const { query } = level;
  const { aggregates, groupingSets } = steps;
  const rel = upperRel(level, input, output, query.having);
  const direct = shortcut(rel);
  if (direct) addPath(rel, direct);

  if (!query.hasAggregates && query.groupBy.length === 0) {
    // Nothing is asked of the rows, so they need not even be read.
    const rows = (query.groupingSets ?? [[]]).map(() => singleRow(level, rel, query.having));
    addPath(rel, rows.length === 1 ? rows[0] : appended(level, rel, rows));
  } else if (groupingSets) {
    new GroupingSetPaths(level, rel, input, groupingSets, aggregates.work(level, 'simple')).offer(
      !aggregates.needSortedInput,
    );
  } else {
    addGroupingPaths(level, steps, rel, input);
  }
  if (rel.paths.length === 0)
    throw invalidSql('could not implement GROUP BY: some of its types can only be hashed, and others only sorted');
  rel.settle();
  return rel;
}

function addGroupingPaths(level: PlannerLevel, steps: Steps, rel: Rel, input: Rel): void {
  const mayShare = rel.parallelSafe && input.partialPaths.length > 0 && steps.aggregates.canSplit;
  const partial = mayShare ? groupInWorkers(level, steps, rel, input) : null;
  const groups = countGroups(level, steps, input.cheapest);
  const whole = new Grouper(level, steps, rel, 'simple', groups);
  const final = new Grouper(level, steps, rel, 'final', groups);
  const paths = [
    ...whole.bySorting(input.paths, input.cheapest),
    ...(partial ? final.bySorting(partial.paths, partial.cheapest) : []),
    ...whole.byHashing(input.cheapest),
    ...(partial ? final.byHashing(partial.cheapest) : []),
  ];
  for (const path of paths) addPath(rel, path);
}

function countGroups(level: PlannerLevel, { group }: Steps, input: Path): number {
  return estimateGroups(
    level,
    group.keys.map(({ expr }) => expr),
    input.rows,
  );
}

/** Each worker groups its share of the rows; what is gathered still has to be combined. */
function groupInWorkers(level: PlannerLevel, steps: Steps, final: Rel, input: Rel): Rel | null {
  const { keys, ordering } = steps.group;
  const values = keepOrFlatten([...exprsOf(final.output), ...level.query.having], keys, ['aggregate']);
  const rel = upperRel(
    level,
    final,
    projectionOf(
      level,
      values.map((expr) => (isAggregate(expr) ? asPartial(expr) : expr)),
    ),
  );
  const [cheapest] = input.partialPaths;
  const grouper = new Grouper(level, steps, rel, 'partial', countGroups(level, steps, cheapest));
  for (const path of [...grouper.bySorting(input.partialPaths, cheapest), ...grouper.byHashing(cheapest)])
    addPartialPath(rel, path);
  if (rel.partialPaths.length === 0) return null;

  addGatherPaths(level, rel, true);
  const byGroup = ordering.slice(0, keys.length);
  for (const path of rel.partialPaths) {
    const inOrder = satisfies(path.ordering, byGroup)
      ? null
      : sortedIfPromising(level, rel, path, rel.partialPaths[0], byGroup);
    if (inOrder) addPath(rel, gatherMerged(level, rel, inOrder, gatheredRows(level, inOrder), byGroup, rel.output));
  }
  rel.settle();
  return rel;
}

/** Builds one phase of grouping. */
class Grouper {
  constructor(
    private readonly level: PlannerLevel,
    private readonly steps: Steps,
    private readonly rel: Rel,
    private readonly split: AggregateDetail['split'],
    private readonly groups: number,
  ) {}

  bySorting(inputs: readonly Path[], cheapest: Path): Path[] {
    const { level, rel, steps } = this;
    const { query } = level;
    if (!areSortable(steps.group.keys)) return [];
    return inputs.flatMap((path) =>
      groupOrdersFor(level, steps.group, path.ordering).flatMap(({ ordering, keys }) => {
        const inOrder = sortedIfPromising(level, rel, path, cheapest, ordering);
        if (!inOrder) return [];
        if (!query.hasAggregates) return grouped(level, rel, inOrder, keys, this.having, this.groups);
        return this.aggregate(inOrder, query.groupBy.length > 0 ? 'sorted' : 'plain', keys);
      }),
    );
  }

  byHashing(input: Path): Path[] {
    const { group, aggregates } = this.steps;
    const canHash = this.level.query.groupBy.length > 0 && !aggregates.needSortedInput && areHashable(group.keys);
    return canHash ? [this.aggregate(input, 'hashed', group.keys)] : [];
  }

  private get having(): AggregateDetail['having'] {
    return this.split === 'partial' ? [] : this.level.query.having;
  }

  private aggregate(input: Path, strategy: AggregateDetail['strategy'], keys: AggregateDetail['keys']): Path {
    const { level, rel, split, groups, having } = this;
    const work = this.steps.aggregates.work(level, split);
    return aggregated(level, rel, input, { strategy, split, keys, having, groups, work, output: rel.output });
  }
}
