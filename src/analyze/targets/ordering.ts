// In PostgreSQL: transformSortClause, in parse_clause.c.
import type { SortKey, SortOrder } from '../../query/query.js';
import type { Expression, Ordering } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { BtreeStrategy, type PgType } from '../../types/model.js';
import type { Analysis } from '../scope/analysis.js';
import { textIfUntyped } from '../typing/coerce.js';
import { requireOneCollation } from '../typing/collations.js';
import { resolveOperator } from '../typing/operators.js';
import type { DraftTarget, TargetList } from './targets.js';

/** How values of a type are told apart when nothing asks for an order. */
export function groupingOrder({ types }: Analysis, type: PgType, at: number | undefined): SortOrder {
  const { less, equal, hashable } = types.sortOperators(type);
  if (!equal) throw invalidSql(`could not identify an equality operator for type ${types.typeName(type)}`, at);
  return { equality: equal, ordering: less, descending: false, nullsFirst: false, hashable };
}

type Direction = Omit<SortOrder, 'nullsFirst'>;

function directionUsing(analysis: Analysis, name: string, type: PgType, at: number): Direction {
  const ordering = resolveOperator(analysis, name, type, type, at);
  for (const { family, strategy } of ordering.memberships) {
    if (family.method !== 'btree' || (strategy !== BtreeStrategy.less && strategy !== BtreeStrategy.greater)) continue;
    const equality = family.member(ordering.right, ordering.right, BtreeStrategy.equal);
    if (equality)
      return { equality, ordering, descending: strategy === BtreeStrategy.greater, hashable: equality.canHash };
  }
  throw invalidSql(`operator ${name} is not a valid ordering operator`, at);
}

function directionOf(analysis: Analysis, { value, descending, using }: Ordering, type: PgType): Direction {
  if (using) return directionUsing(analysis, using, type, value.at);
  const { types } = analysis;
  const { less, equal, greater, hashable } = types.sortOperators(type);
  const ordering = descending ? greater : less;
  if (ordering && equal) return { equality: equal, ordering, descending, hashable };
  throw invalidSql(`could not identify an ordering operator for type ${types.typeName(type)}`, value.at);
}

/** The keys of an ORDER BY. A target that is already sorted by is left out. */
export function sortKeys(
  targets: TargetList,
  orderings: readonly Ordering[],
  findTarget: (value: Expression, position: number) => DraftTarget,
): SortKey[] {
  const { analysis } = targets.level;
  const keys: SortKey[] = [];
  orderings.forEach((ordering, i) => {
    const target = findTarget(ordering.value, i);
    target.expr = textIfUntyped(analysis, target.expr);
    requireOneCollation([target.expr], ordering.value.at);
    const direction = directionOf(analysis, ordering, target.expr.type);
    if (keys.some(({ ref, equality }) => ref === target.ref && equality === direction.equality)) return;
    const nullsFirst = ordering.nulls ? ordering.nulls === 'first' : direction.descending;
    keys.push({ ...direction, nullsFirst, ref: targets.refOf(target) });
  });
  return keys;
}

/** Adds a target to `keys` unless it is there. It takes its direction from `sorted`, so that one sort serves both. */
export function addGroupKey(
  targets: TargetList,
  keys: SortKey[],
  target: DraftTarget,
  sorted: readonly SortKey[],
  at: number | undefined,
): void {
  if (keys.some(({ ref }) => ref === target.ref)) return;
  const { analysis } = targets.level;
  target.expr = textIfUntyped(analysis, target.expr);
  requireOneCollation([target.expr], at);
  const shared = sorted.find(({ ref }) => ref === target.ref);
  keys.push(shared ?? { ...groupingOrder(analysis, target.expr.type, at), ref: targets.refOf(target) });
}

/** The keys of a DISTINCT: those of the ORDER BY, then the other outputs. */
export function distinctKeys(
  targets: TargetList,
  sorted: readonly SortKey[],
  at: number | undefined,
  junkError: string,
): SortKey[] {
  const { places } = targets.level.analysis;
  const junk = targets.items.find((target) => target.junk && sorted.some(({ ref }) => ref === target.ref));
  if (junk) throw invalidSql(junkError, places.get(junk.expr) ?? at);
  const keys = [...sorted];
  for (const target of targets.items)
    if (!target.junk) addGroupKey(targets, keys, target, [], places.get(target.expr) ?? at);
  return keys;
}

export function distinctOnKeys(
  targets: TargetList,
  values: readonly Expression[],
  sorted: readonly SortKey[],
): SortKey[] {
  const chosen = values.map((value) => targets.find(value, 'DISTINCT ON'));
  const refs = chosen.map((target) => targets.refOf(target));
  const firstOther = sorted.findIndex(({ ref }) => !refs.includes(ref));
  const keys = firstOther < 0 ? [...sorted] : sorted.slice(0, firstOther);
  chosen.forEach((target, i) => addGroupKey(targets, keys, target, [], values[i].at));
  if (firstOther >= 0 && keys.length > firstOther) {
    throw invalidSql('SELECT DISTINCT ON expressions must match initial ORDER BY expressions', values[0].at);
  }
  return keys;
}
