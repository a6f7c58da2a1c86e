// In PostgreSQL: gen_partprune_steps, in partprune.c.
import { isNeverTrue } from '../../query/build.js';
import { sameExpr } from '../../query/equal.js';
import type { Expr, OpExpr } from '../../query/expr.js';
import { hasColumns, isVolatile } from '../../query/properties.js';
import type { Statement } from '../../query/statement.js';
import { stripRelabel } from '../../query/traverse.js';
import { Types } from '../../types/builtin.js';
import { BtreeStrategy } from '../../types/model.js';
import { membershipIn, OwnFamily } from '../../types/own-operators.js';
import { foldForEstimate } from '../folding/fold.js';
import { negate } from '../folding/negate.js';
import { expandArrayOp, refutes } from '../proofs/proof.js';
import { hashPartitionKey } from './hash.js';
import type { Bound, BoundPart, KeyColumn, PartitionLayout } from './layout.js';
import { hashSlots, listSlots, NOT_EQUAL, notNullSlots, nullSlots, rangeSlots, type Slots } from './slots.js';

/** Null stands for all slots. */
type Allowed = Slots | null;

const NONE: Slots = new Set();

interface Comparison {
  readonly strategy: number;
  readonly bound: BoundPart;
}

/** What a conjunction says about one key column. */
interface KeyFacts {
  readonly comparisons: Comparison[];
  isNull: boolean;
  isNotNull: boolean;
}

function intersection(a: Allowed, b: Allowed): Allowed {
  if (!a || !b) return a ?? b;
  return a.size > b.size ? intersection(b, a) : new Set([...a].filter((slot) => b.has(slot)));
}

function union(sets: readonly Allowed[]): Allowed {
  return sets.every((set) => set !== null) ? new Set(sets.flatMap((set) => [...set])) : null;
}

function isKey(expr: Expr, key: KeyColumn): boolean {
  return sameExpr(stripRelabel(expr), stripRelabel(key.expr));
}

function isNegatedKey(qual: Expr, key: KeyColumn): boolean {
  return key.expr.type === Types.bool && isKey(negate(qual), key);
}

/** One expression can be several key columns, each under its own collation. */
function isAbout(qual: Expr, key: KeyColumn): boolean {
  if (isKey(qual, key) || isNegatedKey(qual, key)) return true;
  const isCollatedAlike =
    key.collation === null || !('inputCollation' in qual) || qual.inputCollation === key.collation;
  return isCollatedAlike && qual.args.some((arg) => isKey(arg, key));
}

function equalsBoolean(value: boolean): Comparison {
  return { strategy: BtreeStrategy.equal, bound: { infinity: 0, value, type: Types.bool } };
}

/** Works out where the rows that pass some conditions can lie. */
export class Pruner {
  constructor(
    private readonly statement: Statement,
    private readonly layout: PartitionLayout,
    /** At start-up, stable functions have values too. */
    private readonly when: 'plan' | 'startup',
    /** What holds for all rows of the table, if it is a partition itself and has a default partition. */
    private readonly constraint: readonly Expr[],
  ) {}

  allowedBy(quals: readonly Expr[]): Allowed {
    if (quals.some(isNeverTrue) || refutes(quals, this.constraint, this.statement)) return NONE;
    const facts = this.layout.keys.map((): KeyFacts => ({ comparisons: [], isNull: false, isNotNull: false }));
    let allowed: Allowed = null;
    for (const qual of quals) allowed = intersection(allowed, this.read(qual, facts));
    return intersection(allowed, this.allowedByFacts(facts));
  }

  /** Notes what a simple condition says in `facts`; a compound one is worked out at once. */
  private read(qual: Expr, facts: readonly KeyFacts[]): Allowed {
    if (qual.kind === 'and') return this.allowedBy(qual.args);
    if (qual.kind === 'or') return union(qual.args.map((arm) => this.allowedBy([arm])));
    const position = this.layout.keys.findIndex((key) => isAbout(qual, key));
    if (position < 0) return null;
    const key = this.layout.keys[position];
    const known = facts[position];

    if (qual.kind === 'boolean-test' && qual.expected === 'unknown' && !this.statement.profile.prunesByUnknown)
      return null;
    if (isKey(qual, key) || isNegatedKey(qual, key)) known.comparisons.push(equalsBoolean(isKey(qual, key)));
    else if (qual.kind === 'null-test' || (qual.kind === 'boolean-test' && qual.expected === 'unknown')) {
      known[qual.negated ? 'isNotNull' : 'isNull'] = true;
    } else if (qual.kind === 'boolean-test') {
      const comparison = equalsBoolean((qual.expected === 'true') !== qual.negated);
      if (qual.negated) return union([this.allowedByOne(position, [comparison]), this.allowedByOne(position, [])]);
      known.comparisons.push(comparison);
    } else if (qual.kind === 'array-op') {
      // Even at start-up, the server looks only into an array that is written out.
      const array = qual.args[1];
      if (array.kind === 'const' && array.value === null) return qual.op.fn.volatility === 'immutable' ? NONE : null;
      const terms = expandArrayOp(qual, Infinity);
      if (terms)
        return qual.quantifier === 'all' ? this.allowedBy(terms) : union(terms.map((term) => this.allowedBy([term])));
    } else if (qual.kind === 'op') {
      const comparison = this.comparisonOf(qual, key);
      if (comparison?.bound.value === null) return NONE;
      if (comparison) known.comparisons.push(comparison);
    }
    return null;
  }

