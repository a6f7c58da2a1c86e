import { Types } from './builtin.js';
import type { FamilyMembership, Operator, OperatorClass, OperatorFamily, PgType, Routine } from './model.js';

// What pgplan assumes of an extension's routines and operators when it knows no more than their names.

/** An immutable, cheap C function, as most of an extension's are. */
export function makeRoutine(
  facts: Pick<Routine, 'oid' | 'name' | 'argumentTypes' | 'returns'> & Partial<Routine>,
): Routine {
  return {
    schema: 'public',
    kind: 'function',
    argumentNames: [],
    variadic: null,
    defaults: [],
    outputs: [],
    returnsSet: false,
    volatility: 'immutable',
    parallel: 'safe',
    strict: true,
    leakproof: false,
    cost: 1,
    rows: 0,
    support: null,
    operatorName: null,
    body: null,
    origin: 'stand-in',
    aggregate: null,
    ...facts,
  };
}

export type OperatorDraft = { -readonly [K in keyof Operator]: Operator[K] };

export function makeOperator(
  oid: number,
  name: string,
  left: PgType | null,
  right: PgType,
  result: PgType,
): OperatorDraft {
  const argumentTypes = left ? [left, right] : [right];
  return {
    oid,
    name,
    left,
    right,
    result,
    fn: makeRoutine({ oid, name, argumentTypes, returns: result, operatorName: name }),
    commutator: null,
    negator: null,
    restrictEstimator: null,
    joinEstimator: null,
    canMerge: false,
    canHash: false,
    memberships: [],
    equalityFamilies: [],
  };
}

/** Name, commutator, negator and estimator of each comparison; the first five in the order of the B-tree strategies. */
const COMPARISONS = [
  ['<', '>', '>=', 'scalarlt'],
  ['<=', '>=', '>', 'scalarle'],
  ['=', '=', '<>', 'eq'],
  ['>=', '<=', '<', 'scalarge'],
  ['>', '<', '<=', 'scalargt'],
  ['<>', '<>', '=', 'neq'],
] as const;

export interface AssumedOrdering {
  readonly operators: ReadonlyMap<string, Operator>;
  readonly btree: OperatorClass;
  readonly hash: OperatorClass;
}

export function makeClass(
  oid: number,
  name: string,
  method: string,
  type: PgType,
  members: readonly Operator[] = [],
): OperatorClass {
  const family: OperatorFamily = {
    oid,
    name,
    method,
    member: (left, right, strategy) => (left === type && right === type ? (members[strategy - 1] ?? null) : null),
  };
  return { name, family, inputType: type, isDefault: true, canReturn: method === 'btree' };
}

/** The six comparisons of an unknown type, with B-tree and hash classes, so that it can be sorted, joined and indexed. */
export function assumeOrdering(type: PgType, nextOid: () => number): AssumedOrdering {
  const drafts = COMPARISONS.map(([name]) => makeOperator(nextOid(), name, type, type, Types.bool));
  const operators = new Map(drafts.map((op) => [op.name, op]));
  const equal = drafts[2];
  const btree = makeClass(nextOid(), `${type.name}_ops`, 'btree', type, drafts.slice(0, 5));
  const hash = makeClass(nextOid(), `${type.name}_ops`, 'hash', type, [equal]);
  COMPARISONS.forEach(([name, commutator, negator, estimator], i) => {
    const op = drafts[i];
    const memberships: FamilyMembership[] = [];
    if (name !== '<>') memberships.push({ family: btree.family, strategy: i + 1, purpose: 'search' });
    if (op === equal) memberships.push({ family: hash.family, strategy: 1, purpose: 'search' });
    op.memberships = memberships;
    op.commutator = operators.get(commutator) ?? null;
    op.negator = operators.get(negator) ?? null;
    op.restrictEstimator = `${estimator}sel`;
    op.joinEstimator = `${estimator}joinsel`;
  });
  equal.canMerge = equal.canHash = true;
  equal.equalityFamilies = [btree.family];
  return { operators, btree, hash };
}
