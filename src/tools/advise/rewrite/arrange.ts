import { type JoinOrder } from '../../../search/join-order.js';
import { literal, simpleSelect } from '../../../sql/build.js';
import type { Expression, FromItem, Join } from '../../../sql/syntax.js';
import type { Relids } from '../../../support/relids.js';
import { allOf, splitAnd } from './bound.js';
import { type GroupCondition, type JoinGroup, relsOf, type Split, splitGroup } from './join-group.js';
import { inJoiningOrder, mapOrder, relidsOfOrder } from './orders.js';

/** A join tree, and the conditions that are still to be applied to it. */
export interface Arranged {
  readonly item: FromItem;
  /** These may be applied later, as the planner moves them down by itself. */
  readonly filters: readonly GroupCondition[];
  /** At join_collapse_limit = 1 these are joined just where they are written, which must be here. */
  readonly semiJoins: readonly GroupCondition[];
}

export interface ArrangeHooks {
  freshAlias(wanted: string): string;
  /** Called where the wanted join is not known to be safe, and another is made. */
  onDetour(): void;
}

/** The conditions as they were written, and then the semi joins in the order in which they are to be made. */
export function conditionOf(conditions: readonly GroupCondition[]): Expression | null {
  const rank = ({ semiJoin }: GroupCondition): number => (semiJoin ? 1 / (1 + semiJoin.depth) : 0);
  return allOf(conditions.toSorted((a, b) => rank(a) - rank(b) || a.serial - b.serial).map(({ expr }) => expr));
}

export function joinItem(type: Join['type'], left: FromItem, right: FromItem, on: Expression | null): Join {
  const needed = type === 'inner' ? on : (on ?? literal('boolean', 'true', 0));
  return { kind: 'join', type, left, right, on: needed, using: null, usingAlias: null, alias: null };
}

export function pending({ filters, semiJoins }: Arranged): GroupCondition[] {
  return [...filters, ...semiJoins];
}

/** Writes join groups as explicit JOINs, in an order of their FROM items. */
export class Arranger {
  constructor(
    private readonly order: JoinOrder,
    private readonly hooks: ArrangeHooks,
  ) {}

  arrange(group: JoinGroup): Arranged {
    const all = relsOf(group);
    const needs = ({ reads, semiJoin }: GroupCondition): Relids =>
      semiJoin ? reads.union(semiJoin.partners.intersect(all)) : reads;
    if (group.members.length + group.leftJoins.length === 1) return leftOver(group.members[0].item, group.filters);

    const split = this.lastJoin(group, all);
    const isInner = split.leftJoinOn === null;
    let rest = group.filters;
    const side = (part: JoinGroup, takesFilters: boolean): Arranged => {
      const rels = relsOf(part);
      const fits = (condition: GroupCondition): boolean => takesFilters && needs(condition).isSubsetOf(rels);
      const filters = [...part.filters, ...rest.filter(fits)];
      rest = rest.filter((condition) => !fits(condition));
      return this.arrange({ ...part, filters });
    };
    const [left, right] = [side(split.left, true), side(split.right, isInner)];
    const leftItem = this.filtered(left.item, left.semiJoins);
    if (split.leftJoinOn) {
      const on = conditionOf([...split.leftJoinOn, ...pending(right)]);
      return leftOver(joinItem('left', leftItem, right.item, on), [...left.filters, ...rest]);
    }
    const on = conditionOf(rest.filter(({ semiJoin }) => !semiJoin));
    const item = joinItem('inner', leftItem, this.filtered(right.item, right.semiJoins), on);
    return leftOver(item, [...left.filters, ...right.filters, ...rest.filter(({ semiJoin }) => semiJoin)]);
  }

  /** Only an inner join's ON can filter within a join tree. Where there is none, one is made with an empty row. */
  filtered(item: FromItem, conditions: readonly GroupCondition[]): FromItem {
    if (conditions.length === 0) return item;
    const added = conditionOf(conditions);
    if (item.kind === 'join' && item.type === 'inner')
      return { ...item, on: allOf([item.on, added].flatMap(splitAnd)) };
    const alias = { name: this.hooks.freshAlias('one_row'), columns: [] };
    return joinItem('inner', item, { kind: 'derived', query: simpleSelect({}), lateral: false, alias }, added);
  }

  private lastJoin(group: JoinGroup, all: Relids): Split {
    const order = mapOrder(this.order, (rel) => (all.has(rel) ? rel : undefined));
    const sequence = order === null ? [] : inJoiningOrder(order);
    const units = [...group.members.map(({ rels }) => rels), ...group.leftJoins.map(({ right }) => relsOf(right))];
    const turnOf = (unit: Relids): number => sequence.findLastIndex((rel) => unit.has(rel));
    const firstOf = (sides: readonly Relids[]): Split | null =>
      sides.reduce<Split | null>((found, side) => found ?? splitGroup(group, side), null);

    // What the planner removes as needless is in no order. It goes last, out of the way.
    const removed = units.filter((unit) => turnOf(unit) < 0).reverse();
    const wanted = firstOf([...removed, ...(Array.isArray(order) ? [relidsOfOrder(order[1])] : [])]);
    if (wanted) return wanted;
    this.hooks.onDetour();
    const possible = firstOf(units.sort((a, b) => turnOf(b) - turnOf(a)));
    if (!possible) throw new Error('a join group has no last join');
    return possible;
  }
}

function leftOver(item: FromItem, conditions: readonly GroupCondition[]): Arranged {
  return {
    item,
    filters: conditions.filter(({ semiJoin }) => !semiJoin),
    semiJoins: conditions.filter(({ semiJoin }) => semiJoin),
  };
}
