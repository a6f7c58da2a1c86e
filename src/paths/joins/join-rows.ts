// In PostgreSQL: calc_joinrel_size_estimate, in costsize.c.
import { selectivityOf, selectivityOfAll } from '../../estimate/selectivity.js';
import { type Clause, NO_CLAUSES } from '../../jointree/clause.js';
import type { JoinedForeignKey } from '../../jointree/foreign-keys.js';
import type { SpecialJoinInfo } from '../../jointree/special-join.js';
import { clampProbability } from '../../support/arithmetic.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';

/** One input of a join. */
export interface Side {
  readonly relids: Relids;
  readonly rows: number;
}

/** Not yet rounded. */
export function estimateJoinRows(
  level: PlannerLevel,
  joined: Relids,
  left: Side,
  right: Side,
  join: SpecialJoinInfo,
  allClauses: readonly Clause[],
): number {
  const { type } = join;
  if (type === 'inner' && level.foreignKeys.length === 0)
    return left.rows * right.rows * selectivityOfAll(level, allClauses, 0, type, join);
  const { selectivity: byKeys, rest } = applyForeignKeys(level, left.relids, right.relids, join, allClauses);
  if (type === 'inner' || type === 'semi') {
    const candidates = type === 'inner' ? left.rows * right.rows : left.rows;
    return candidates * byKeys * selectivityOfAll(level, rest, 0, type, join);
  }
  const filters = rest.filter((clause) => clause.filtersAt(joined));
  const own = filters.length === 0 ? rest : rest.filter((clause) => !filters.includes(clause));
  const matching = selectivityOfAll(level, own, 0, type, join);
  const passing = selectivityOfAll(level, filters, 0, type, join);
  if (type === 'anti') return left.rows * (1 - byKeys * matching) * passing;
  const preserved = type === 'full' ? Math.max(left.rows, right.rows) : left.rows;
  return Math.max(left.rows * right.rows * byKeys * matching, preserved) * passing;
}

function isCoveredBy({ members, clauses }: JoinedForeignKey, clause: Clause): boolean {
  if (clause.derivedFrom === null) return clauses.includes(clause);
  return members.some(({ owner }) => owner === clause.derivedFrom);
}

/**
 * A foreign key says that each referencing row meets exactly one referenced row, which is far better than taking its
 * columns as independent. Returns the selectivity of the keys that apply, and the clauses that they do not cover.
 */
function applyForeignKeys(
  level: PlannerLevel,
  left: Relids,
  right: Relids,
  join: SpecialJoinInfo,
  clauses: readonly Clause[],
): { selectivity: number; rest: readonly Clause[] } {
  const needsOneMatch = join.type === 'semi' || join.type === 'anti';
  let selectivity = 1;
  let rest = clauses;
  for (const key of level.foreignKeys) {
    const { referencing, referenced } = key;
    const pointsRight = left.has(referencing.id) && right.has(referenced.id);
    if (!pointsRight && !(left.has(referenced.id) && right.has(referencing.id))) continue;
    if (needsOneMatch && !(pointsRight && right.single !== 0)) continue;

    if (!rest.some((clause) => isCoveredBy(key, clause))) continue;
    const covered = rest.filter((clause) => isCoveredBy(key, clause));
    const pinned = key.members.filter(({ owner }) => owner.hasConstant);
    rest = covered.length === rest.length ? NO_CLAUSES : rest.filter((clause) => !covered.includes(clause));
    // If another key has taken some of the clauses, this one would count them again.
    if (covered.length !== key.members.length - pinned.length + key.clauses.length) {
      rest = [...rest, ...covered];
      continue;
    }
    const target = level.scan(referenced.id);
    selectivity *= (needsOneMatch ? target.rows : 1) / Math.max(target.tuples, 1);
    // A column that a constant pins has already reduced both sides.
    for (const member of pinned) {
      const restriction = member.owner.constantClauses.get(member);
      selectivity /= (restriction && selectivityOf(level, restriction, 0, join.type, join)) || 1;
    }
  }
  return { selectivity: clampProbability(selectivity), rest };
}
