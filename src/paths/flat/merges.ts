import { finishJoin } from '../../cost/join.js';
import { MergeJoinCost } from '../../cost/merge-join.js';
import { FREE } from '../../cost/model.js';
import { sortedReadCost, sortingWork, sortSpills } from '../../cost/sort.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { canRewind } from '../joins/merge-joins.js';
import { mergesAfterIncrementalSort, preferredOuterOrder } from '../joins/merge-orders.js';
import { commonPrefix, prefixOf } from '../ordering.js';
import type { Ordering, Path } from '../path.js';
import type { MergeJoinDetail } from '../path-details.js';
import { incrementalSortCostOf } from '../steps.js';
import type { FlatKey } from './keys.js';
import type { FlatPair } from './pair.js';
import { type FlatPath, NO_PATH } from './paths.js';
import { choiceIn, methodIn, Recipe, withChoice } from './recipe.js';
import type { FlatRel } from './relations.js';

function ledBy(ordering: Ordering, lead: number): Ordering {
  if (lead === 0) return ordering;
  const rotated = ordering.slice();
  for (let i = lead; i > 0; i--) rotated[i] = ordering[i - 1];
  rotated[0] = ordering[lead];
  return rotated;
}

/** Offers merge joins. Each key has one class on both sides, so one order describes both inputs and the keys. */
export class FlatMerges {
  private readonly cost = new MergeJoinCost();
  private readonly comparison = { startup: UNSET, perRow: UNSET };

  constructor(private readonly pair: FlatPair) {}

  offerSortingBoth(): void {
    const { pair } = this;
    if (pair.keyCount === 0) return;
    const outer = pair.paths.cheapest[pair.outer];
    const inner = pair.paths.cheapest[pair.inner];
    const preferred = this.preferredOrder();
    for (let lead = 0; lead < preferred.length; lead++) {
      if (lead > 1) pair.level.statement.budget.tick();
      const order = ledBy(preferred, lead);
      this.tryMerge(outer, inner, order, order.length, pair.resultOrder(order), withChoice(Recipe.sortingMerge, lead));
    }
  }

  offerForOrderedOuter(outer: FlatPath, result: Ordering): void {
    const { pair } = this;
    const { paths } = pair;
    const order = paths.ordering[outer];
    let keyCount = 0;
    while (keyCount < order.length && pair.keyFor(order[keyCount].values) !== null) keyCount++;
    if (keyCount === 0) return;
    const inner = paths.cheapest[pair.inner];
    this.tryMerge(outer, inner, order, keyCount, result, withChoice(Recipe.orderedMerge, keyCount));

    // An inner path that is sorted by fewer keys is of interest only if it is cheaper than those tried before.
    let cheapest = commonPrefix(paths.ordering[inner], order) >= keyCount ? inner : NO_PATH;
    let fastest = cheapest;
    for (; keyCount > 0; keyCount--) {
      const recipe = withChoice(Recipe.orderedMerge, keyCount);
      let byTotal = NO_PATH;
      let byStartup = NO_PATH;
      for (let path = paths.first[pair.inner]; path !== NO_PATH; path = paths.next[path]) {
        if (commonPrefix(paths.ordering[path], order) < keyCount) continue;
        if (paths.isCheaper(path, byTotal)) byTotal = path;
        if (paths.startsSooner(path, byStartup)) byStartup = path;
      }
      if (paths.isCheaper(byTotal, cheapest))
        this.tryMerge(outer, (cheapest = byTotal), order, keyCount, result, recipe);
      if (!paths.startsSooner(byStartup, fastest)) continue;
      if (byStartup !== cheapest) this.tryMerge(outer, byStartup, order, keyCount, result, recipe);
      fastest = byStartup;
    }
  }

