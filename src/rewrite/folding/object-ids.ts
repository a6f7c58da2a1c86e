// A constant such as 'orders'::regclass is kept as its name, but a comparison with a column of OIDs needs its number.
import type { Expr } from '../../query/expr.js';
import type { Statement } from '../../query/statement.js';
import { Cursor } from '../../sql/ddl/cursor.js';
import { Types } from '../../types/builtin.js';
import type { PgType } from '../../types/model.js';

const FIXED_SCHEMAS = new Map([['pg_catalog', 11]]);

function oidOf(type: PgType, written: string, { catalog, settings }: Statement): number | undefined {
  if (type === Types.regnamespace) return FIXED_SCHEMAS.get(written);
  const { relation_oids: oids } = catalog.document;
  if (type !== Types.regclass || !oids || !/^[\p{L}_"]/u.test(written)) return undefined;
  const { schema, name } = Cursor.over(written).qualifiedName();
  const relation = catalog.findRelation(schema ?? null, name, settings.search_path);
  return relation && oids[`${relation.schema}.${relation.name}`];
}

/** `value` as it must be to be relabelled to `target`. */
export function withObjectId(value: Expr, target: PgType, statement: Statement): Expr {
  const isNamed = value.kind === 'const' && typeof value.value === 'string' && value.type.name.startsWith('reg');
  if (!isNamed || (target !== Types.oid && target !== Types.int4)) return value;
  const name = value.value as string;
  const oid = /^\d+$/.test(name) ? Number(name) : oidOf(value.type, name, statement);
  if (oid !== undefined) return { ...value, value: oid };
  statement.warn(`the OID of ${name} is not in the catalog, so its name stands in for it and estimates may differ`);
  return value;
}
