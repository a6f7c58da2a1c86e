import type { JoinOrder } from '../../../search/join-order.js';
import type { Expression, FromItem, Join, SimpleSelect } from '../../../sql/syntax.js';
import { Relids } from '../../../support/relids.js';
import { Arranger, conditionOf, joinItem, pending } from './arrange.js';
import {
  isLeaf,
  type Leaf,
  leavesOf,
  nullsRejected,
  type BoundRelationFacts,
  relationsRead,
  splitAnd,
} from './bound.js';
import { aimSemiJoins } from './equal-columns.js';
import {
  type GroupCondition,
  innerJoin,
  type JoinGroup,
  leftJoin,
  nullsRejectedBy,
  relsOf,
  unionOf,
} from './join-group.js';
import { type Opened, openSubqueries } from './open-subqueries.js';
import { inJoiningOrder, mapOrder, positionIn, relidsOfOrder } from './orders.js';
import { withSelfJoins } from './self-joins.js';
import { forEachSyntax, mapParts, type SyntaxNode } from '../../../sql/walk.js';

export interface Reordering {
  /** The wanted orders. Subqueries that the planner pulls up share that of the level around them. */
  readonly orders: readonly JoinOrder[];
  readonly facts: ReadonlyMap<number, BoundRelationFacts>;
  freshAlias(wanted: string): string;
  /** Gets each reason why the SQL will not follow the wanted order in full. */
  note(reason: string): void;
}

/** Rewrites the FROM and WHERE of each level within a bound statement. */
export function reorderJoins<T extends SyntaxNode>(node: T, reordering: Reordering): T {
  const own = node.kind === 'select' ? (reorderLevel(node, reordering) as T) : node;
  return mapParts(own, (inner) => (inner.kind === 'select' ? reorderJoins(inner, reordering) : undefined));
}

function relationsWithin(part: unknown, { facts }: Reordering): Relids {
  const sets: Relids[] = [];
  forEachSyntax(part, (node) => void (isLeaf(node) && sets.push((facts.get(node.rel) as BoundRelationFacts).within)));
  return unionOf(sets);
}

/** The order that has most to say about these FROM items. */
function orderFor(leaves: readonly Leaf[], reordering: Reordering): JoinOrder | undefined {
  const contents = leaves.map((leaf) => relationsWithin(leaf, reordering));
  const rated = reordering.orders.map((order) => {
    const rels = relidsOfOrder(order);
    // A subquery that is planned apart has an order of its own, and stands by its own id in that of this level.
    const score = leaves.reduce((sum, { rel }, i) => sum + (rels.has(rel) ? 2 : rels.overlaps(contents[i]) ? 1 : 0), 0);
    return { order, score };
  });
  return rated.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)[0]?.order;
}

function reorderLevel(select: SimpleSelect, reordering: Reordering): SimpleSelect {
  const order = orderFor(select.from.flatMap(leavesOf), reordering);
  if (order === undefined) return select;
  const isScattered = (leaf: Leaf): boolean =>
    positionIn(order, relationsWithin(leaf, reordering))?.isTogether === false;
  const level = openSubqueries(select, reordering.facts, isScattered);
  for (const leaf of level.leaves) {
    const { alias, kind, within } = reordering.facts.get(leaf.rel) as BoundRelationFacts;
    if (kind === 'view' && relidsOfOrder(order).intersect(within).size > 1) {
      reordering.note(`the view ${alias} keeps its own joins, as reading its tables directly could bypass its rights`);
    } else if (isScattered(leaf)) {
      reordering.note(`the subquery ${alias} is joined as a whole`);
    }
  }
  return new LevelWriter(level, order, reordering).write();
}

/** Takes one level's FROM and WHERE apart, and puts them together in the wanted order. */
class LevelWriter {
  private readonly items: Relids;
  /** The FROM item that each planned relation lies in. */
  private readonly itemOf = new Map<number, number>();
  private readonly itemOrder: JoinOrder;
  private serial = 0;

