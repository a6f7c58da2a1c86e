import type { CallExpr, Expr } from '../../query/expr.js';
import { Types } from '../../types/builtin.js';
import type { PgType, Routine } from '../../types/model.js';
import { makeRoutine } from '../../types/stand-ins.js';

function special(oid: number, name: string, cost: number): Routine {
  // Stable, so that constant folding leaves the call alone, as PostgreSQL leaves these constructs.
  return makeRoutine({ oid, name, cost, argumentTypes: [], returns: Types.any, volatility: 'stable', strict: false });
}

/** What the planner needs to know of constructs that PostgreSQL gives expression nodes of their own. */
const ROUTINES = {
  json_constructor: special(-1, 'json_constructor', 0),
  json_query: special(-2, 'json_query', 1),
  merge_action: special(-3, 'merge_action', 0),
  assign_element: special(-4, 'assign_element', 0),
  next_identity: { ...special(-5, 'next_identity', 1), volatility: 'volatile', parallel: 'unsafe' },
  json_table: { ...special(-6, 'json_table', 1), returnsSet: true, rows: 100 },
  json_through_text: special(-7, 'json_through_text', 2),
  subquery_output: special(-8, 'subquery_output', 0),
  column_default: special(-20, 'column_default', 0),
  xml: special(-20, 'xml', 1),
  xmltable: { ...special(-21, 'xmltable', 0), returnsSet: true, rows: 100 },
} as const;

export type Piece = string | Expr;

export function isSpecialCall(expr: Expr, name: keyof typeof ROUTINES): boolean {
  return expr.kind === 'call' && expr.fn === ROUTINES[name];
}

/** `pieces` are the text and the operands in the order in which they are printed. */
export function makeSpecialCall(
  name: keyof typeof ROUTINES,
  type: PgType,
  typmod: number,
  pieces: readonly Piece[],
): CallExpr {
  const template = [''];
  const args: Expr[] = [];
  for (const piece of pieces) {
    if (typeof piece === 'string') template[args.length] += piece;
    else template[args.push(piece)] = '';
  }
  return {
    kind: 'call',
    type,
    typmod,
    collation: type.collation,
    args,
    fn: ROUTINES[name],
    form: 'sql-syntax',
    variadic: false,
    inputCollation: null,
    template,
  };
}
