// All that a query asks of one table's rows, wherever the planner keeps it.
import type { Clause } from '../../../jointree/clause.js';
import { deriveClausesFor } from '../../../jointree/derived-joins.js';
import type { PlannerLevel } from '../../../paths/level.js';
import type { Scan } from '../../../paths/scan.js';
import { canMoveToScan } from '../../../paths/scans/parameters.js';
import type { Expr } from '../../../query/expr.js';
import { hasAggregate, hasWindowCall } from '../../../query/properties.js';
import { someNode, substitute } from '../../../query/traverse.js';

export interface Conditions {
  /** On the table alone. */
  readonly own: readonly Clause[];
  /** Those with other relations that the scan could test, given their values. */
  readonly joins: readonly Clause[];
  /** Those that must wait for an outer join. */
  readonly held: readonly Clause[];
}

export function conditionsOf({ graph }: PlannerLevel, { relation }: Scan): Conditions {
  const members = relation.top.classes.flatMap((values) => values.membersFor(relation.relids));
  const derived = members
    .filter(({ relids }) => relids.equals(relation.relids))
    .flatMap((member) => deriveClausesFor(graph, relation, (other) => other === member));
  const written = relation.joinClauses.filter(({ version, relids }) => version !== 'clone' && relids.has(relation.id));
  return {
    own: relation.restrictions.filter(({ isGate }) => !isGate),
    joins: [...written.filter((clause) => canMoveToScan(clause, relation)), ...derived],
    held: written.filter(
      (clause) => !canMoveToScan(clause, relation) && !clause.relids.overlaps(relation.lateralReaders),
    ),
  };
}

/** A condition on the result of a subquery or CTE that the planner does not pass into it. */
export interface Outside {
  /** In the terms of the level within. */
  readonly expr: Expr;
  readonly isJoin: boolean;
  /** The scan of the subquery, at which the condition stops, and the subquery's level. */
  readonly reader: Scan;
  readonly within: PlannerLevel;
}

function levelRead({ context }: PlannerLevel, { entry, subquery }: Scan): PlannerLevel | undefined {
  return entry.kind === 'cte' && !entry.selfReference ? context.cte(entry.cte).level : subquery?.level;
}

export function conditionsOutside(levels: readonly PlannerLevel[], within: PlannerLevel): Outside[] {
  return levels.flatMap((level) =>
    level.allScans
      .filter((reader) => levelRead(level, reader) === within)
      .flatMap((reader) => {
        const { own, joins } = conditionsOf(level, reader);
        const stopped = [...own, ...joins].map((clause) => ({
          expr: clause.expr,
          isJoin: joins.includes(clause),
          reader,
          within,
        }));
        const inside = (node: Expr): Expr | undefined =>
          node.kind === 'column' && node.rel === reader.id ? within.query.targets[node.column - 1]?.expr : undefined;
        return [...stopped, ...conditionsOutside(levels, level)]
          .map((outside) => ({ ...outside, expr: substitute(outside.expr, inside) }))
          .filter(
            ({ expr }) =>
              !hasAggregate(expr) && !hasWindowCall(expr) && !someNode(expr, ({ kind }) => kind === 'placeholder'),
          );
      }),
  );
}
