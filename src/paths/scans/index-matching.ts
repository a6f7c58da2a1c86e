// Which conditions an index can answer, and how it is asked.
// In PostgreSQL: match_clause_to_indexcol, in indxpath.c.
import { subnetIndexConditions } from '../../estimate/containers/subnet-range.js';
import { patternIndexConditions } from '../../estimate/patterns/pattern-prefix.js';
import { matchesKey } from '../../jointree/base-relation.js';
import { isBinaryOp } from '../../jointree/clause-factory.js';
import { type Clause, mayGoFirst } from '../../jointree/clause.js';
import type { IndexClause, IndexInfo, IndexKey } from '../../jointree/index-info.js';
import { makeBoolean, makeComparison, makeConst } from '../../query/build.js';
import type { CallExpr, Expr, OpExpr, RowCompareExpr } from '../../query/expr.js';
import { isVolatile } from '../../query/properties.js';
import { withOperands } from '../../query/traverse.js';
import { Types } from '../../types/builtin.js';
import { BtreeStrategy, type Collation, type Operator, type PgType } from '../../types/model.js';
import { membershipIn } from '../../types/own-operators.js';
import { makeArray } from '../../types/values.js';
import type { PlannerLevel } from '../level.js';
import { abilitiesOf } from './index-methods.js';
import { isSpatialTest, spatialConditions } from './spatial-conditions.js';

/** The usable conditions for each key of an index. */
export type KeyClauses = readonly (readonly IndexClause[])[];

/** A clause goes to the first key that can take it. */
export function matchClauses(
  level: PlannerLevel,
  index: IndexInfo,
  clauses: readonly Clause[],
  earlier?: KeyClauses,
): KeyClauses {
  const byKey = index.keys.map((_, key) => (earlier ? [...earlier[key]] : []));
  for (const clause of clauses) {
    if (clause.isGate || (clause.mayLeak && !mayGoFirst(clause, level.graph.relation(index.rel).restrictions)))
      continue;
    for (let key = 0; key < byKey.length; key++) {
      if (byKey[key].some(({ source }) => source === clause)) break;
      const match = matchClause(level, index, key, clause);
      if (!match) continue;
      byKey[key].push(match);
      break;
    }
  }
  return byKey;
}

export function hasAny(clauses: KeyClauses): boolean {
  return clauses.some((forKey) => forKey.length > 0);
}

export function strategyFor(op: Operator, key: IndexKey, purpose: 'search' | 'order' = 'search'): number {
  const place = membershipIn(op, key.opclass.family);
  return place?.purpose === purpose ? place.strategy : 0;
}

export function collationFits(key: IndexKey, collation: Collation): boolean {
  return key.collation === null || key.collation === collation;
}

/** Whether a value stays the same throughout one scan of the index. */
function isFixed(level: PlannerLevel, index: IndexInfo, value: Expr): boolean {
  return !level.relidsOf(value).has(index.rel) && !isVolatile(value);
}

/** A binary operator with the key on the left and a fixed value on the right, if it can be put that way. */
export function withKeyOnLeft(level: PlannerLevel, index: IndexInfo, key: IndexKey, expr: Expr): OpExpr | null {
  if (!isBinaryOp(expr)) return null;
  const [left, right] = expr.args;
  if (matchesKey(left, key) && isFixed(level, index, right)) return expr;
  const { commutator } = expr.op;
  return commutator && matchesKey(right, key) && isFixed(level, index, left)
    ? withOperands(expr, commutator, [right, left])
    : null;
}

function matchClause(level: PlannerLevel, index: IndexInfo, position: number, source: Clause): IndexClause | null {
  const key = index.keys[position];
  const { expr } = source;
  // Most clauses are comparisons that do not mention the key.
  if (expr.kind === 'op' && key.opclass.inputType !== Types.bool && !expr.args.some((arg) => matchesKey(arg, key)))
    return null;
  const question = questionFor(level, index, key, source);
  return question && { source, key: position, conditions: question.conditions, lossy: question.lossy };
}

type Question = Pick<IndexClause, 'conditions' | 'lossy'>;

function asked(clause: Clause): Question {
  return { conditions: clause.alone, lossy: false };
}

function questionFor(level: PlannerLevel, index: IndexInfo, key: IndexKey, source: Clause): Question | null {
  const { expr } = source;
  const { clauses } = level.graph;
  const derived = (exprs: readonly Expr[] | null, lossy: boolean): Question | null =>
    exprs && exprs.length > 0 ? { conditions: exprs.map((e) => clauses.make(e)), lossy } : null;

  const asEquality = booleanEquality(level, key, expr);
  if (asEquality) return derived([asEquality], false);
  switch (expr.kind) {
    case 'op': {
      const turned = withKeyOnLeft(level, index, key, expr);
      if (turned && collationFits(key, expr.inputCollation) && strategyFor(turned.op, key) > 0) {
        return asked(turned === expr ? source : clauses.commute(source, turned.op));
      }
      return derived(coarserConditions(level, index, key, expr), true);
    }
    case 'call':
      return derived(coarserConditions(level, index, key, expr), true);
    case 'array-op': {
      const fits = expr.quantifier === 'any' && matchesKey(expr.args[0], key) && isFixed(level, index, expr.args[1]);
      return fits && collationFits(key, expr.inputCollation) && strategyFor(expr.op, key) > 0 ? asked(source) : null;
    }
    case 'null-test':
      return abilitiesOf(index).searchesNulls && !expr.rowWise && matchesKey(expr.args[0], key) ? asked(source) : null;
    case 'or':
      return abilitiesOf(index).searchesArrays && level.profile.searchesOrsAsArrays
        ? derived(orAsArray(level, index, key, expr.args), false)
        : null;
    case 'row-compare': {
      const usable = index.index.method === 'btree' ? usableRowComparison(level, index, key, expr) : null;
      return usable === expr ? asked(source) : usable && derived([usable], usable.args.length < expr.args.length);
    }
    default:
      return null;
  }
}

