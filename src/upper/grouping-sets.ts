// In PostgreSQL: consider_groupingsets_paths, in planner.c.
import { hashEntryBytes } from '../cost/aggregate.js';
import type { AggregateWork } from '../cost/aggregate.js';
import { disabledCount } from '../cost/costing.js';
import { hashMemory } from '../cost/pages.js';
import { sortCost } from '../cost/sort.js';
import { estimateGroups } from '../estimate/groups.js';
import { EquivalenceClass } from '../jointree/equivalence-class.js';
import type { PlannerLevel } from '../paths/level.js';
import { satisfies } from '../paths/ordering.js';
import { addPath } from '../paths/pareto.js';
import { UNORDERED, stackPath } from '../paths/path.js';
import type { Ordering, Path } from '../paths/path.js';
import type { GroupKey, GroupingSetsDetail, RollupDetail } from '../paths/path-details.js';
import type { Rel } from '../paths/rel.js';
import { promisingSorts } from '../paths/steps.js';
import { afterComputing, plannedPartitions, sizeOfGrouping } from '../paths/aggregate-path.js';
import { areHashable, areSortable, withExprs } from './keys.js';
import { orderChain, packMost, splitIntoChains } from './rollups.js';

/** Grouping sets that are prefixes of `keys`, by their lengths, longest first. */
export interface Chain {
  readonly keys: readonly GroupKey[];
  readonly sets: readonly number[];
}

export interface GroupingSets {
  readonly chains: readonly Chain[];
  /** The sets with a key that can only be hashed. */
  readonly unsortable: readonly Chain[];
}

/** The memory for hash tables is counted in this many steps a chain, to keep the knapsack small. */
const MEMORY_STEPS = 20;

export function arrangeGroupingSets({ query }: PlannerLevel, sets: readonly (readonly number[])[]): GroupingSets {
  const all = withExprs(query, query.groupBy);
  const keysOf = (refs: readonly number[]): GroupKey[] =>
    refs.flatMap((ref) => all.find((key) => key.ref === ref) ?? []);
  const sortable = sets.filter((set) => areSortable(keysOf(set)));
  const chains = sortable.length > 0 ? splitIntoChains(sortable) : [];
  const preferred = chains.length === 1 ? query.orderBy.map(({ ref }) => ref) : [];
  return {
    chains: chains.map((chain) => ({
      keys: keysOf(orderChain(chain, preferred)),
      sets: chain.map(({ length }) => length).reverse(),
    })),
    unsortable: sets.filter((set) => !sortable.includes(set)).map((set) => ({ keys: keysOf(set), sets: [set.length] })),
  };
}

function canHash({ keys }: Chain): boolean {
  return keys.length > 0 && areHashable(keys);
}

/** Offers ways to compute grouping sets: by sorting for each chain, by hashing each set, and by a mix that fills memory. */
export class GroupingSetPaths {
  private readonly sorted: readonly RollupDetail[];
  private readonly unsortable: readonly RollupDetail[];
  private readonly resultOrder: Ordering;

  constructor(
    private readonly level: PlannerLevel,
    private readonly rel: Rel,
    private readonly input: Rel,
    sets: GroupingSets,
    private readonly work: AggregateWork,
  ) {
    this.sorted = sets.chains.map((chain) => this.rollup(chain, false));
    this.unsortable = sets.unsortable.map((chain) => this.rollup(chain, true));
    // The order of a key that some set turns to NULL is of no use to anything above, so its class is left empty.
    const alwaysPresent = Math.min(...(sets.chains.at(0)?.sets ?? []));
    this.resultOrder = level.goal.groupOrder.map((key, i) => {
      const { values, family, descending, nullsFirst } = key;
      return i < alwaysPresent || !level.profile.tracksGroupedValues
        ? key
        : new EquivalenceClass(-1, values.families, values.collation, 0).pathkey(family, descending, nullsFirst);
    });
  }

  offer(allowsHashing: boolean): void {
    const { level, input, sorted, unsortable } = this;
    if (!unsortable.every(canHash)) return;
    const mayHash = allowsHashing && (unsortable.length > 0 || sorted.some(canHash));
    for (const path of sorted.length > 0 ? input.paths : []) {
      for (const inOrder of promisingSorts(level, this.rel, path, input.cheapest, level.goal.groupOrder)) {
        if (mayHash) this.offerMixed(inOrder);
        if (unsortable.length === 0) this.add(inOrder, 'sorted', sorted);
      }
    }
    if (mayHash) this.offerHashed(input.cheapest);
  }

