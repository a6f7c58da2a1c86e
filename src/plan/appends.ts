// In PostgreSQL: create_append_plan, in createplan.c.
import type { Table } from '../catalog/model.js';
import type { BaseRelation } from '../jointree/base-relation.js';
import { ChildTerms } from '../jointree/child-terms.js';
import { commonPrefix } from '../paths/ordering.js';
import type { Path, PathNode } from '../paths/path.js';
import { incrementalSortCostOf } from '../paths/steps.js';
import { makeBoolean } from '../query/build.js';
import type { Expr } from '../query/expr.js';
import { substitute } from '../query/traverse.js';
import { prunePartitions } from '../rewrite/partitions/partitions.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, resultOver, type TargetDemand, withFields, withTargets } from './draft.js';
import { replacedBy } from './replaced.js';
import { findSortColumns, incrementalSort, plainSort } from './sorting.js';

export function appendDraft(
  builder: PlanBuilder,
  path: PathNode<'append'> | PathNode<'merge-append'>,
  shape: TargetDemand,
): DraftNode {
  const { members, limit } = path.detail;
  const { ordering, rel } = path;
  const own = builder.targetsOf(path);
  if (members.length === 0)
    return withFields(common(path, own), {
      kind: 'result',
      oneTimeFilter: [makeBoolean(false)],
      replaced: replacedBy(builder.level, rel),
      namedAfter: builder.level.query.setOperation ? rel.relids.next(-1) : undefined,
    });

  const { keys, targets } = findSortColumns(builder, own, ordering, rel.relids);
  const memberDraft = (member: Path): DraftNode => {
    let node = builder.build(member, 'narrow');
    // Sort expressions that the Append had to add to its row come from each member, in the member's terms.
    const added = targets
      .slice(own.length)
      .map((expr) => new ChildTerms(builder.level.graph, member.rel.relids).expr(expr));
    if (added.length > 0) node = withTargets(node, [...node.targets, ...added]);
    const presorted = commonPrefix(member.ordering, ordering);
    if (presorted === ordering.length) return node;
    const { level } = builder;
    if (presorted === 0 || !level.settings.enable_incremental_sort || !level.profile.sortsAppendMembersIncrementally)
      return plainSort(builder, node, keys, limit);
    return incrementalSort(
      node,
      keys,
      presorted,
      incrementalSortCostOf(level, member, ordering.slice(0, presorted), limit),
    );
  };
  // With one member the Append is left out of the plan, and its pruning with it.
  const running =
    members.length === 1
      ? members
      : members.filter((member) => survivesStartup(builder, member.rel.scan?.relation, rel.scan?.relation));
  const node: DraftNode = withFields(common(path, targets, running.map(memberDraft), [], path.parallelAware), {
    kind: path.kind,
    parents: rel.relids,
    keys,
    removedAtStartup: running.length < members.length ? members.length - running.length : null,
  });
  return targets !== own && shape === 'narrow' ? resultOver(node, own) : node;
}

/** The partitions that a statement can still write once it has started. */
export function writtenAfterStartup(builder: PlanBuilder, written: readonly number[]): readonly number[] {
  if (!builder.level.profile.prunesWrittenPartitions) return written;
  return written.filter((id) => survivesStartup(builder, builder.level.relation(id)?.relation));
}

/** Whether a partition is left once conditions such as `at > now() - interval '1 day'` have their values. */
function survivesStartup(builder: PlanBuilder, relation: BaseRelation | undefined, below?: BaseRelation): boolean {
  const parent = relation?.parent?.relation;
  const { settings, cannotStart } = builder.level.statement;
  if (!relation || !parent || relation === below || cannotStart || !settings.enable_partition_pruning) return true;
  const survivors = relation.entry.kind === 'table' ? survivorsOf(builder, parent) : null;
  return (
    (relation.entry.kind !== 'table' || survivors === null || survivors.has(relation.entry.table)) &&
    survivesStartup(builder, parent, below)
  );
}

function survivorsOf({ level, survivingPartitions }: PlanBuilder, parent: BaseRelation): ReadonlySet<Table> | null {
  const { entry } = parent;
  if (entry.kind !== 'table' || entry.table.partitionBy === null) return null;
  let survivors = survivingPartitions.get(parent);
  if (!survivors) {
    const withValues = (expr: Expr): Expr =>
      substitute(expr, (node) => (node.kind === 'param' ? node.value : undefined));
    const quals = parent.restrictions.map(({ expr }) => withValues(expr));
    survivors = new Set(prunePartitions(level.statement, entry.table, entry.id, quals, 'startup'));
    survivingPartitions.set(parent, survivors);
  }
  return survivors;
}
