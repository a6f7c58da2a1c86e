// In PostgreSQL: get_const_expr, in ruleutils.c.
import type { Const, Typed } from '../query/expr.js';
import type { Statement } from '../query/statement.js';
import { quoteIdentifier, quoteLiteral } from '../support/identifiers.js';
import { Types } from '../types/builtin.js';
import { formatValue } from '../types/values.js';

/** A decimal that would be read back as numeric without quotes. */
const PLAIN_DECIMAL = /^\d+\./;

export function printCast({ type, typmod }: Pick<Typed, 'type' | 'typmod'>, { catalog, settings }: Statement): string {
  return `::${catalog.types.typeName(type, typmod, settings.search_path)}`;
}

/** The constant alone, for a caller that adds the type. */
export function printLiteral({ type, value }: Const, statement: Statement): string {
  if (value === null) return 'NULL';
  if (type === Types.bool) return value ? 'true' : 'false';
  if (type === Types.int4 && (value as number) >= 0) return String(value);
  const text = formatValue(type, value, statement.catalog.sessionEnv(statement.settings));
  return type === Types.numeric && PLAIN_DECIMAL.test(text) ? text : quoteLiteral(text);
}

/** The constant, with its type wherever the literal alone would be read as another. */
export function printConst(constant: Const, statement: Statement, alwaysTyped = false): string {
  const { type, value, typmod, collation } = constant;
  const literal = printLiteral(constant, statement);
  const evident = value !== null && (type === Types.unknown || (literal[0] !== "'" && typmod < 0));
  const cast = evident && !alwaysTyped ? '' : printCast(constant, statement);
  const collate = collation !== null && collation !== type.collation ? ` COLLATE ${quoteIdentifier(collation)}` : '';
  return literal + cast + collate;
}
