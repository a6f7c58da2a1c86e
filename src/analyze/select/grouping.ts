// In PostgreSQL: transformGroupClause, in parse_clause.c.
import type { Query, SortKey } from '../../query/query.js';
import { someNode } from '../../query/traverse.js';
import type { Expression, GroupItem, SimpleSelect } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { quicksort } from '../../support/quicksort.js';
import { addGroupKey } from '../targets/ordering.js';
import type { TargetList } from '../targets/targets.js';

const MAX_SETS = 4096;
const MAX_CUBE_ITEMS = 12;

/** Sort-key refs. */
type GroupSet = readonly number[];

function union(sets: readonly GroupSet[]): GroupSet {
  return [...new Set(sets.flat())];
}

function usesSets(item: GroupItem): boolean {
  if (item.kind === 'group-list') return item.items.length === 0 || item.items.some(usesSets);
  return item.kind === 'rollup' || item.kind === 'cube' || item.kind === 'sets';
}

function checkSetCount(count: number): void {
  if (count > MAX_SETS) throw invalidSql(`too many grouping sets present (maximum ${MAX_SETS})`);
}

/** Every way to take one set from each choice. */
function combinations(choices: readonly (readonly GroupSet[])[]): readonly GroupSet[] {
  return choices.reduce<readonly GroupSet[]>(
    (sets, choice) => {
      checkSetCount(sets.length * choice.length);
      return sets.flatMap((set) => choice.map((other) => union([set, other])));
    },
    [[]],
  );
}

/** `refOf` is called on the expressions in their written order. */
function expandSets(
  item: GroupItem,
  refOf: (value: Expression, inSet: boolean) => number,
  inSet: boolean,
): readonly GroupSet[] {
  switch (item.kind) {
    case 'group-list':
      return combinations(item.items.map((inner) => expandSets(inner, refOf, inSet)));
    case 'sets':
      return item.items.flatMap((inner) => expandSets(inner, refOf, true));
    case 'rollup': {
      checkSetCount(item.items.length + 1);
      const parts = item.items.map((inner) => union(expandSets(inner, refOf, true)));
      return [...parts.map((_, dropped) => union(parts.slice(0, parts.length - dropped))), []];
    }
    case 'cube': {
      if (item.items.length > MAX_CUBE_ITEMS)
        throw invalidSql(`CUBE is limited to ${MAX_CUBE_ITEMS} elements`, item.at);
      const parts = item.items.map((inner) => union(expandSets(inner, refOf, true)));
      return Array.from({ length: 2 ** parts.length }, (_, mask) => union(parts.filter((_part, i) => mask & (1 << i))));
    }
    default:
      return [[refOf(item, inSet)]];
  }
}

function withoutRepeats(sets: readonly GroupSet[]): GroupSet[] {
  const ascending = sets.map((set) => set.toSorted((a, b) => a - b));
  const unique = [...new Map(ascending.map((set) => [set.join(), set])).values()];
  return unique.sort((a, b) => a.length - b.length || (a.map((ref, i) => ref - b[i]).find(Boolean) ?? 0));
}

export function analyzeGroupBy(
  targets: TargetList,
  { groupBy: items, groupDistinct }: SimpleSelect,
  sorted: readonly SortKey[],
): Pick<Query, 'groupBy' | 'groupingSets'> {
  const groupBy: SortKey[] = [];
  if (items.length === 0) return { groupBy, groupingSets: null };
  // A set's own rows have NULL for the other sets' columns, and those must sort last.
  const sortedInSets = sorted.map((key) => ({ ...key, nullsFirst: false }));
  const refOf = (value: Expression, inSet: boolean): number => {
    const target = targets.find(value, 'GROUP BY');
    const { id } = targets.level;
    if (someNode(target.expr, (node) => (node.kind === 'aggregate' || node.kind === 'grouping') && node.owner === id)) {
      throw invalidSql('aggregate functions are not allowed in GROUP BY', value.at);
    }
    if (someNode(target.expr, ({ kind }) => kind === 'window-call')) {
      throw invalidSql('window functions are not allowed in GROUP BY', value.at);
    }
    addGroupKey(targets, groupBy, target, inSet ? sortedInSets : sorted, value.at);
    return target.ref;
  };
  if (!items.some(usesSets)) {
    for (const item of items) expandSets(item, refOf, false);
    return { groupBy, groupingSets: null };
  }
  const sets = expandSets({ kind: 'group-list', items }, refOf, false);
  const groupingSets = groupDistinct ? withoutRepeats(sets) : quicksort(sets, (a, b) => a.length - b.length);
  return { groupBy, groupingSets: groupingSets.length === 1 && groupBy.length > 0 ? null : groupingSets };
}
