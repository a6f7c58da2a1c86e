// In PostgreSQL: find_nonnullable_rels, in clauses.c.
import type { ColumnRef, Expr } from '../../query/expr.js';
import { isNonEmptyArray } from '../../query/properties.js';
import { Relids } from '../../support/relids.js';

/** Sets of things that a condition needs to be other than NULL. */
interface Domain<Set> {
  readonly none: Set;
  ofColumn(column: ColumnRef): Set;
  /** What a placeholder adds to the findings of its expression. */
  ofPlaceholder(rels: Relids): Set;
  union(a: Set, b: Set): Set;
  intersect(a: Set, b: Set): Set;
}

/**
 * What cannot be NULL if `expr` is not. At the `top` of a condition more can be said, because there a FALSE rejects the
 * row just as a NULL does.
 */
function neededBy<Set>(expr: Expr, top: boolean, domain: Domain<Set>): Set {
  const ofAny = (argsAreTop: boolean): Set =>
    expr.args.reduce((all, arg) => domain.union(all, neededBy(arg, argsAreTop, domain)), domain.none);
  const ofAll = (): Set => expr.args.map((arg) => neededBy(arg, top, domain)).reduce(domain.intersect);
  switch (expr.kind) {
    case 'column':
      return domain.ofColumn(expr);
    case 'placeholder':
      return domain.union(ofAny(top), domain.ofPlaceholder(expr.rels));
    case 'call':
      return expr.fn.strict ? ofAny(false) : domain.none;
    case 'op':
      return expr.op.fn.strict ? ofAny(false) : domain.none;
    case 'array-op': {
      // Over an empty array the result does not depend on the left operand.
      const isStrict = expr.op.fn.strict && ((top && expr.quantifier === 'any') || isNonEmptyArray(expr.args[1]));
      return isStrict ? ofAny(false) : domain.none;
    }
    case 'and':
      return top ? ofAny(true) : ofAll();
    case 'or':
      return ofAll();
    case 'not':
      return ofAny(false);
    case 'coerce':
      return expr.via === 'domain' ? domain.none : neededBy(expr.args[0], top && expr.via !== 'io', domain);
    case 'collate':
      return ofAny(top);
    case 'null-test':
      return top && expr.negated && !expr.rowWise ? ofAny(false) : domain.none;
    case 'boolean-test':
      return top && (expr.expected === 'unknown') === expr.negated ? ofAny(false) : domain.none;
    case 'subplan': {
      const { mode } = expr.subplan;
      const isStrict = expr.hasTest && ((top && mode === 'any') || mode === 'row-compare');
      return isStrict ? neededBy(expr.args[0], top, domain) : domain.none;
    }
    default:
      return domain.none;
  }
}

const RELATIONS: Domain<Relids> = {
  none: Relids.EMPTY,
  ofColumn: ({ rel }) => Relids.of(rel),
  ofPlaceholder: (rels) => (rels.single === 0 ? Relids.EMPTY : rels),
  union: (a, b) => a.union(b),
  intersect: (a, b) => a.intersect(b),
};

export function isSameColumn(a: ColumnRef, b: ColumnRef): boolean {
  return a.rel === b.rel && a.column === b.column;
}

const COLUMNS: Domain<readonly ColumnRef[]> = {
  none: [],
  ofColumn: (column) => [column],
  ofPlaceholder: () => [],
  union: (a, b) => [...a, ...b],
  intersect: (a, b) => a.filter((column) => b.some((other) => isSameColumn(column, other))),
};

/** The relations of which a row of NULLs cannot pass the conditions. */
export function nonNullableRels(quals: readonly Expr[]): Relids {
  return quals.reduce((all, qual) => all.union(neededBy(qual, true, RELATIONS)), Relids.EMPTY);
}

/** The columns that are not NULL in any row that passes the conditions. */
export function nonNullableColumns(quals: readonly Expr[]): ColumnRef[] {
  return quals.flatMap((qual) => neededBy(qual, true, COLUMNS));
}

/** The column, if the condition is `column IS NULL` or `column IS UNKNOWN`. */
export function forcedNullColumn(expr: Expr): ColumnRef | null {
  const testsNull =
    expr.kind === 'null-test' ? !expr.rowWise : expr.kind === 'boolean-test' && expr.expected === 'unknown';
  const [arg] = expr.args;
  return testsNull && 'negated' in expr && !expr.negated && arg.kind === 'column' ? arg : null;
}
