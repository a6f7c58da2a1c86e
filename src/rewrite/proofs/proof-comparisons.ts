// In PostgreSQL: operator_predicate_proof, in predtest.c.
import { sameExpr } from '../../query/equal.js';
import type { Const, Expr, OpExpr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { comparator } from '../../types/compare.js';
import { BtreeStrategy } from '../../types/model.js';
import { OwnFamily } from '../../types/own-operators.js';
import type { Operator, OperatorFamily } from '../../types/model.js';
import { valueEnv } from '../folding/evaluate.js';

type Claim = 'implies' | 'refutes';

/** What an operator means in a B-tree family: the signs of `left - right` for which it is true. */
interface Meaning {
  readonly family: OperatorFamily;
  readonly signs: readonly number[];
}

const SIGNS_BY_STRATEGY: readonly (readonly number[])[] = [[], [-1], [-1, 0], [0], [0, 1], [1]];

function meaningsOf(op: Operator): Meaning[] {
  const own = op.memberships.filter(({ family }) => family.method === 'btree');
  if (own.length > 0) return own.map(({ family, strategy }) => ({ family, signs: SIGNS_BY_STRATEGY[strategy] }));
  return (op.negator?.equalityFamilies ?? []).map((family) => ({ family, signs: [-1, 1] }));
}

/**
 * The ways in which a value can lie relative to two bounds, as the sign against each. `order` is the sign of the first
 * bound against the second. Between different bounds there is always assumed to be room.
 */
function regions(order: number): (readonly [number, number])[] {
  const outside = [
    [-1, -1],
    [1, 1],
  ] as const;
  return order === 0 ? [...outside, [0, 0]] : [...outside, [0, order], [-order, order], [-order, 0]];
}

function holds(claim: Claim, known: Meaning, goal: Meaning, order: number): boolean {
  return regions(order).every(([a, b]) => !known.signs.includes(a) || goal.signs.includes(b) === (claim === 'implies'));
}

function someSharedFamily(known: Operator, goal: Operator, test: (known: Meaning, goal: Meaning) => boolean): boolean {
  const goals = meaningsOf(goal);
  return meaningsOf(known).some((meaning) =>
    goals.some((other) => other.family === meaning.family && test(meaning, other)),
  );
}

function proveOnSameOperands(known: Operator, goal: Operator, claim: Claim): boolean {
  if (known === (claim === 'implies' ? goal : goal.negator)) return true;
  return known.fn.volatility === 'immutable' && someSharedFamily(known, goal, (a, b) => holds(claim, a, b, 0));
}

/** A comparison read as `subject op bound`. */
interface Bounded {
  readonly op: Operator;
  readonly bound: Const;
}

function bounding({ op, args }: OpExpr, subject: number): Bounded | null {
  const facing = subject === 0 ? op : op.commutator;
  const bound = args[1 - subject];
  return facing && bound.kind === 'const' ? { op: facing, bound } : null;
}

/** Proves one comparison from another that has the same operands, or one operand the same and the other constant. */
export function proveComparison(known: Expr, goal: Expr, claim: Claim, statement: Statement, weak: boolean): boolean {
  if (known.kind !== 'op' || goal.kind !== 'op' || known.args.length !== 2 || goal.args.length !== 2) return false;
  if (known.inputCollation !== goal.inputCollation) return false;
  for (const [g, k] of [
    [0, 0],
    [1, 1],
    [0, 1],
    [1, 0],
  ]) {
    if (!sameExpr(goal.args[g], known.args[k])) continue;
    if (sameExpr(goal.args[1 - g], known.args[1 - k])) {
      const facing = g === k ? goal.op : goal.op.commutator;
      return facing !== null && proveOnSameOperands(known.op, facing, claim);
    }
    const [given, wanted] = [bounding(known, k), bounding(goal, g)];
    if (!given || !wanted) return false;
    const goalIsNull = wanted.bound.value === null && wanted.op.fn.strict;
    // A comparison with NULL is never true, and from that anything follows.
    if (given.bound.value === null) return given.op.fn.strict && (!weak || claim === 'refutes' || goalIsNull);
    if (wanted.bound.value === null) return weak && goalIsNull;

    return someSharedFamily(given.op, wanted.op, (a, b) => {
      if (a.family.member(wanted.op.right, given.op.right, BtreeStrategy.equal)?.fn.volatility !== 'immutable')
        return false;
      // Only the built-in orders can be computed.
      if (a.family instanceof OwnFamily) return false;
      const collation = a.family.name.endsWith('_pattern_ops') ? 'C' : goal.inputCollation;
      const compare = comparator(given.bound.type, wanted.bound.type, collation, valueEnv(statement));
      return compare !== undefined && holds(claim, a, b, Math.sign(compare(given.bound.value, wanted.bound.value)));
    });
  }
  return false;
}
