// What keeps a condition from an index that could answer it: a policy, an outer join, the edge of a subquery.
import { type Clause, mayGoFirst } from '../../../jointree/clause.js';
import type { Expr } from '../../../query/expr.js';
import { hasColumns } from '../../../query/properties.js';
import { forEachNode, withoutNulling } from '../../../query/traverse.js';
import { quoteIdentifier } from '../../../support/identifiers.js';
import type { Finding, Reason } from '../result.js';
import type { Outside } from './conditions.js';
import { couldAnswer, type Subject } from './subject.js';

function leakyRoutines(expr: Expr): string[] {
  const names = new Set<string>();
  forEachNode(expr, (node) => {
    const routines =
      'fn' in node ? [node.fn] : 'op' in node ? [node.op.fn] : 'ops' in node ? node.ops.map(({ fn }) => fn) : [];
    if (hasColumns(node)) for (const { leakproof, name } of routines) if (!leakproof) names.add(name);
  });
  return [...names];
}

export function policyBarrier(subject: Subject, clause: Clause): Finding | undefined {
  if (mayGoFirst(clause, subject.scan.relation.restrictions) || !couldAnswer(subject, clause.expr)) return undefined;
  const leaky = leakyRoutines(clause.expr);
  const cause = leaky.length === 0 ? 'it is' : `${leaky.join(' and ')} ${leaky.length > 1 ? 'are' : 'is'}`;
  return {
    reason: 'policy',
    explanation: `fits the index, but ${cause} not leakproof, so it may see only rows that have passed the row-security policy or barrier view.`,
    remedy:
      'Use leakproof operators on a plain column, a stored generated one if need be. A superuser can mark a function ' +
      'LEAKPROOF, if its errors cannot give a hidden row away.',
  };
}

export function outerJoinBarrier(subject: Subject, { expr, preserved }: Clause): Finding | undefined {
  if (!couldAnswer(subject, withoutNulling(expr, subject.level.outerJoins))) return undefined;
  if (!preserved.has(subject.scan.relation.top.id))
    return {
      reason: 'outer-join',
      explanation: 'is tested after an outer join, where the column may have become null.',
    };
  const explanation =
    'belongs to an outer or anti join that must see every row of this table, so it cannot narrow the scan.';
  const isAlone = subject.level.relidsOf(expr).equals(subject.scan.rel.relids);
  return {
    reason: 'outer-join',
    explanation,
    remedy: isAlone ? 'If it is meant to remove rows, move it from ON to WHERE.' : undefined,
  };
}

function fenceOf({
  reader: { entry },
  within: { query },
  isJoin,
}: Outside): [what: string, remedy: string, reason?: Reason] {
  const inside = 'Write the condition inside, if that means the same.';
  if (entry.kind === 'cte')
    return ['is materialized', 'Write the condition inside. A plain SELECT can also be declared NOT MATERIALIZED.'];
  if (isJoin)
    return ['is planned apart from the join', 'Make it LATERAL, with the condition inside, if that means the same.'];
  if (query.limit || query.offset) return ['has a LIMIT or OFFSET', inside];
  if (query.windows.length > 0) return ['has a window that is not partitioned by that column', inside];
  if (query.isDistinctOn) return ['has a DISTINCT ON without that column', inside];
  if (entry.kind === 'subquery' && entry.view?.securityBarrier)
    return [
      'is a security barrier, and the condition is not leakproof',
      'Use leakproof operators on a plain column.',
      'policy',
    ];
  return ['is planned apart', inside];
}

export function subqueryBarrier(subject: Subject, outside: Outside): Finding | undefined {
  if (!couldAnswer(subject, outside.expr)) return undefined;
  const { entry } = outside.reader;
  const [what, remedy, reason = 'subquery'] = fenceOf(outside);
  const kind = entry.kind === 'cte' ? 'CTE' : entry.kind === 'subquery' && entry.view ? 'view' : 'subquery';
  const explanation = `stands outside the ${kind} ${quoteIdentifier(entry.alias)}, which ${what}, so it never reaches this scan.`;
  return { reason, explanation, remedy };
}