  constructor(
    private readonly level: Opened,
    private readonly order: JoinOrder,
    private readonly reordering: Reordering,
  ) {
    this.items = Relids.from(level.leaves.map(({ rel }) => rel));
    for (const leaf of level.leaves) {
      for (const rel of relationsWithin(leaf, reordering).members()) this.itemOf.set(rel, leaf.rel);
    }
    // An item of several tables takes the place of the one that is joined first.
    const firsts = new Map(
      inJoiningOrder(order)
        .reverse()
        .map((rel) => [this.itemOf.get(rel), rel]),
    );
    const itemFor = (rel: number): number | undefined =>
      firsts.get(this.itemOf.get(rel)) === rel ? this.itemOf.get(rel) : undefined;
    this.itemOrder = mapOrder(order, itemFor) as JoinOrder;
  }

  write(): SimpleSelect {
    const { select } = this.level;
    const group = aimSemiJoins(this.readSelect(select, Relids.EMPTY), this.reordering.facts);
    const arranged = this.arrangerFor(group).arrange(group);
    return { ...select, from: [arranged.item], where: conditionOf(pending(arranged)) };
  }

  private arrangerFor(group: JoinGroup): Arranger {
    const { facts, freshAlias, note } = this.reordering;
    const onDetour = (): void => note('an outer join or LATERAL keeps some tables from their best place');
    return new Arranger(withSelfJoins(this.itemOrder, group, facts), { freshAlias, onDetour });
  }

  private conditions(clause: Expression | null): GroupCondition[] {
    return splitAnd(clause).map((expr) => {
      const position = positionIn(this.order, relationsWithin(expr, this.reordering));
      const partners = Relids.from(position?.partners.members().flatMap((rel) => this.itemOf.get(rel) ?? []) ?? []);
      return {
        expr,
        reads: relationsRead(expr).intersect(this.items),
        rejectsNulls: nullsRejected(expr).intersect(this.items),
        semiJoin: position && { partners, depth: position.depth },
        serial: this.serial++,
      };
    });
  }

  private readSelect({ from, where }: SimpleSelect, rejected: Relids): JoinGroup {
    const filters = this.conditions(where);
    const below = rejected.union(nullsRejectedBy(filters));
    return innerJoin(
      from.map((item) => this.readItem(item, below)),
      filters,
    );
  }

  /** `rejected` are the items whose rows of NULLs some condition further up would drop. */
  private readItem(item: FromItem, rejected: Relids): JoinGroup {
    if (item.kind === 'join') return this.readJoin(item, rejected);
    const { rel } = item as Leaf;
    if (item.kind === 'derived' && this.level.opened.has(rel))
      return this.readSelect(item.query as SimpleSelect, rejected);
    return this.single(item, Relids.of(rel));
  }

  private single(item: FromItem, rels: Relids): JoinGroup {
    const lateral = relationsRead(item).intersect(this.items).minus(rels);
    return { members: [{ item, rels, lateral }], leftJoins: [], filters: [] };
  }

  private readJoin({ type, left, right, on: clause }: Join, rejected: Relids): JoinGroup {
    const on = this.conditions(clause);
    const padsRight =
      (type === 'left' || type === 'full') && !rejected.overlaps(relationsWithin(right, this.reordering));
    const padsLeft =
      (type === 'right' || type === 'full') && !rejected.overlaps(relationsWithin(left, this.reordering));
    // The join's own condition drops rows of a side unless the other side is padded for them.
    const read = (side: FromItem, isKept: boolean): JoinGroup =>
      this.readItem(side, isKept ? rejected : rejected.union(nullsRejectedBy(on)));
    const [a, b] = [read(left, padsRight), read(right, padsLeft)];
    if (padsLeft !== padsRight) return padsRight ? leftJoin(a, b, on) : leftJoin(b, a, on);
    if (!padsLeft) return innerJoin([a, b], on);
    const [first, second] = [a, b].map((side) => {
      const arranger = this.arrangerFor(side);
      const arranged = arranger.arrange(side);
      return arranger.filtered(arranged.item, pending(arranged));
    });
    return this.single(joinItem('full', first, second, conditionOf(on)), relsOf(a).union(relsOf(b)));
  }
}
