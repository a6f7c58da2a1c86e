// In PostgreSQL: build_index_pathkeys, in pathkeys.c.
import type { PathKey } from '../../jointree/equivalence-class.js';
import type { IndexInfo } from '../../jointree/index-info.js';
import type { Expr } from '../../query/expr.js';
import { BtreeStrategy } from '../../types/model.js';
import type { PlannerLevel } from '../level.js';
import { isRedundant } from '../ordering.js';
import type { Ordering } from '../path.js';
import type { Scan } from '../scan.js';
import { booleanEquality, collationFits, strategyFor, withKeyOnLeft } from './index-matching.js';

/** The order of a forward B-tree scan, up to the first key that nothing in the query sorts or merges by. */
export function orderOfIndex(level: PlannerLevel, scan: Scan, index: IndexInfo): Ordering {
  const ordering: PathKey[] = [];
  for (const key of index.keys) {
    const { family, inputType: type } = key.opclass;
    const families = family.member(type, type, BtreeStrategy.equal)?.equalityFamilies ?? [];
    const child = scan.isChild ? scan.rel.relids : undefined;
    const values = level.graph.equivalences.lookUp(key.expr, { families, type, collation: key.collation }, 0, child);
    if (values) {
      const pathkey = values.pathkey(family, key.descending, key.nullsFirst);
      if (!isRedundant(pathkey, ordering)) ordering.push(pathkey);
      continue;
    }
    // `WHERE flag` pins a key just as `flag = true` would, though it makes no class.
    if (!scan.relation.restrictions.some(({ expr, isGate }) => !isGate && booleanEquality(level, key, expr))) break;
  }
  return ordering;
}

/** The leading keys of the query's order that are distances which the index can sort by, as `key <-> value`. */
export function distancesFor(level: PlannerLevel, scan: Scan, index: IndexInfo): Expr[] {
  const distances: Expr[] = [];
  for (const { values, descending, nullsFirst } of level.goal.order) {
    if (descending || nullsFirst || values.volatileRef !== 0) break;
    const own = values.membersFor(scan.rel.relids).filter(({ relids }) => relids.equals(scan.rel.relids));
    const [distance] = own.flatMap(({ expr }) =>
      index.keys.flatMap((key) => {
        const turned = withKeyOnLeft(level, index, key, expr);
        return turned && collationFits(key, turned.inputCollation) && strategyFor(turned.op, key, 'order') > 0
          ? turned
          : [];
      }),
    );
    if (!distance) break;
    distances.push(distance);
  }
  return level.profile.sortsDistancesIncrementally || distances.length === level.goal.order.length ? distances : [];
}
