// In PostgreSQL: estimate_num_groups, in selfuncs.c.
import { sameExpr } from '../query/equal.js';
import type { Expr } from '../query/expr.js';
import { isVolatile } from '../query/properties.js';
import { columnsOf, withoutNulling } from '../query/traverse.js';
import { clampRows } from '../support/arithmetic.js';
import { Types } from '../types/builtin.js';
import { DEFAULT_DISTINCT } from './defaults.js';

import { examine } from './statistics/operand.js';
import type { Operand } from './statistics/operand.js';
import { relationStats } from './statistics/relation-stats.js';
import type { RelationStats } from './statistics/relation-stats.js';
import type { EstimationScope, RelationFacts } from './scope.js';
import { setReturningRows } from './sizes.js';

export interface GroupEstimate {
  readonly groups: number;
  /** Whether some column's number of distinct values was only a guess. */
  readonly usedDefault: boolean;
}

/** A column, or an expression with statistics of its own, that tells groups apart. */
interface GroupKey {
  readonly expr: Expr;
  readonly relation: RelationFacts;
  readonly distinct: number;
  readonly isGuess: boolean;
  /** Whether a grouping set makes it NULL, so that it is not equal to what a join compared it with. */
  readonly isNulled: boolean;
}

/** Columns of one table are usually correlated, so together they are believed to make at most this share of its rows. */
const CORRELATED_SHARE = 0.1;

/** The number of distinct combinations of `exprs` among `inputRows` rows. `nulled` are those that some grouping set leaves out. */
export function estimateGroups(
  scope: EstimationScope,
  exprs: readonly Expr[],
  inputRows: number,
  nulled?: readonly Expr[],
): number {
  return estimateGroupsInDetail(scope, exprs, inputRows, nulled).groups;
}

export function estimateGroupsInDetail(
  scope: EstimationScope,
  exprs: readonly Expr[],
  inputRows: number,
  nulled: readonly Expr[] = [],
): GroupEstimate {
  const limit = clampRows(inputRows);
  const keys: GroupKey[] = [];
  let groups = 1;
  let expansion = 1;
  for (const expr of exprs) {
    expansion = Math.max(expansion, setReturningRows(scope, expr));
    if (expr.type === Types.bool) {
      groups *= 2;
      continue;
    }
    const operand = examine(scope, expr);
    const isNulled = nulled.includes(expr);
    if (expr.kind === 'column' || operand.stats !== null || operand.isUnique) {
      addKey(scope, keys, expr, operand, isNulled);
      continue;
    }
    // A function is taken to keep the distinct values of its arguments.
    const columns = columnsOf([expr]);
    if (columns.length === 0 && isVolatile(expr)) return { groups: limit, usedDefault: false };
    for (const column of columns) addKey(scope, keys, column, examine(scope, column), isNulled);
  }

  let usedDefault = false;
  for (let i = 0; i < keys.length; i++) {
    const { relation } = keys[i];
    if (keys.findIndex((key) => key.relation.id === relation.id) < i) continue;
    const own = withCombinedCounts(
      relationStats(scope.statement, relation),
      keys.length === 1 ? keys : keys.filter((key) => key.relation.id === relation.id),
    );
    usedDefault ||= own.some((key) => key.isGuess);
    if (relation.tuples > 0) groups *= groupsInRelation(relation, own);
  }
  return { groups: Math.max(Math.min(Math.ceil(groups * expansion), limit), 1), usedDefault };
}

/** Of columns that a join makes equal, only the one with the fewest values counts. */
function addKey(scope: EstimationScope, keys: GroupKey[], written: Expr, operand: Operand, isNulled: boolean): void {
  const { relation, knownDistinct } = operand;
  if (relation === null) return;
  const distinct = knownDistinct ?? DEFAULT_DISTINCT;
  const expr = scope.outerJoins.isEmpty ? written : withoutNulling(written, scope.outerJoins);
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (sameExpr(key.expr, expr)) return;
    if (key.relation.id === relation.id || isNulled || key.isNulled || !scope.knownEqual(expr, key.expr)) continue;
    if (key.distinct <= distinct) return;
    keys.splice(i--, 1);
  }
  keys.push({ expr, relation, distinct, isGuess: knownDistinct === null, isNulled });
}

/** Merges the keys whose combinations extended statistics have counted. */
function withCombinedCounts(stats: RelationStats | null, keys: readonly GroupKey[]): readonly GroupKey[] {
  if (stats === null || keys.length < 2) return keys;
  const numberOf = ({ expr }: GroupKey): number => stats.countedAs(expr);
  const combined = stats.combinedDistinct(keys.map(numberOf));
  if (combined === null) return keys;
  const rest = keys.filter((key) => !combined.columns.includes(numberOf(key)));
  return [{ ...keys[0], distinct: combined.count, isGuess: false }, ...withCombinedCounts(stats, rest)];
}

function groupsInRelation({ tuples, rows }: RelationFacts, keys: readonly GroupKey[]): number {
  let product = 1;
  let largest = 1;
  for (const { distinct } of keys) {
    product *= distinct;
    largest = Math.max(largest, distinct);
  }
  const groups = Math.min(product, tuples, keys.length > 1 ? Math.max(tuples * CORRELATED_SHARE, largest) : tuples);
  if (groups <= 0 || rows >= tuples) return clampRows(groups);
  // A group survives the relation's conditions unless all its rows are filtered out (Dell'Era's approximation).
  return clampRows(groups * (1 - ((tuples - rows) / tuples) ** (tuples / groups)));
}
