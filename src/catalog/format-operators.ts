import { flag, list, name, number, object, oneOf } from './shapes.js';
import type { Infer } from './shapes.js';

// The statistics file's entries for CREATE OPERATOR, CREATE CAST and CREATE OPERATOR CLASS.

const MAX_FAMILY_MEMBERS = 10_000;
const schema = [name, 'Default: the first schema of the search path.'] as const;

export const OPERATOR = object(
  {
    schema,
    name: [name, 'Such as <->.'],
    left: [name, 'The type of the left operand. A prefix operator has none.'],
    right: [name, 'The type of the right operand.'],
    function: [name, 'The function behind it, which gives its result type, cost and volatility.'],
    commutator: [name, 'The name of the operator that gives the same with the operands swapped.'],
    negator: [name, 'The name of the operator that gives the opposite.'],
    restrict: [name, 'Its estimator for a condition on one table, such as eqsel.'],
    join: [name, 'Its estimator for a join, such as eqjoinsel.'],
    merges: [flag, 'Whether a merge join can use it.'],
    hashes: [flag, 'Whether a hash join can use it.'],
  },
  'name',
  'right',
  'function',
);

export const CAST = object(
  {
    source: [name, 'A type.'],
    target: [name, 'A type. A cast from a type to itself applies a modifier.'],
    function: [name, 'Such as to_point(text). With neither this nor inout, the cast is free.'],
    inout: [flag, 'Whether it goes through text.'],
    context: [oneOf('explicit', 'assignment', 'implicit'), 'Where it applies. Default: explicit.'],
  },
  'source',
  'target',
);

const MEMBER = object(
  {
    strategy: [number(1, 32_767, 'integer'), 'Its number in the family.'],
    operator: [name, 'Such as <(pair,pair).'],
    order_by: [flag, 'Whether it is a distance that the index can sort by.'],
  },
  'strategy',
  'operator',
);

export const OPERATOR_FAMILY = object(
  {
    schema,
    name: [name, "The family's name. That of a built-in family adds operators to it."],
    method: [name, 'The index method.'],
    operators: [list(MEMBER, MAX_FAMILY_MEMBERS), 'The operators that its indexes can serve.'],
  },
  'name',
  'method',
);

export const OPERATOR_CLASS = object(
  {
    schema,
    name: [name, "The class's name."],
    method: [name, 'The index method.'],
    type: [name, 'The type that it indexes.'],
    family: [name, 'Default: the family of the same name.'],
    default: [flag, "Whether it is the type's default for this method."],
    can_return: [flag, 'Whether it allows index-only scans. Default: for B-trees.'],
  },
  'name',
  'method',
  'type',
);

export type OperatorEntry = Infer<typeof OPERATOR>;
export type CastEntry = Infer<typeof CAST>;
export type OperatorFamilyEntry = Infer<typeof OPERATOR_FAMILY>;
export type OperatorClassEntry = Infer<typeof OPERATOR_CLASS>;
