import type { CallExpr, Expr } from '../query/expr.js';
import { Types } from '../types/builtin.js';

const TRIM_SIDES = { btrim: 'BOTH', ltrim: 'LEADING', rtrim: 'TRAILING' };

function keywordIn(arg: Expr | undefined): string {
  return arg?.kind === 'const' ? String(arg.value) : '';
}

/** A call that was written in one of SQL's keyword forms, or null if EXPLAIN prints it as an ordinary call. */
export function printSqlSyntax({ fn, args }: CallExpr, print: (arg: Expr) => string): string | null {
  const [a, b, c, d] = args.map(print);
  switch (fn.name) {
    case 'timezone':
      return b ? `(${b} AT TIME ZONE ${a})` : `(${a} AT LOCAL)`;
    case 'overlaps':
      return `((${a}, ${b}) OVERLAPS (${c}, ${d}))`;
    case 'extract':
      return `EXTRACT(${keywordIn(args[0])} FROM ${b})`;
    case 'is_normalized':
      return `(${a} IS${b ? ` ${keywordIn(args[1])}` : ''} NORMALIZED)`;
    case 'normalize':
      return `NORMALIZE(${a}${b ? `, ${keywordIn(args[1])}` : ''})`;
    case 'pg_collation_for':
      return `COLLATION FOR (${a})`;
    case 'overlay':
      return `OVERLAY(${a} PLACING ${b} FROM ${c}${d ? ` FOR ${d}` : ''})`;
    case 'position':
      return `POSITION((${b}) IN (${a}))`;
    case 'substring':
      if (fn.argumentTypes[1] !== Types.text) return `SUBSTRING(${a} FROM ${b}${c ? ` FOR ${c}` : ''})`;
      return c ? `SUBSTRING(${a} SIMILAR ${b} ESCAPE ${c})` : null;
    case 'btrim':
    case 'ltrim':
    case 'rtrim':
      return `TRIM(${TRIM_SIDES[fn.name]}${b ? ` ${b}` : ''} FROM ${a})`;
    case 'xmlexists':
      return `XMLEXISTS((${a}) PASSING (${b}))`;
    case 'system_user':
      return 'SYSTEM_USER';
    default:
      return null;
  }
}
