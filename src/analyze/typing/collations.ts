// In PostgreSQL: assign_expr_collations, in parse_collate.c.
import type { Expr } from '../../query/expr.js';
import { invalidSql } from '../../support/errors.js';
import type { Collation, PgType } from '../../types/model.js';

/** Whether a COLLATE somewhere inside decides the expression's collation. */
function isExplicit(expr: Expr): boolean {
  return expr.kind === 'collate' || expr.args.some((arg) => arg.collation === expr.collation && isExplicit(arg));
}

/**
 * The collation that operands agree on. A written COLLATE beats a column's own collation, which beats the default.
 * Two columns that disagree leave none, which PostgreSQL minds only when it comes to compare them.
 */
export function commonCollation(args: readonly Expr[], at?: number): Collation {
  let first: Collation = null;
  for (const { collation } of args) {
    if (collation === null || collation === first) continue;
    if (first !== null) return settleDisagreement(args, at);
    first = collation;
  }
  return first;
}

function settleDisagreement(args: readonly Expr[], at: number | undefined): Collation {
  const collatable = args.filter((arg) => arg.collation !== null);
  const [written, rival] = new Set(collatable.filter(isExplicit).map((arg) => arg.collation));
  if (rival) throw invalidSql(`collation mismatch between explicit collations "${written}" and "${rival}"`, at);
  if (written) return written;
  const own = new Set(collatable.map((arg) => arg.collation).filter((collation) => collation !== 'default'));
  return own.size === 1 ? [...own][0] : null;
}

/** Two collations of columns that meet in these operands with nothing to decide between them. */
function conflictAmong(args: readonly Expr[]): readonly Collation[] | undefined {
  const collatable = args.filter((arg) => arg.collation !== null);
  if (collatable.some(isExplicit)) return undefined;
  const own = new Set(collatable.map((arg) => arg.collation).filter((collation) => collation !== 'default'));
  return own.size > 1 ? [...own] : collatable.map((arg) => conflictAmong(arg.args)).find(Boolean);
}

/** For values that are to be sorted or grouped together. */
export function requireOneCollation(values: readonly Expr[], at: number | undefined): void {
  const [first, second] = conflictAmong(values) ?? [];
  if (!second) return;
  const hint = 'Choose one with a COLLATE clause.';
  throw invalidSql(`collation mismatch between implicit collations "${first}" and "${second}"`, at, hint);
}

/** The collation of a result of `type` whose operands have `input`. */
export function resultCollation(type: PgType, input: Collation): Collation {
  return type.collation === null ? null : (input ?? type.collation);
}
