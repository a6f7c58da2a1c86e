// a WHERE a.x IN (SELECT y FROM b)   can run as   a JOIN (SELECT DISTINCT y FROM b) ON a.x = y,   in either order.
// In PostgreSQL: create_unique_path, in pathnode.c.
import { aggregateCost, NO_AGGREGATES } from '../../cost/aggregate.js';
import { disabledCount } from '../../cost/costing.js';
import { hashMemory } from '../../cost/pages.js';
import { sortCost } from '../../cost/sort.js';
import { estimateGroups } from '../../estimate/groups.js';
import type { EquivalenceClass } from '../../jointree/equivalence-class.js';
import type { SemiJoinKeys, SpecialJoinInfo } from '../../jointree/special-join.js';
import { isUniqueFor } from '../../jointree/uniqueness.js';
import type { Expr } from '../../query/expr.js';
import type { Operator } from '../../types/model.js';
import type { PlannerLevel } from '../level.js';
import type { UniquifyDetail } from '../path-details.js';
import { type Path, stackPath, UNORDERED } from '../path.js';
import type { Rel } from '../rel.js';

const HASH_ENTRY_OVERHEAD = 64;

/** The cheapest path of a semi join's whole right side, made distinct; null if it cannot be. */
export function uniquified(level: PlannerLevel, rel: Rel, { uniqueKeys }: SpecialJoinInfo): Path | null {
  if (rel.uniquified === undefined) rel.uniquified = uniqueKeys && buildUniquified(level, rel, uniqueKeys);
  return rel.uniquified;
}

function buildUniquified(level: PlannerLevel, rel: Rel, all: SemiJoinKeys): Path | null {
  const { settings } = level;
  const input = rel.cheapest;
  const keepsAll = rel.isChild || !level.profile.dropsRedundantSemiJoinKeys;
  const { keys, operators } = keepsAll ? { keys: all.exprs, operators: all.operators } : varyingKeys(level, all);
  if (keys.length === 0) return null;
  if (isAlreadyDistinct(rel, all)) {
    return stackPath('uniquify', rel, { method: 'none', keys, operators }, input, {
      rows: rel.rows,
      output: rel.output,
    });
  }

  const rows = estimateGroups(level, keys, rel.rows);
  const whole = { startup: input.startup, total: input.total, rows: rel.rows, width: input.width };
  const by = (method: UniquifyDetail['method'], startup: number, total: number, isEnabled: boolean): Path =>
    stackPath('uniquify', rel, { method, keys, operators }, input, {
      startup,
      total,
      rows,
      output: rel.output,
      ordering: UNORDERED,
      ownDisabled: disabledCount(level, isEnabled),
    });
  const options: Path[] = [];
  if (all.canSort) {
    const { startup, total } = sortCost(level, whole);
    options.push(
      by('sort', startup, total + settings.cpu_operator_cost * rel.rows * keys.length, settings.enable_sort),
    );
  }
  all.canHash &&= (input.width + HASH_ENTRY_OVERHEAD) * rows <= hashMemory(settings);
  if (all.canHash) {
    const work = { ...NO_AGGREGATES, states: level.aggregateStates };
    const { startup, total } = aggregateCost(level, whole, {
      strategy: 'hashed',
      keys: keys.length,
      groups: rows,
      work,
    });
    options.push(by('hash', startup, total, true));
  }
  return options.reduce<Path | null>(
    (a, b) => (a === null || (b.disabled - a.disabled || b.total - a.total) < 0 ? b : a),
    null,
  );
}

/** The keys without those that are constant or equal to an earlier one. */
export function varyingKeys(
  level: PlannerLevel,
  { exprs, operators }: SemiJoinKeys,
): Pick<UniquifyDetail, 'keys' | 'operators'> {
  const seen: EquivalenceClass[] = [];
  const varies = exprs.map((expr, i) => {
    if (operators[i].equalityFamilies.length === 0) return true;
    const values = classOfKey(level, expr, operators[i]);
    return !values.hasConstant && !seen.includes(values) && seen.push(values) > 0;
  });
  return { keys: exprs.filter((_, i) => varies[i]), operators: operators.filter((_, i) => varies[i]) };
}

export function classOfKey({ graph }: PlannerLevel, expr: Expr, equality: Operator): EquivalenceClass {
  const { equalityFamilies: families, right: type } = equality;
  return graph.equivalences.classOf(expr, { families, type, collation: expr.collation });
}

function isAlreadyDistinct({ scan }: Rel, { exprs, operators, canSort }: SemiJoinKeys): boolean {
  if (scan === null) return false;
  const isProvable = scan.entry.kind === 'subquery' ? exprs.every(({ kind }) => kind === 'column') : canSort;
  return (
    isProvable &&
    isUniqueFor(
      scan.relation,
      exprs.map((expr, i) => ({ expr, op: operators[i] })),
    )
  );
}
