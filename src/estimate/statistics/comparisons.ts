import type { Statement } from '../../query/statement.js';
import { baseType, Types } from '../../types/builtin.js';
import { comparator } from '../../types/compare.js';
import { routineImplementation } from '../../types/evaluate.js';
import type { Collation, Datum, Operator, PgType, ValueEnv } from '../../types/model.js';

export type ValueTest = (left: Datum, right: Datum) => boolean | undefined;

export function envOf({ catalog, settings }: Statement): ValueEnv {
  return catalog.valueEnv(settings.timezone);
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
  const isOrdering = op.memberships.some(({ family }) => family.method === 'btree');
  const compare = isOrdering ? comparator(argumentTypes[0], argumentTypes[1], collation, env) : undefined;
  const direct = compare && orderingTest(op.name, compare);
  if (direct) return direct;

  const run = routineImplementation(op.fn, { argumentTypes, resultType: Types.bool, collation, env });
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
