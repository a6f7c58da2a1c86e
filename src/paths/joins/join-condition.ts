// A search tries thousands of pairs, but they meet along few edges of the join graph. What follows from a pair's clauses
// alone is therefore worked out once for each edge, or each set of edges, and looked up from then on.
import { costOfClauses } from '../../cost/expression.js';
import { type Clause, type ExprCost, type JoinKey, NO_CLAUSES, withClause } from '../../jointree/clause.js';
import { innerOperand, type JoinUniqueness } from '../../jointree/uniqueness.js';
import { UNSET } from '../../support/arithmetic.js';
import { internals } from '../../support/internals.js';
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import type { Rel } from '../rel.js';
import { KeyList, NO_KEYS, withKey } from './join-keys.js';
import type { LoopInners } from './loop-inner.js';
import { keylessMerge, type MergeOrder } from './merge-orders.js';

/** What a clause is to one join, as bits. */
type Part = number;
const NO_KEY = 0;
const OUTER_ON_LEFT = 1;
const OUTER_ON_RIGHT = 2;
const EITHER_SIDE = OUTER_ON_LEFT | OUTER_ON_RIGHT;
/** It filters an outer join's result, as opposed to deciding which rows match. */
const FILTERS = 4;

/** Longer lists come from dense graphs, where they are too many to keep and seldom come up twice. */
export const MOST_CLAUSES_KEPT = 6;
/** Bounds the memory. */
export const MOST_CONDITIONS_KEPT = 20_000;

/** The clauses between two inputs, one of which has been chosen as the outer. */
export class JoinCondition {
  /** Of testing all the clauses. */
  readonly cost: ExprCost;
  readonly matchClauses: readonly Clause[];
  readonly hasFalseClause: boolean;
  /** Null if no clause can be hashed. */
  readonly hashKeys: KeyList | null;
  readonly mergeKeys: readonly JoinKey[];
  /** Whether a merge join would have no other condition to match rows by. */
  readonly mergesByAll: boolean;
  /** The merge by no key, from which all others are reached. */
  readonly merges: MergeOrder;

  // These are filled in on first use.
  /** The share of outer rows that have a match, and of pairs that match; NaN until then. */
  matchedFraction = UNSET;
  matchSelectivity = UNSET;
  /** A table that the clauses are known not to make unique. */
  leavesRepeatsIn: JoinUniqueness | null = null;
  /** For the latest inner input. That is always the same if it is a table. */
  loopInners: LoopInners | null = null;
  private mirror: JoinCondition | null = null;

  constructor(
    private readonly level: PlannerLevel,
    readonly clauses: readonly Clause[],
    private readonly parts: readonly Part[],
  ) {
    let hashKeys = NO_KEYS;
    let mergeKeys = NO_KEYS;
    let matchClauses = NO_CLAUSES;
    let mergesByAll = true;
    for (let i = 0; i < clauses.length; i++) {
      const clause = clauses[i];
      if ((parts[i] & FILTERS) !== 0) continue;
      matchClauses = withClause(matchClauses, clause);
      const key = parts[i] === NO_KEY ? null : clause.asKey(parts[i] === OUTER_ON_LEFT);
      if (key !== null && clause.canHash) hashKeys = withKey(hashKeys, key);
      if (key !== null && canMergeBy(key)) mergeKeys = withKey(mergeKeys, key);
      else if (clause.expr.kind !== 'const') mergesByAll = false;
    }
    this.cost = costOfClauses(level, clauses);
    this.matchClauses = matchClauses;
    this.hasFalseClause = clauses.some(({ neverHolds }) => neverHolds);
    this.hashKeys = hashKeys.length === 0 ? null : new KeyList(level, hashKeys);
    this.mergeKeys = mergeKeys;
    this.mergesByAll = mergesByAll;
    this.merges = keylessMerge(level, mergeKeys);
  }

  /** With the inputs in each other's place. */
  get turned(): JoinCondition {
    return (this.mirror ??= turn(this.level, this.clauses, this.parts));
  }
}

function turn(level: PlannerLevel, clauses: readonly Clause[], parts: readonly Part[]): JoinCondition {
  const turned = parts.map((part) => ((part & EITHER_SIDE) === 0 ? part : part ^ EITHER_SIDE));
  return new JoinCondition(level, clauses, turned);
}

/** A side that equals a constant has no pathkey to be sorted by. */
function canMergeBy({ clause, outerClass, innerClass }: JoinKey): boolean {
  if (clause.mergeFamilies.length === 0 || outerClass === null || innerClass === null) return false;
  return !outerClass.isPinned && !innerClass.isPinned;
}

/** `outerJoin` is the result's relations, if the join keeps rows without a match. */
function partOf(clause: Clause, outer: Relids, inner: Relids, outerJoin: Relids | null): Part {
  if (outerJoin !== null && clause.filtersAt(outerJoin)) return FILTERS;
  const operand = clause.canJoin ? innerOperand(clause, outer, inner) : -1;
  return operand < 0 ? NO_KEY : operand === 1 ? OUTER_ON_LEFT : OUTER_ON_RIGHT;
}

/** A node of the tree that has a level for each clause of a list. */
class Branch {
  condition: JoinCondition | null = null;
  branches: Map<Clause, Branch> | null = null;

  constructor(
    readonly part: Part,
    /** The branch for the same clause in another part. */
    readonly sibling: Branch | null,
  ) {}
}

/** The conditions that one search has met. */
export class JoinConditions {
  private readonly root = new Branch(NO_KEY, null);
  private size = 0;

  /** With `left` as the outer input. */
  between(
    level: PlannerLevel,
    left: Rel,
    right: Rel,
    clauses: readonly Clause[],
    outerJoin: Relids | null,
  ): JoinCondition {
    let branch = clauses.length <= MOST_CLAUSES_KEPT && internals.takesShortcuts ? this.root : null;
    for (let i = 0; i < clauses.length && branch !== null; i++)
      branch = this.follow(branch, clauses[i], partOf(clauses[i], left.relids, right.relids, outerJoin));
    if (branch !== null && branch.condition !== null) return branch.condition;
    const parts = clauses.map((clause) => partOf(clause, left.relids, right.relids, outerJoin));
    const condition = new JoinCondition(level, clauses, parts);
    if (branch !== null) branch.condition = condition;
    return condition;
  }

  private follow(from: Branch, clause: Clause, part: Part): Branch | null {
    const branches = (from.branches ??= new Map<Clause, Branch>());
    const first = branches.get(clause) ?? null;
    for (let known = first; known !== null; known = known.sibling) if (known.part === part) return known;
    if (++this.size > MOST_CONDITIONS_KEPT) return null;
    const branch = new Branch(part, first);
    branches.set(clause, branch);
    return branch;
  }
}
