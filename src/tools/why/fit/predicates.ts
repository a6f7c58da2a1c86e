import { makeAnd } from '../../../query/build.js';
import type { Expr } from '../../../query/expr.js';
import { isMutable } from '../../../query/properties.js';
import { someNode } from '../../../query/traverse.js';
import { implies, refutes } from '../../../rewrite/proofs/proof.js';
import type { Finding } from '../result.js';
import type { Conditions } from './conditions.js';
import { hasParameter, sharesColumn, type Subject } from './subject.js';

/** Why the planner cannot prove that a partial index has all the rows that the query wants. Otherwise it `wouldServe`, or not. */
export function unprovedPredicate(
  { level, scan, index, print }: Subject,
  { own, joins }: Conditions,
  wouldServe: boolean,
): Finding {
  const known = [...own, ...joins].map(({ expr }) => expr);
  const open = index.predicate.filter((part) => !implies(known, [part], level.statement));
  const wanted = makeAnd(open.length > 0 ? open : index.predicate);
  const holds = `The index has only the rows with ${print(wanted)}`;
  const related = own.map(({ expr }) => expr).filter((expr) => sharesColumn(expr, wanted, scan.id));
  const repeat = `If the query wants only those rows, add ${print(wanted)} to it.`;
  if (related.length === 0)
    return {
      reason: 'predicate',
      explanation: `${holds}, and the query does not ask for that.`,
      remedy: wouldServe ? repeat : undefined,
    };

  const condition = print(makeAnd(related));
  if (refutes(related, [wanted], level.statement))
    return { reason: 'predicate', condition, explanation: `${holds}, and ${condition} asks for others.` };
  if (open.every((part) => related.some((expr) => hasParameter(expr) && sharesColumn(expr, part, scan.id)))) {
    return {
      reason: 'parameter',
      condition,
      explanation: `${holds}. A generic plan must be right for any value in ${condition}, so it cannot prove that.`,
      remedy:
        'Write the value into the SQL, or set plan_cache_mode = force_custom_plan. --param shows the custom plan.',
    };
  }
  const isLate = (expr: Expr): boolean => isMutable(expr) || someNode(expr, ({ kind }) => kind === 'exec-param');
  const cause = related.some(isLate) ? ', whose value is known only when the query runs' : '';
  return {
    reason: 'predicate',
    condition,
    explanation: `${holds}. The planner cannot prove that from ${condition}${cause}.`,
    remedy: repeat,
  };
}