  /** For a merge of the present pair, given its real inputs. */
  detailOf(recipe: number, outer: Path, inner: Path): MergeJoinDetail {
    const { pair } = this;
    const choice = choiceIn(recipe);
    const isSorting = methodIn(recipe) === Recipe.sortingMerge;
    const order = isSorting ? ledBy(this.preferredOrder(), choice) : prefixOf(outer.ordering, choice);
    const sortFor = ({ ordering }: Path): Ordering | null =>
      commonPrefix(ordering, order) < order.length ? order : null;
    return {
      type: 'inner',
      innerUnique: pair.firstMatch !== null,
      clauses: pair.clauses,
      keys: order.map(({ values }) => (pair.keyFor(values) as FlatKey).key),
      sortOuter: sortFor(outer),
      sortInner: sortFor(inner),
      materializeInner: (recipe & Recipe.stores) !== 0,
    };
  }

  private preferredOrder(): Ordering {
    const { pair } = this;
    if (pair.keyCount > 1) return preferredOuterOrder(pair.level, pair, pair.joinKeys);
    const [key] = pair.keys;
    return (key.ordering ??= preferredOuterOrder(pair.level, pair, key.key.alone));
  }

  /** By the first `keyCount` keys of `order`, all of which the outer input must be sorted by. */
  private tryMerge(
    outer: FlatPath,
    inner: FlatPath,
    order: Ordering,
    keyCount: number,
    result: Ordering,
    recipe: number,
  ): void {
    const { pair, cost } = this;
    const { level, paths, outerInput, innerInput } = pair;
    const presorted = commonPrefix(paths.ordering[outer], order);
    const sortsInner = commonPrefix(paths.ordering[inner], order) < keyCount;
    pair.load(outerInput, outer);
    pair.load(innerInput, inner);
    if (presorted < order.length) {
      if (presorted > 0 && mergesAfterIncrementalSort(level)) this.sortFurther(outerInput, prefixOf(order, presorted));
      else this.sort(outerInput, pair.outer);
    }
    if (sortsInner) this.sort(innerInput, pair.inner);
    const ceiling = pair.ceiling(result);
    if (outerInput.startup + innerInput.startup > ceiling) return;
    const range = (pair.keyFor(order[0].values) as FlatKey).rangeIn(order[0]);
    cost.start(outerInput, outerInput, innerInput, innerInput, range);
    if (cost.total > ceiling) return;
    const materializes = this.finishCost(inner, order, keyCount, sortsInner);
    pair.offer(cost, result, outer, inner, materializes ? recipe | Recipe.stores : recipe);
  }

  /** Returns whether the inner input is materialized. */
  private finishCost(inner: FlatPath, order: Ordering, keyCount: number, sortsInner: boolean): boolean {
    const { pair, cost, comparison } = this;
    const { level, paths, outerInput, innerInput } = pair;
    const { settings } = level;
    let selectivity = 1;
    comparison.startup = comparison.perRow = 0;
    for (let i = 0; i < keyCount; i++) {
      const key = pair.keyFor(order[i].values) as FlatKey;
      selectivity *= key.selectivity;
      comparison.startup += key.startup;
      comparison.perRow += key.perRow;
    }
    const pairs = clampRows(selectivity * outerInput.rows * innerInput.rows);
    const neverRewinds = pair.firstMatch !== null && keyCount === pair.keyCount;
    const reread = neverRewinds ? 0 : Math.max(pairs - innerInput.rows, 0);
    const cannotRewind = sortsInner
      ? settings.enable_material && sortSpills(settings, innerInput)
      : pair.innerItem === null || !canRewind(paths.originals[inner] as Path);
    const materializes =
      !neverRewinds && (cannotRewind || (settings.enable_material && cost.gainsByMaterializing(settings, reread)));
    cost.addMerging(settings, reread, materializes, comparison);
    finishJoin(cost, settings, pairs, pair.cost, comparison, pair.relations.rows[pair.joined], FREE);
    return materializes;
  }

  private sort(input: Path, rel: FlatRel): void {
    const { settings } = this.pair.level;
    const { sortWork } = this.pair.relations;
    if (Number.isNaN(sortWork[rel])) sortWork[rel] = sortingWork(settings, input.rows, input.width, -1);
    input.startup = sortWork[rel] + input.total;
    input.total = input.startup + sortedReadCost(settings, input);
  }

  private sortFurther(input: Path, presorted: Ordering): void {
    const { startup, total } = incrementalSortCostOf(this.pair.level, input, presorted);
    input.startup = startup;
    input.total = total;
  }
}
