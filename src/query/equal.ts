// In PostgreSQL: equal, in equalfuncs.c.
import { Relids } from '../support/relids.js';
import { sameDatum } from '../types/values.js';
import type { Expr } from './expr.js';

/** Fields that say how an expression was written or will be run, not what it means. */
const INCIDENTAL_FIELDS = new Set(['args', 'form', 'hashed']);

/** Types, operators and routines have an oid and exist once; other objects are compared by content. */
function sameField(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null || 'oid' in a) return false;
  if (a instanceof Relids) return b instanceof Relids && a.equals(b);
  const entries = Object.entries(a);
  return entries.length === Object.keys(b).length && entries.every(([key, v]) => sameField(v, Reflect.get(b, key)));
}

export function sameExpr(a: Expr, b: Expr): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.type !== b.type || a.typmod !== b.typmod || a.collation !== b.collation) return false;
  if (a.kind === 'column' && b.kind === 'column') {
    return a.rel === b.rel && a.column === b.column && a.nulledBy.equals(b.nulledBy);
  }
  if (a.kind === 'const' && b.kind === 'const') return sameDatum(a.value, b.value);
  // Copies of a placeholder can be simplified differently and still stand for one value.
  if (a.kind === 'placeholder' && b.kind === 'placeholder') return a.id === b.id && a.nulledBy.equals(b.nulledBy);
  if (a.kind === 'sublink' && b.kind === 'sublink') {
    return a.mode === b.mode && a.query.id === b.query.id && sameExprs(a.args, b.args);
  }
  if (!sameExprs(a.args, b.args)) return false;
  for (const key in a)
    if (!INCIDENTAL_FIELDS.has(key) && !sameField(Reflect.get(a, key), Reflect.get(b, key))) return false;
  return true;
}

export function sameExprs(a: readonly Expr[], b: readonly Expr[]): boolean {
  return a.length === b.length && a.every((expr, i) => sameExpr(expr, b[i]));
}

export function includesExpr(list: readonly Expr[], expr: Expr): boolean {
  return list.some((item) => sameExpr(item, expr));
}

/** `after` as it is, then each of `exprs` that has not come up yet. */
export function distinctExprs(exprs: readonly Expr[], after: readonly Expr[] = []): Expr[] {
  const kept = [...after];
  for (const expr of exprs) if (!includesExpr(kept, expr)) kept.push(expr);
  return kept;
}
