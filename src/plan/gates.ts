// In PostgreSQL: create_gating_plan, in createplan.c.
import type { Clause } from '../jointree/clause.js';
import type { Path } from '../paths/path.js';
import type { PlanBuilder } from './builder.js';
import { common, type DraftNode, withFields } from './draft.js';

/** Puts a Result on top that tests the gates among `clauses` once, and runs the node only if they hold. */
export function gated(builder: PlanBuilder, path: Path, node: DraftNode, clauses: readonly Clause[]): DraftNode {
  const gates = clauses.filter(({ isGate, expr }) => isGate && !(expr.kind === 'const' && expr.value === true));
  if (gates.length === 0) return node;
  const isBare = node.kind === 'result' && node.children.length === 0 && node.oneTimeFilter.length === 0;
  const oneTimeFilter = builder.localize(gates.map(({ expr }) => expr));
  const targets = builder.targetsOf(path);
  if (isBare) return { ...node, targets, oneTimeFilter };
  return withFields(common(node, targets, [node]), { kind: 'result', oneTimeFilter });
}