  private offerHashed(path: Path): void {
    const { sorted, unsortable } = this;
    // Input that happens to be sorted for the first chain spares that its hash tables.
    const presorted = satisfies(path.ordering, this.level.goal.groupOrder) ? sorted.slice(0, 1) : [];
    const rest = sorted.slice(presorted.length);
    if (
      !rest.every(canHash) ||
      (sorted.length > 0 && this.tableBytes(path, [...unsortable, ...rest]) > hashMemory(this.level.settings))
    )
      return;
    const hashed = [...unsortable, ...rest.flatMap((rollup) => this.hashEachSet(rollup))];
    const empty = rest.flatMap(({ sets }) => sets.filter((length) => length === 0));
    const unhashed = empty.length > 0 ? [{ hashed: false, keys: [], sets: empty, groups: empty.length }] : presorted;
    if (hashed.length > 0) this.add(path, unhashed.length > 0 ? 'mixed' : 'hashed', [...hashed, ...unhashed]);
  }

  /** Hashes as many chains as fit in memory, since each saves a sort. The first is served by the sorted input. */
  private offerMixed(path: Path): void {
    const { sorted, unsortable } = this;
    const room = hashMemory(this.level.settings) - this.tableBytes(path, unsortable);
    const candidates = room > 0 ? sorted.slice(1).filter(canHash) : [];
    const step = Math.max(room / (MEMORY_STEPS * sorted.length), 1);
    const weights = candidates.map((rollup) => Math.floor(this.tableBytes(path, [rollup]) / step));
    const chosen = packMost(weights, Math.max(Math.floor(room / step), 0)).map((i) => candidates[i]);
    const hashed = [...unsortable, ...chosen.flatMap((rollup) => this.hashEachSet(rollup))];
    if (hashed.length > 0)
      this.add(path, 'mixed', [...hashed.reverse(), ...sorted.filter((rollup) => !chosen.includes(rollup))]);
  }

  private rollup({ keys, sets }: Chain, hashed: boolean): RollupDetail {
    const exprs = keys.map(({ expr }) => expr);
    const { profile, query } = this.level;
    const isNulled = (ref: number): boolean =>
      profile.tracksGroupedValues && !query.groupingSets?.every((set) => set.includes(ref));
    const nulled = keys.filter(({ ref }) => isNulled(ref)).map(({ expr }) => expr);
    const groups = sets.reduce(
      (sum, length) => sum + estimateGroups(this.level, exprs.slice(0, length), this.input.cheapest.rows, nulled),
      0,
    );
    return { hashed, keys, sets, groups };
  }

  private hashEachSet({ keys, sets }: RollupDetail): RollupDetail[] {
    return sets.flatMap((length) =>
      length === 0 ? [] : this.rollup({ keys: keys.slice(0, length), sets: [length] }, true),
    );
  }

  private tableBytes(path: Path, rollups: readonly RollupDetail[]): number {
    return hashEntryBytes(this.level, this.work, path.width) * rollups.reduce((sum, { groups }) => sum + groups, 0);
  }

  private add(input: Path, wanted: GroupingSetsDetail['strategy'], rollups: readonly RollupDetail[]): void {
    const { level, rel, work } = this;
    const { settings, query } = level;
    const isSingle = rollups.length === 1;
    const strategy = wanted === 'sorted' && isSingle && rollups[0].keys.length === 0 ? 'plain' : wanted;
    const firstSorted = rollups.findIndex(({ hashed }) => !hashed);
    const free = { startup: 0, total: 0, rows: input.rows, width: input.width };
    const parts = rollups.map(({ hashed, keys, groups }, i) => {
      const needsSort = !hashed && i > firstSorted;
      const source = i === 0 ? input : needsSort ? { ...free, ...sortCost(level, free) } : free;
      const grouping = {
        strategy: i === 0 ? strategy : hashed ? 'hashed' : 'sorted',
        keys: keys.length,
        groups,
        work,
      } as const;
      return {
        ...sizeOfGrouping(level, source, grouping, query.having),
        disabled: disabledCount(level, hashed ? settings.enable_hashagg : !needsSort || settings.enable_sort),
      };
    });
    const sum = (part: 'total' | 'rows' | 'disabled'): number => parts.reduce((all, size) => all + size[part], 0);
    const hashedGroups = rollups.reduce((all, { hashed, groups }) => all + (hashed ? groups : 0), 0);
    const detail = {
      strategy,
      rollups,
      having: query.having,
      plannedPartitions: plannedPartitions(level, input, work, hashedGroups),
    };
    const path = stackPath('grouping-sets', rel, detail, input, {
      ...afterComputing({ startup: parts[0].startup, total: sum('total'), rows: sum('rows') }, rel.output),
      output: rel.output,
      ordering: strategy === 'sorted' && isSingle ? this.resultOrder : UNORDERED,
      ownDisabled: sum('disabled'),
    });
    addPath(rel, path);
  }
}
