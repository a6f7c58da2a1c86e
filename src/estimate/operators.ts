// In PostgreSQL: restriction_selectivity and join_selectivity, in plancat.c.
import type { Const } from '../query/expr.js';
import type { JoinType } from '../query/query.js';
import { clampProbability } from '../support/arithmetic.js';
import type { Operator } from '../types/model.js';
import { arrayDefault, arraySelectivity } from './containers/array-elements.js';
import { networkDefault, networkJoinSelectivity, networkSelectivity } from './containers/networks.js';
import { rangeDefault, rangeSelectivity } from './containers/ranges.js';
import {
  DEFAULT_EQUALITY,
  DEFAULT_INEQUALITY,
  DEFAULT_MATCHING,
  DEFAULT_PATTERN,
  DEFAULT_UNKNOWN_CONDITION,
} from './defaults.js';
import { unknownEstimate } from './extension-estimators.js';
import { joinEqualitySelectivity, outerNonNullShare } from './joins/join-equality.js';
import { fullTextSelectivity } from './patterns/full-text.js';
import type { PatternKind } from './patterns/pattern-shape.js';
import { patternSelectivity } from './patterns/patterns.js';
import { asRestriction } from './restriction.js';
import type { ValueComparison, Restriction } from './restriction.js';
import { complement, equalitySelectivity } from './scalars/equality.js';
import { inequalitySelectivity } from './scalars/inequality.js';
import type { EstimationScope, JoinSides } from './scope.js';
import { matchingSelectivity } from './statistics/samples.js';

/** What `pg_operator.oprrest` names. */
interface Estimator {
  /** For when there is nothing to look up. */
  guess(op: Operator): number;
  /** The constant is not NULL. */
  ofConstant?(restriction: Restriction, constant: Const): number;
  /** For a value that is not known until the query runs. */
  ofUnknown?(restriction: Restriction): number;
}

function notEqual(restriction: Restriction): number {
  const { op, operand } = restriction;
  return op.negator
    ? complement(operand, equalitySelectivity({ ...restriction, op: op.negator }))
    : 1 - DEFAULT_EQUALITY;
}

function inequality(isGreater: boolean, orEqual: boolean): Estimator {
  return {
    guess: () => DEFAULT_INEQUALITY,
    ofConstant({ statement, op: written, collation, operand, operandOnLeft }, { value, type }) {
      const op = operandOnLeft ? written : written.commutator;
      if (op === null) return DEFAULT_INEQUALITY;
      const bound = { op, collation, isGreater: isGreater === operandOnLeft, orEqual, value, type };
      return inequalitySelectivity(statement, operand, bound);
    },
  };
}

function pattern(kind: PatternKind, negated: boolean): Estimator {
  const guess = negated ? 1 - DEFAULT_PATTERN : DEFAULT_PATTERN;
  return {
    guess: () => guess,
    ofConstant(restriction, constant) {
      if (!restriction.operandOnLeft) return guess;
      const matching = patternSelectivity(restriction, constant, kind);
      if (matching === null) return guess;
      return negated ? complement(restriction.operand, matching) : clampProbability(matching);
    },
  };
}

const ESTIMATORS: ReadonlyMap<string, Estimator> = new Map(
  Object.entries<Estimator>({
    eqsel: { guess: () => DEFAULT_EQUALITY, ofConstant: equalitySelectivity, ofUnknown: equalitySelectivity },
    neqsel: { guess: () => 1 - DEFAULT_EQUALITY, ofConstant: notEqual, ofUnknown: notEqual },
    scalarltsel: inequality(false, false),
    scalarlesel: inequality(false, true),
    scalargtsel: inequality(true, false),
    scalargesel: inequality(true, true),
    likesel: pattern('like', false),
    nlikesel: pattern('like', true),
    iclikesel: pattern('ilike', false),
    icnlikesel: pattern('ilike', true),
    regexeqsel: pattern('regex', false),
    regexnesel: pattern('regex', true),
    icregexeqsel: pattern('iregex', false),
    icregexnesel: pattern('iregex', true),
    prefixsel: pattern('prefix', false),
    matchingsel: { guess: () => DEFAULT_MATCHING, ofConstant: matchingSelectivity },
    arraycontsel: { guess: arrayDefault, ofConstant: arraySelectivity },
    _int_overlap_sel: { guess: arrayDefault, ofConstant: arraySelectivity },
    _int_contains_sel: { guess: arrayDefault, ofConstant: arraySelectivity },
    _int_contained_sel: { guess: arrayDefault, ofConstant: arraySelectivity },
    rangesel: { guess: rangeDefault, ofConstant: rangeSelectivity },
    multirangesel: { guess: rangeDefault, ofConstant: rangeSelectivity },
    networksel: { guess: networkDefault, ofConstant: networkSelectivity },
    tsmatchsel: { guess: () => DEFAULT_PATTERN, ofConstant: fullTextSelectivity },
    areasel: { guess: () => 0.005 },
    positionsel: { guess: () => 0.1 },
    contsel: { guess: () => 0.001 },
  }),
);

/** Estimates a comparison that is tested on the rows of one relation. */
export function restrictionSelectivity(scope: EstimationScope, comparison: ValueComparison, focus: number): number {
  const { op } = comparison;
  if (op.restrictEstimator === null) return DEFAULT_UNKNOWN_CONDITION;
  const estimator = ESTIMATORS.get(op.restrictEstimator);
  if (estimator === undefined) return unknownEstimate(scope.statement, op.name, op.restrictEstimator, false);
  const restriction = estimator.ofConstant && asRestriction(scope, comparison, focus);
  if (!restriction) return estimator.guess(op);
  const { other } = restriction;
  if (other.kind !== 'const') return estimator.ofUnknown?.(restriction) ?? estimator.guess(op);
  return other.value === null ? 0 : (estimator.ofConstant?.(restriction, other) ?? estimator.guess(op));
}

/** Estimates a comparison between relations. */
export function joinSelectivity(
  scope: EstimationScope,
  comparison: ValueComparison,
  joinType: JoinType,
  join: JoinSides,
): number {
  const { op } = comparison;
  switch (op.joinEstimator) {
    case 'eqjoinsel':
      return joinEqualitySelectivity(scope, comparison, join);
    case 'neqjoinsel':
      if (joinType === 'semi' || joinType === 'anti') return outerNonNullShare(scope, comparison, join);
      return (
        1 - (op.negator ? joinEqualitySelectivity(scope, { ...comparison, op: op.negator }, join) : DEFAULT_EQUALITY)
      );
    case 'networkjoinsel':
      return networkJoinSelectivity(scope, comparison, join);
    case null:
      return DEFAULT_UNKNOWN_CONDITION;
    default:
      // The other join estimators give what their namesakes give without statistics.
      return (
        ESTIMATORS.get(op.joinEstimator.replace('joinsel', 'sel'))?.guess(op) ??
        unknownEstimate(scope.statement, op.name, op.joinEstimator, true)
      );
  }
}