/** The range of keys that a prefix pattern, a subnet test or a spatial test stays within. */
function coarserConditions(
  level: PlannerLevel,
  index: IndexInfo,
  key: IndexKey,
  expr: OpExpr | CallExpr,
): Expr[] | null {
  const { args } = expr;
  if (args.length !== 2 && !isSpatialTest(expr)) return null;
  const side = [0, 1].findIndex(
    (i) => matchesKey(args[i], key) && args.every((arg, j) => j === i || isFixed(level, index, arg)),
  );
  if (side < 0) return null;
  if (isSpatialTest(expr)) return spatialConditions(level.statement, expr, side, key);
  return (
    (side === 0 ? patternIndexConditions(level.statement, expr, key) : null) ?? subnetIndexConditions(expr, side, key)
  );
}

/** `flag`, `NOT flag` and `flag IS TRUE` as the equalities that an index on `flag` understands. */
export function booleanEquality({ statement }: PlannerLevel, key: IndexKey, expr: Expr): Expr | null {
  if (key.opclass.inputType !== Types.bool) return null;
  const isTest = expr.kind === 'boolean-test' && !expr.negated && expr.expected !== 'unknown';
  const operand = !matchesKey(expr, key) && (isTest || expr.kind === 'not') ? expr.args[0] : expr;
  const value = operand === expr || (isTest && expr.expected === 'true');
  const equals = statement.catalog.types.sortOperators(Types.bool).equal;
  return equals && matchesKey(operand, key) ? makeComparison(equals, operand, makeBoolean(value), null) : null;
}

/** `x = 1 OR x = 2` as `x = ANY ('{1,2}')`. */
function orAsArray(level: PlannerLevel, index: IndexInfo, key: IndexKey, arms: readonly Expr[]): Expr[] | null {
  const first = withKeyOnLeft(level, index, key, arms[0]);
  if (!first || !collationFits(key, first.inputCollation) || strategyFor(first.op, key) === 0) return null;
  const { op, inputCollation } = first;
  const element = first.args[1].type;
  const type = element.kind === 'pseudo' ? null : level.statement.catalog.types.arrayOf(element);
  const values: Expr[] = [];
  for (const arm of arms) {
    const turned = withKeyOnLeft(level, index, key, arm);
    if (turned?.op !== op || turned.inputCollation !== inputCollation || turned.args[1].type !== element) return null;
    values.push(turned.args[1]);
  }
  if (!type) return null;
  const constants = values.flatMap((value) => (value.kind === 'const' ? [value.value] : []));
  const array: Expr =
    constants.length === values.length
      ? makeConst(type, makeArray(element, constants), -1, inputCollation)
      : { kind: 'array', type, typmod: -1, collation: inputCollation, args: values };
  return [{ ...first, kind: 'array-op', args: [first.args[0], array], quantifier: 'any', hashed: false }];
}

/** The leading part of `(a, b, c) > (1, 2, 3)` that a B-tree can use. A shortened comparison must admit equality. */
function usableRowComparison(level: PlannerLevel, index: IndexInfo, key: IndexKey, expr: RowCompareExpr): Expr | null {
  const size = expr.ops.length;
  const isTurned = !matchesKey(expr.args[0], key);
  const [columns, values] = isTurned
    ? [expr.args.slice(size), expr.args.slice(0, size)]
    : [expr.args.slice(0, size), expr.args.slice(size)];
  const ops = expr.ops.map((op) => (isTurned ? op.commutator : op));
  const strategy = ops[0] ? strategyFor(ops[0], key) : 0;
  if (strategy === 0 || strategy === BtreeStrategy.equal) return null;

  const usable: { op: Operator; key: IndexKey }[] = [];
  for (const [i, op] of ops.entries()) {
    const fits = (k: IndexKey): boolean =>
      op !== null &&
      matchesKey(columns[i], k) &&
      strategyFor(op, k) === strategy &&
      collationFits(k, expr.inputCollations[i]);
    const found = (i === 0 ? [key] : index.keys).find(fits);
    if (!op || !found || !isFixed(level, index, values[i])) break;
    usable.push({ op, key: found });
  }
  const count = usable.length;
  if (count === 0) return null;
  if (count === size && !isTurned) return expr;

  const inclusive = strategy < BtreeStrategy.equal ? BtreeStrategy.lessOrEqual : BtreeStrategy.greaterOrEqual;
  const kept = usable.map(({ op, key: k }) =>
    count === size ? op : (k.opclass.family.member(op.left as PgType, op.right, inclusive) ?? op),
  );
  if (count === 1) return makeComparison(kept[0], columns[0], values[0], expr.inputCollations[0]);
  const args = [...columns.slice(0, count), ...values.slice(0, count)];
  return { ...expr, args, ops: kept, inputCollations: expr.inputCollations.slice(0, count) };
}

/** Whether the index conditions already guarantee a clause. All clauses of one class say the same of a scan. */
export function isEnforcedBy(clause: Clause, indexClauses: readonly IndexClause[]): boolean {
  for (const { source, lossy } of indexClauses) {
    if (!lossy && (source === clause || (clause.derivedFrom !== null && clause.derivedFrom === source.derivedFrom)))
      return true;
  }
  return false;
}
