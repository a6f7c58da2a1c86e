import type { Expr } from '../query/expr.js';
import type { RangeEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { printExpr } from './print-expr.js';
import type { PrintScope } from './print-scope.js';
import { RelationNames } from './relation-names.js';

export interface QueryPrinter {
  /** The relation's alias, made unique among all those given. */
  alias(rel: number): string;
  expression(expr: Expr): string;
}

/** Prints expressions that are not in a plan yet. `relations` must hold every relation that they name. */
export function queryPrinter(statement: Statement, relations: readonly RangeEntry[], isQualified = true): QueryPrinter {
  const names = new RelationNames(relations, (entry) => entry.kind !== 'outer-join');
  const scope: PrintScope = {
    statement,
    column: (ref) => names.column(ref.rel, ref.column, isQualified),
    input() {
      throw new Error('an input reference outside a plan');
    },
    param: ({ id }) => `(parameter ${id})`,
    windowName: (window) => `w${window}`,
  };
  return { alias: (rel) => names.alias(rel), expression: (expr) => printExpr(expr, scope) };
}
