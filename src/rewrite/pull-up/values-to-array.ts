// x IN (VALUES (1), (2))  =>  x = ANY ('{1,2}')
// In PostgreSQL: convert_VALUES_to_ANY, in subselect.c.

import { makeConst } from '../../query/build.js';
import type { Expr, Sublink } from '../../query/expr.js';
import { isVolatile } from '../../query/properties.js';
import type { Statement } from '../../query/statement.js';
import { substitute } from '../../query/traverse.js';
import { Types } from '../../types/builtin.js';
import type { Datum } from '../../types/model.js';
import { makeArray } from '../../types/values.js';
import { hasLimit } from '../entries.js';
import { foldConstants } from '../folding/fold.js';

/** Takes an ANY sublink. Null unless its subquery is a bare VALUES list of several constants. */
export function valuesToArray({ query, args: [test] }: Sublink, statement: Statement): Expr | null {
  if (test.kind !== 'op' || test.args.length !== 2 || query.targets.length !== 1) return null;
  if (query.relations.length !== 1 || query.orderBy.length > 0 || hasLimit(query)) return null;
  const [entry] = query.relations;
  if (entry.kind !== 'values' || entry.rows.length < 2) return null;
  const [left, right] = test.args;
  const arrayType = statement.catalog.types.arrayOf(right.type);
  if (!arrayType || right.type === Types.record) return null;

  const elements: Datum[] = [];
  for (const [item] of entry.rows) {
    if (isVolatile(item)) return null;
    const compared = substitute(right, (node) => (node.kind === 'sublink-output' ? item : undefined));
    const folded = foldConstants(compared, statement);
    if (folded.kind !== 'const') return null;
    elements.push(folded.value);
  }
  const array = makeConst(arrayType, makeArray(right.type, elements), -1, entry.columns[0].collation);
  return { ...test, kind: 'array-op', quantifier: 'any', hashed: false, args: [left, array] };
}
