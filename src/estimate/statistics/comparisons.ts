import { makeComparison, makeConst } from '../../query/build.js';
import type { Statement } from '../../query/statement.js';
import { foldForEstimate } from '../../rewrite/folding/fold.js';
import { baseType, Types } from '../../types/builtin.js';
import { comparator } from '../../types/compare.js';
import { type Evaluator, routineImplementation } from '../../types/evaluate.js';
import type { Collation, Datum, Operator, PgType, ValueEnv } from '../../types/model.js';

export type ValueTest = (left: Datum, right: Datum) => boolean | undefined;

export function envOf({ catalog, settings }: Statement): ValueEnv {
  return catalog.sessionEnv(settings);
}

/** The type as which an operator treats a value: the declared one, unless that is polymorphic. */
export function seenAs(declared: PgType | null, actual: PgType): PgType {
  return declared === null || declared.kind === 'pseudo' ? baseType(actual) : declared;
}

export function shareBtreeFamily(a: Operator, b: Operator): boolean {
  return a.memberships.some(
    ({ family }) => family.method === 'btree' && b.memberships.some((other) => other.family === family),
  );
}

/** Runs an operator on non-null values. For one that pgplan cannot run it warns and yields undefined. */
export function operatorTest(
  statement: Statement,
  op: Operator,
  collation: Collation,
  left: PgType,
  right: PgType,
): ValueTest {
  const env = envOf(statement);
  const argumentTypes = [seenAs(op.left, left), seenAs(op.right, right)];
  const isOwn = op.fn.origin === 'catalog';
  const isOrdering = !isOwn && op.memberships.some(({ family }) => family.method === 'btree');
  const compare = isOrdering ? comparator(argumentTypes[0], argumentTypes[1], collation, env) : undefined;
  const direct = compare && orderingTest(op.name, compare);
  if (direct) return direct;

  const run = isOwn
    ? byFolding(statement, op, collation, argumentTypes)
    : routineImplementation(op.fn, { argumentTypes, resultType: Types.bool, collation, env });
  const [leftName, rightName] = argumentTypes.map((type) => type.name);
  return (a, b) => {
    const result = run?.([a, b]);
    if (result === undefined) {
      statement.warn(
        `the operator ${leftName} ${op.name} ${rightName} cannot be run on sampled values, so its row estimate is approximate`,
      );
    }
    return result === undefined ? undefined : result === true;
  };
}

/** An operator that is written in SQL can be run by folding its body. */
function byFolding(
  statement: Statement,
  op: Operator,
  collation: Collation,
  types: readonly PgType[],
): Evaluator | undefined {
  if (op.fn.body === null) return undefined;
  const quiet = { ...statement, warn: (): void => {} };
  return (values) => {
    const [left, right] = values.map((value, i) => makeConst(types[i], value));
    const result = foldForEstimate(makeComparison(op, left, right, collation), quiet);
    return result.kind === 'const' ? result.value : undefined;
  };
}

function orderingTest(name: string, compare: (a: Datum, b: Datum) => number): ValueTest | null {
  switch (name) {
    case '<':
      return (a, b) => compare(a, b) < 0;
    case '<=':
      return (a, b) => compare(a, b) <= 0;
    case '=':
      return (a, b) => compare(a, b) === 0;
    case '>=':
      return (a, b) => compare(a, b) >= 0;
    case '>':
      return (a, b) => compare(a, b) > 0;
    default:
      return null;
  }
}