  private valueOf(expr: Expr): Expr {
    return this.when === 'startup' && !hasColumns(expr) && !isVolatile(expr)
      ? foldForEstimate(expr, this.statement)
      : expr;
  }

  private comparisonOf(qual: OpExpr, key: KeyColumn): Comparison | null {
    if (qual.args.length !== 2) return null;
    const keyIsLeft = isKey(qual.args[0], key);
    const op = keyIsLeft ? qual.op : qual.op.commutator;
    const other = this.valueOf(qual.args[keyIsLeft ? 1 : 0]);
    if (!op?.fn.strict || other.kind !== 'const' || (this.when === 'plan' && op.fn.volatility !== 'immutable'))
      return null;
    const { family } = key.opclass;
    const bound: BoundPart = { infinity: 0, value: other.value, type: other.type };
    const membership = membershipIn(op, family);
    if (membership) return { strategy: family.method === 'hash' ? BtreeStrategy.equal : membership.strategy, bound };
    const isInequality = this.layout.strategy === 'list' && op.negator?.equalityFamilies.includes(family);
    return isInequality ? { strategy: NOT_EQUAL, bound } : null;
  }

  /** By comparisons on one key column, or without any, by its being NULL. */
  private allowedByOne(position: number, comparisons: Comparison[]): Allowed {
    const facts = this.layout.keys.map((_, i) => ({
      comparisons: i === position ? comparisons : [],
      isNull: i === position && comparisons.length === 0,
      isNotNull: false,
    }));
    return this.allowedByFacts(facts);
  }

  private allowedByFacts(facts: readonly KeyFacts[]): Allowed {
    const { layout } = this;
    if (facts.some(({ isNull, isNotNull, comparisons }) => isNull && (isNotNull || comparisons.length > 0)))
      return NONE;
    if (layout.strategy === 'hash') return this.allowedByHash(facts);
    if (facts.some(({ isNull }) => isNull)) return nullSlots(layout);
    if (facts[0].comparisons.length === 0)
      return facts.every(({ isNotNull }) => isNotNull) ? notNullSlots(layout) : null;

    const slotsOf = layout.strategy === 'list' ? listSlots : rangeSlots;
    let allowed: Allowed = null;
    facts.forEach(({ comparisons }, position) => {
      for (const { strategy, bound } of comparisons) {
        for (const prefix of prefixesFor(strategy, facts.slice(0, position))) {
          allowed = intersection(allowed, slotsOf(layout, strategy, [...prefix, bound]));
        }
      }
    });
    return allowed;
  }

  private allowedByHash(facts: readonly KeyFacts[]): Allowed {
    const hasOwnHash = this.layout.keys.some(({ opclass }) => opclass.family instanceof OwnFamily);
    const absent: BoundPart = { infinity: 0, value: null, type: Types.unknown };
    let allowed: Allowed = null;
    for (const key of combinations(
      facts.map(({ isNull, comparisons }) => (isNull ? [absent] : comparisons.map(({ bound }) => bound))),
    )) {
      const hash = hasOwnHash ? null : hashPartitionKey(key);
      if (hash === null)
        this.statement.warn(
          'hash partitions are not pruned for a key of this type or operator class, as the server would',
        );
      else allowed = intersection(allowed, hashSlots(this.layout, hash));
    }
    return allowed;
  }
}

function combinations(choices: readonly (readonly BoundPart[])[]): Bound[] {
  return choices.reduce<Bound[]>((all, parts) => all.flatMap((prefix) => parts.map((part) => [...prefix, part])), [[]]);
}

/** `a <= 1 AND b < 5` puts the row below `(1, 5)`: each earlier column needs a bound that does not point the other way. */
function prefixesFor(strategy: number, earlier: readonly KeyFacts[]): Bound[] {
  const { equal } = BtreeStrategy;
  const inclusive = equal + Math.sign(strategy - equal);
  const usable = ({ comparisons }: KeyFacts): BoundPart[] =>
    comparisons.filter((other) => other.strategy === equal || other.strategy === inclusive).map(({ bound }) => bound);
  return combinations(earlier.map(usable));
}
