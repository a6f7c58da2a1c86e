import type { FirstMatch, JoinCost } from '../../cost/join.js';
import type { Clause, JoinKey } from '../../jointree/clause.js';
import type { EquivalenceClass } from '../../jointree/equivalence-class.js';
import { UNSET } from '../../support/arithmetic.js';
import { emptyList } from '../../support/plain-loops.js';
import { ROUNDING_MARGIN } from '../joins/candidate.js';
import { MOST_CLAUSES_KEPT, MOST_CONDITIONS_KEPT } from '../joins/join-condition.js';
import type { PlannerLevel } from '../level.js';
import { isDirectedForMerging, withWantedKeys } from '../ordering.js';
import { FUZZ } from '../pareto.js';
import type { Ordering, Path } from '../path.js';
import { scratchPath } from '../rel.js';
import { InnerItem, InnerItems } from './inner-item.js';
import { ClassKeys, type FlatKey } from './keys.js';
import { type FlatPath, type FlatPaths, NO_PATH } from './paths.js';
import { Recipe } from './recipe.js';
import type { FlatRel, FlatRelations } from './relations.js';

/** The join under consideration: `connect` finds its keys, and `face` picks the outer input. */
export class FlatPair {
  joined: FlatRel = 0;
  outer: FlatRel = 0;
  inner: FlatRel = 0;
  /** The first `keyCount` are the pair's. */
  readonly keys = emptyList<FlatKey>();
  keyCount = 0;
  /** Of testing all keys. */
  readonly cost = { startup: UNSET, perRow: UNSET };
  /** Null if the inner input is a join. */
  innerItem: InnerItem | null = null;
  firstMatch: FirstMatch | null = null;
  /** For the cost formulas. They have the inputs' rows and widths. Their costs are those of the latest `load`. */
  readonly outerInput = scratchPath();
  readonly innerInput = scratchPath();

  private isTurned = false;
  /** By link; null for a class that yields no clause. */
  private readonly classKeys: readonly (ClassKeys | null)[];
  /** By item, for its joins without a key. */
  private readonly keyless: readonly InnerItems[];
  private itemsKept = 0;

  constructor(
    readonly level: PlannerLevel,
    readonly relations: FlatRelations,
    readonly paths: FlatPaths,
  ) {
    this.classKeys = relations.links.classes.map((values) =>
      values.joins ? new ClassKeys(level, relations, values) : null,
    );
    this.keyless = relations.items.map(() => new InnerItems());
  }

  connect(left: FlatRel, right: FlatRel): void {
    const { relations, keys, cost } = this;
    let count = 0;
    cost.startup = cost.perRow = 0;
    for (let link = -1; (link = relations.nextSharedClass(left, right, link + 1)) >= 0;) {
      const classKeys = this.classKeys[link];
      if (classKeys === null) continue;
      const key = (keys[count++] = classKeys.between(left, right));
      cost.startup += key.startup;
      cost.perRow += key.perRow;
    }
    this.keyCount = count;
    this.outer = left;
    this.inner = right;
    this.isTurned = false;
  }

  face(joined: FlatRel, isTurned: boolean): void {
    const { relations, keys, outerInput, innerInput } = this;
    if (isTurned !== this.isTurned) {
      const left = this.outer;
      this.outer = this.inner;
      this.inner = left;
      this.isTurned = isTurned;
      for (let i = 0; i < this.keyCount; i++) keys[i] = keys[i].turned;
    }
    const { outer, inner } = this;
    this.joined = joined;
    outerInput.rows = relations.rows[outer];
    outerInput.width = relations.width[outer];
    innerInput.rows = relations.rows[inner];
    innerInput.width = relations.width[inner];
    this.innerItem = relations.isItem(inner) ? this.findInnerItem() : null;
    this.firstMatch = this.innerItem === null ? null : this.innerItem.firstMatch;
  }

  load(input: Path, path: FlatPath): void {
    input.startup = this.paths.startup[path];
    input.total = this.paths.total[path];
  }

  /** The total cost above which a join in this order is sure to be rejected. */
  ceiling(ordering: Ordering): number {
    return this.paths.total[this.paths.rivalFor(this.joined, ordering)] * (FUZZ * ROUNDING_MARGIN);
  }

  /** Returns whether the join is kept. */
  offer(cost: JoinCost, ordering: Ordering, outer: FlatPath, inner: FlatPath, recipe: number): boolean {
    const { paths } = this;
    const path = paths.admit(this.joined, cost, ordering);
    if (path === NO_PATH) return false;
    paths.outer[path] = outer;
    paths.inner[path] = inner;
    paths.recipe[path] = this.isTurned ? recipe | Recipe.turned : recipe;
    return true;
  }

  /** As `usefulPart` has it. */
  resultOrder(ordering: Ordering): Ordering {
    const { level, relations } = this;
    let length = 0;
    for (; length < ordering.length; length++) {
      const link = relations.links.linkOf(ordering[length].values);
      if (link < 0 || !relations.isOpen(this.joined, link) || !isDirectedForMerging(level, ordering[length])) break;
    }
    return length === ordering.length ? ordering : withWantedKeys(level, ordering, length);
  }

  keyFor(values: EquivalenceClass): FlatKey | null {
    for (let i = 0; i < this.keyCount; i++) if (this.keys[i].values === values) return this.keys[i];
    return null;
  }

  /** The share of row pairs that pass all keys. */
  get selectivity(): number {
    let product = 1;
    for (let i = 0; i < this.keyCount; i++) product *= this.keys[i].selectivity;
    return product;
  }

  get joinKeys(): JoinKey[] {
    const joinKeys = emptyList<JoinKey>();
    for (let i = 0; i < this.keyCount; i++) joinKeys.push(this.keys[i].key);
    return joinKeys;
  }

  get clauses(): Clause[] {
    return this.joinKeys.map(({ clause }) => clause);
  }

  /** How many members of a class are still to be joined to the result. */
  membersOutside(values: EquivalenceClass): number {
    return (this.classKeys[this.relations.links.linkOf(values)] as ClassKeys).membersOutside(this.joined);
  }

  private findInnerItem(): InnerItem {
    const { keys, keyCount } = this;
    if (keyCount > MOST_CLAUSES_KEPT || (keyCount > 1 && this.itemsKept > MOST_CONDITIONS_KEPT))
      return this.makeInnerItem();
    let node = keyCount === 0 ? this.keyless[this.inner] : (keys[0].innerItems ??= new InnerItems());
    for (let i = 1; i < keyCount; i++) node = node.then(keys[i]);
    return (node.item ??= this.makeInnerItem());
  }

  private makeInnerItem(): InnerItem {
    const { level, relations } = this;
    this.itemsKept++;
    return new InnerItem(level, relations, relations.items[this.inner], relations.relidsOf(this.outer), this.clauses);
  }
}
