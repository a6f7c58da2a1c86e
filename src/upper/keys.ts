// In PostgreSQL: make_pathkeys_for_sortclauses, in pathkeys.c.
import type { EquivalenceClass, PathKey } from '../jointree/equivalence-class.js';
import type { EqualityClause } from '../jointree/equivalences.js';
import type { PlannerLevel } from '../paths/level.js';
import { isRedundant } from '../paths/ordering.js';
import type { GroupKey } from '../paths/path-details.js';
import { type Ordering, UNORDERED } from '../paths/path.js';
import { includesExpr, sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import type { Query, SortKey } from '../query/query.js';
import { someNode } from '../query/traverse.js';
import { BtreeStrategy, type Operator } from '../types/model.js';

export function withExprs({ targets }: Query, keys: readonly SortKey[]): GroupKey[] {
  return keys.map((key) => {
    const target = targets.find(({ ref }) => ref === key.ref);
    if (!target) throw new Error(`no target has the reference ${key.ref}`);
    return { ...key, expr: target.expr };
  });
}

export function areSortable(keys: readonly SortKey[]): boolean {
  return keys.every(({ ordering }) => ordering !== null);
}

export function areHashable(keys: readonly SortKey[]): boolean {
  return keys.every(({ hashable }) => hashable);
}

export function sameKey(a: SortKey, b: SortKey): boolean {
  return a.ref === b.ref && a.ordering === b.ordering && a.nullsFirst === b.nullsFirst;
}

export interface SortedKeys {
  readonly ordering: Ordering;
  /** Without the keys that are constant or repeat an earlier one. */
  readonly keys: readonly GroupKey[];
}

export const UNSORTED: SortedKeys = { ordering: UNORDERED, keys: [] };

/** Turns sort keys into pathkeys. */
export class Orderings {
  private readonly nulledClasses: { readonly expr: Expr; readonly values: EquivalenceClass }[] = [];

  constructor(
    private readonly level: PlannerLevel,
    /** The expressions that grouping sets turn to NULL in some rows, after which nothing known of them holds. */
    private readonly nulled: readonly Expr[] = [],
  ) {}

  /** Keys that cannot be sorted stay in `keys`, and leave `ordering` empty. */
  of(all: readonly GroupKey[]): SortedKeys {
    if (all.length === 0) return UNSORTED;
    const ordering: PathKey[] = [];
    const keys = all.filter((key) => {
      if (key.ordering === null) return true;
      const pathkey = this.pathkeyFor(key, key.ordering);
      return !isRedundant(pathkey, ordering) && ordering.push(pathkey) > 0;
    });
    return { ordering: areSortable(all) ? ordering : [], keys };
  }

  private pathkeyFor({ expr, ref, descending, nullsFirst }: GroupKey, operator: Operator): PathKey {
    const membership = operator.memberships.find(
      ({ family, strategy }) =>
        family.method === 'btree' && (strategy === BtreeStrategy.less || strategy === BtreeStrategy.greater),
    );
    if (!membership) throw new Error(`${operator.name} is not an ordering operator`);
    const { family } = membership;
    const type = operator.right;
    const families = family.member(type, type, BtreeStrategy.equal)?.equalityFamilies ?? [family];
    return this.classOf(expr, { families, type, collation: expr.collation }, ref).pathkey(
      family,
      descending,
      nullsFirst,
    );
  }

  private classOf(expr: Expr, comparison: EqualityClause, ref: number): EquivalenceClass {
    const { equivalences } = this.level.graph;
    const isNulled =
      this.nulled.length > 0 && someNode(expr, (node) => includesExpr(this.nulled, node)) && expr.kind !== 'aggregate';
    if (!isNulled) return equivalences.classOf(expr, comparison, ref);
    const known = this.nulledClasses.find((entry) => sameExpr(entry.expr, expr));
    if (known) return known.values;
    const values = equivalences.isolatedClass(expr, comparison);
    this.nulledClasses.push({ expr, values });
    return values;
  }
}
