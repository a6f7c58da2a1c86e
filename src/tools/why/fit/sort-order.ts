// Why an index that has a column of ORDER BY does not return rows in that order.
import { matchesKey } from '../../../jointree/base-relation.js';
import type { PathKey } from '../../../jointree/equivalence-class.js';
import { commonPrefix, reversed } from '../../../paths/ordering.js';
import { collationFits, strategyFor, withKeyOnLeft } from '../../../paths/scans/index-matching.js';
import { abilitiesOf } from '../../../paths/scans/index-methods.js';
import { distancesFor, orderOfIndex } from '../../../paths/scans/index-order.js';
import type { Expr } from '../../../query/expr.js';
import type { Finding } from '../result.js';
import { collationName } from './mismatch.js';
import type { Subject } from './subject.js';

function sortedBy({ scan: { rel } }: Subject, pathkey: PathKey | undefined): Expr | undefined {
  return pathkey?.values.membersFor(rel.relids).find(({ relids }) => relids.equals(rel.relids))?.expr;
}

function directionOf({ descending, nullsFirst }: PathKey): string {
  return (descending ? ' DESC' : '') + (nullsFirst === descending ? '' : nullsFirst ? ' NULLS FIRST' : ' NULLS LAST');
}

function distanceMismatch(subject: Subject): Finding | undefined {
  const { level, scan, index, print } = subject;
  const [first] = level.goal.order;
  const expr = sortedBy(subject, first);
  if (!expr || distancesFor(level, scan, index).length > 0) return undefined;
  const condition = print(expr) + directionOf(first);
  for (const key of index.keys) {
    const distance = withKeyOnLeft(level, index, key, expr);
    if (!distance) continue;
    if (strategyFor(distance.op, key, 'order') > 0)
      return {
        reason: 'order',
        condition,
        explanation: `The index returns only the nearest rows first, and the query sorts by ${condition}.`,
      };
    const explanation = `The query sorts by ${condition}, and ${distance.op.name} is not in the index's operator class, ${key.opclass.name}.`;
    return {
      reason: 'operator',
      condition,
      explanation,
      remedy: 'Sort by the distance of that class, or build an index of the class that has this one.',
    };
  }
  return undefined;
}

export function orderMismatch(subject: Subject): Finding | undefined {
  const { level, scan, index, print } = subject;
  const { query, goal } = level;
  // Otherwise the order that the joins aim at is that of an earlier step.
  if (query.orderBy.length === 0 || query.groupBy.length + query.windows.length + query.distinct.length > 0)
    return undefined;
  const { isOrdered, ordersByDistance } = abilitiesOf(index);
  if (!isOrdered) return ordersByDistance ? distanceMismatch(subject) : undefined;
  const forward = orderOfIndex(level, scan, index);
  const backward = reversed(forward);
  const delivered = Math.max(commonPrefix(forward, goal.order), commonPrefix(backward, goal.order));
  const wanted = goal.order[delivered];
  const expr = sortedBy(subject, wanted);
  const key = expr && index.keys.find((each) => matchesKey(expr, each));
  if (!key) return undefined;

  const condition = print(expr) + directionOf(wanted);
  const sorts = `The query sorts by ${condition}${delivered > 0 ? ' next' : ''}`;
  if (!collationFits(key, wanted.values.collation)) {
    const explanation = `${sorts} in ${collationName(wanted.values.collation)}, and the index is in ${collationName(key.collation)}.`;
    return { reason: 'collation', condition, explanation };
  }
  if (key.opclass.family !== wanted.family)
    return {
      reason: 'order',
      condition,
      explanation: `${sorts}, and the index is in another order, that of ${key.opclass.name}.`,
    };
  if (forward[delivered]?.values === wanted.values) {
    const explanation = `${sorts}. Read in either direction, the index differs from that in DESC or in the place of nulls.`;
    return {
      reason: 'order',
      condition,
      explanation,
      remedy: 'Give ORDER BY and the index the same directions and the same NULLS FIRST or LAST.',
    };
  }
  const earlier = index.keys.slice(0, index.keys.indexOf(key)).map((each) => print(each.expr));
  const explanation = `${sorts}, and the index is sorted by ${earlier.join(', ')} first. Only a condition with = lets a key be skipped.`;
  return { reason: 'not-leading', condition, explanation };
}
