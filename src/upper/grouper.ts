import { estimateGroups } from '../estimate/groups.js';
import type { PlannerLevel } from '../paths/level.js';
import type { AggregateDetail } from '../paths/path-details.js';
import type { Path } from '../paths/path.js';
import type { Rel } from '../paths/rel.js';
import { promisingSorts } from '../paths/steps.js';
import type { Expr } from '../query/expr.js';
import { aggregated, grouped } from '../paths/aggregate-path.js';
import { groupOrdersFor } from './group-keys.js';
import { areHashable, areSortable } from './keys.js';
import type { Steps } from './steps.js';

/** What a plain GROUP BY asks of a relation, in that relation's terms. */
export interface GroupingTask extends Pick<Steps, 'group' | 'aggregates'> {
  readonly having: readonly Expr[];
}

/** Builds one phase of grouping. */
export class Grouper {
  private readonly groups: number;

  constructor(
    private readonly level: PlannerLevel,
    private readonly task: GroupingTask,
    private readonly rel: Rel,
    private readonly split: AggregateDetail['split'],
    /** The rows whose groups are counted. */
    counted: Path,
  ) {
    this.groups = estimateGroups(
      level,
      task.group.keys.map(({ expr }) => expr),
      counted.rows,
    );
  }

  bySorting(inputs: readonly Path[], cheapest: Path): Path[] {
    const { level, rel, task } = this;
    const { query } = level;
    if (!areSortable(task.group.keys)) return [];
    return inputs.flatMap((path) =>
      groupOrdersFor(level, task.group, path.ordering).flatMap(({ ordering, keys }) =>
        promisingSorts(level, rel, path, cheapest, ordering).map((inOrder) => {
          if (!query.hasAggregates) return grouped(level, rel, inOrder, keys, this.having, this.groups);
          return this.aggregate(inOrder, query.groupBy.length > 0 ? 'sorted' : 'plain', keys);
        }),
      ),
    );
  }

  byHashing(input: Path): Path[] {
    const { group, aggregates } = this.task;
    const canHash = this.level.query.groupBy.length > 0 && !aggregates.needSortedInput && areHashable(group.keys);
    return canHash ? [this.aggregate(input, 'hashed', group.keys)] : [];
  }

  private get having(): AggregateDetail['having'] {
    return this.split === 'partial' ? [] : this.task.having;
  }

  private aggregate(input: Path, strategy: AggregateDetail['strategy'], keys: AggregateDetail['keys']): Path {
    const { level, rel, split, groups, having } = this;
    const work = this.task.aggregates.work(level, split);
    return aggregated(level, rel, input, { strategy, split, keys, having, groups, work, output: rel.output });
  }
}
