import { costOfClause } from '../../cost/expression.js';
import { selectivityOf } from '../../estimate/selectivity.js';
import type { Clause, JoinKey, MergeRange } from '../../jointree/clause.js';
import { deriveJoinClauses } from '../../jointree/derived-joins.js';
import type { EquivalenceClass, PathKey } from '../../jointree/equivalence-class.js';
import { plainJoin } from '../../jointree/special-join.js';
import { UNSET } from '../../support/arithmetic.js';
import { rangeFor } from '../joins/merge-ranges.js';
import type { PlannerLevel } from '../level.js';
import type { Ordering } from '../path.js';
import type { InnerItems } from './inner-item.js';
import type { FlatRel, FlatRelations } from './relations.js';

/** An equality between the two inputs of a join, with all that costing reads of it in one place. */
export class FlatKey {
  readonly values: EquivalenceClass;
  readonly startup: number = UNSET;
  readonly perRow: number = UNSET;
  /** With the inputs in each other's place. */
  turned: FlatKey = this;

  // These are filled in on first use.
  bucketFraction = UNSET;
  commonFrequency = UNSET;
  /** The order to sort by if it is the only key. */
  ordering: Ordering | null = null;
  /** What is known of the inner item where this is the first key. */
  innerItems: InnerItems | null = null;
  private knownSelectivity = UNSET;
  private rangeOrder: PathKey | null = null;
  private range: MergeRange | null = null;

  constructor(
    private readonly level: PlannerLevel,
    readonly key: JoinKey,
  ) {
    const { startup, perRow } = costOfClause(level, key.clause);
    this.values = key.outerClass as EquivalenceClass;
    this.startup = startup;
    this.perRow = perRow;
  }

  get selectivity(): number {
    if (Number.isNaN(this.knownSelectivity)) this.estimateSelectivity();
    return this.knownSelectivity;
  }

  /** What a merge join reads of its inputs if this key leads, in the given direction. */
  rangeIn(order: PathKey): MergeRange {
    if (order !== this.rangeOrder) this.range = rangeFor(this.level, this.key, (this.rangeOrder = order));
    return this.range as MergeRange;
  }

  private estimateSelectivity(): void {
    const { clause } = this.key;
    const join = plainJoin(clause.leftRelids, clause.rightRelids);
    this.knownSelectivity = selectivityOf(this.level, clause, 0, 'inner', join);
  }
}

/** The keys that one equivalence class yields. */
export class ClassKeys {
  /** For each member, the item that has it. */
  private readonly items: readonly number[];
  /** By the members on the left and on the right. */
  private readonly keys: (FlatKey | null)[][];

  constructor(
    private readonly level: PlannerLevel,
    private readonly relations: FlatRelations,
    private readonly values: EquivalenceClass,
  ) {
    this.items = values.members.map(({ relids }) => relations.links.itemOf(relids.single));
    this.keys = this.items.map(() => []);
  }

  /** With `left` as the outer input. Each must have a member. */
  between(left: FlatRel, right: FlatRel): FlatKey {
    const onLeft = this.firstMemberIn(left);
    const onRight = this.firstMemberIn(right);
    const known = this.keys[onLeft];
    return (onRight < known.length ? known[onRight] : null) ?? this.derive(onLeft, onRight);
  }

  membersOutside(rel: FlatRel): number {
    return this.items.reduce((count, item) => (this.relations.hasItem(rel, item) ? count : count + 1), 0);
  }

  private firstMemberIn(rel: FlatRel): number {
    let member = 0;
    while (!this.relations.hasItem(rel, this.items[member])) member++;
    return member;
  }

  private derive(onLeft: number, onRight: number): FlatKey {
    const { level, values } = this;
    const left = values.members[onLeft].relids;
    const right = values.members[onRight].relids;
    const [clause] = deriveJoinClauses(level.graph, values, left.union(right), left, right);
    const opposite = this.keys[onRight].at(onLeft);
    const key =
      opposite?.key.clause === clause ? opposite.turned : this.bothWays(clause, clause.leftRelids.equals(left));
    const known = this.keys[onLeft];
    while (known.length <= onRight) known.push(null);
    return (known[onRight] = key);
  }

  private bothWays(clause: Clause, outerIsLeft: boolean): FlatKey {
    const key = new FlatKey(this.level, clause.asKey(outerIsLeft) as JoinKey);
    key.turned = new FlatKey(this.level, clause.asKey(!outerIsLeft) as JoinKey);
    key.turned.turned = key;
    return key;
  }
}
