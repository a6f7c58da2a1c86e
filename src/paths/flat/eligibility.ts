// Which join problems the flat search takes. Whatever it would have to know beyond these is left to `JoinBuilder`.
import { isPlainMember } from '../../jointree/derived-joins.js';
import type { EquivalenceClass } from '../../jointree/equivalence-class.js';
import { internals } from '../../support/internals.js';
import type { JoinBuilder } from '../join-builder.js';
import type { PlannerLevel } from '../level.js';
import type { Path } from '../path.js';
import type { Rel } from '../rel.js';
import { classesOf } from './links.js';

/** Inner joins by equalities, of relations whose paths differ in nothing but cost, order and one source of parameters. */
export function isFlatProblem({ level, items, estimates, hasOrderRules }: JoinBuilder): boolean {
  if (!internals.takesShortcuts || hasOrderRules || estimates !== null || !isPlainLevel(level)) return false;
  return items.every(isPlainItem) && classesOf(level, items).every(isPlainClass);
}

function isPlainLevel({ settings, statement, guide, eager, hasExtendedStats }: PlannerLevel): boolean {
  const isSteered = statement.guidance?.rows !== undefined || guide !== null;
  const mayUseAll = settings.enable_nestloop && settings.enable_mergejoin && settings.enable_hashjoin;
  return mayUseAll && settings.enable_sort && !isSteered && eager === null && !hasExtendedStats;
}

function isPlainItem(rel: Rel): boolean {
  if (rel.isEmpty || rel.rows < 1 || rel.partitioning !== null) return false;
  if (rel.joinClauses.length > 0 || rel.partialPaths.length > 0) return false;
  return rel.cheapest.parameterization === null && rel.paths.every((path) => isPlainPath(rel, path));
}

/** A path with two sources could get one from the outer input and leave the other to the join. */
function isPlainPath(rel: Rel, { disabled, parallelSafe, parameterization, needs, rows, width }: Path): boolean {
  if (disabled > 0 || parallelSafe !== rel.parallelSafe) return false;
  return parameterization === null ? rows === rel.rows && width === rel.output.width : needs.single !== 0;
}

/** Whether the first member on each side of a join always makes its clause, which serves to hash and to merge. */
function isPlainClass(values: EquivalenceClass): boolean {
  if (values.hasConstant) return true;
  const { members } = values;
  if (!values.joins || !values.hasSimpleMembers || values.isBroken) return false;
  if (members.length > 2 && !members.every(isPlainMember)) return false;
  const types = members.map(({ type }) => type).filter((type, i, all) => all.indexOf(type) === i);
  return types.every((left) =>
    types.every((right) => {
      const op = values.equalityFor(left, right);
      return op !== null && op.canHash && op.commutator !== null && op.joinEstimator === 'eqjoinsel';
    }),
  );
}
