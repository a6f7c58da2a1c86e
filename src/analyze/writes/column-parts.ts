// SET address.city = 'Oslo', tags[2] = 'new'. PostgreSQL's FieldStore and assigning SubscriptingRef.
import { makeConst } from '../../query/build.js';
import type { CallExpr, Expr } from '../../query/expr.js';
import type { Destination } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { baseType } from '../../types/builtin.js';
import { analyzeSubscripts } from '../expressions/arrays.js';
import { selectField } from '../expressions/rows.js';
import { makeSpecialCall } from '../expressions/special-calls.js';
import type { QueryLevel } from '../scope/level.js';
import { coerceImplicitly } from '../typing/coerce.js';
import { castForColumn } from '../typing/column-casts.js';

/** What an earlier assignment to a part of the column has built, before its domain is checked. */
function earlierStore(value: Expr): CallExpr | undefined {
  if (value.kind === 'coerce' && value.via === 'domain') return earlierStore(value.args[0]);
  return value.kind === 'call' && value.template && value.fn.name === 'assign_element' ? value : undefined;
}

/** EXPLAIN shows only the new values of fields, and those of one column as one row. */
function storeFields(type: Expr['type'], earlier: CallExpr | undefined, value: Expr): CallExpr {
  const values = [...(earlier?.args.slice(0, earlier.template!.length - 1) ?? []), value];
  const list = values.flatMap((each) => [', ', each]).slice(1);
  return makeSpecialCall('assign_element', type, -1, values.length > 1 ? ['ROW(', ...list, ')'] : list);
}

/** The column's whole new value: `before`, with the part that the destination names replaced. */
export function withPartReplaced(level: QueryLevel, before: Expr, { name, path, at }: Destination, value: Expr): Expr {
  const { analysis } = level;
  const earlier = earlierStore(before);
  const type = baseType(before.type);
  const isField = typeof path[0] === 'string';
  // Each domain on the way down is checked again. These stand for the checks, and are costed but not printed.
  const checks: Expr[] = [];
  let part = isField && earlier ? makeConst(type, null) : (earlier ?? before);
  for (const [i, step] of path.entries()) {
    if (i > 0 && part.type.base)
      checks.push(coerceImplicitly(analysis, makeConst(baseType(part.type), null), part.type));
    if (typeof step === 'string' && !baseType(part.type).fields) {
      const cause = `its type ${analysis.types.typeName(part.type)} is not a composite type`;
      throw invalidSql(`cannot assign to field "${step}" of column "${name}" because ${cause}`, at);
    }
    part = typeof step === 'string' ? selectField(level, part, step, at) : analyzeSubscripts(level, part, step, at);
  }
  const cast = castForColumn(level, value, name, part, at);
  const store = isField
    ? storeFields(type, earlier, cast)
    : makeSpecialCall('assign_element', type, before.typmod, [part, ' := ', cast]);
  const unprinted = isField ? [part, ...(earlier?.args.slice(earlier.template!.length - 1) ?? [])] : [];
  return coerceImplicitly(analysis, { ...store, args: [...store.args, ...unprinted, ...checks] }, before.type, at);
}
