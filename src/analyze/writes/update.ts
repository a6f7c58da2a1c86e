// In PostgreSQL: transformUpdateStmt and transformDeleteStmt, in analyze.c.
import { makeColumn } from '../../query/build.js';
import { type Expr, SystemColumn } from '../../query/expr.js';
import type { JoinTree, Query, RangeEntry } from '../../query/query.js';
import type { Delete, Update } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeCondition } from '../expressions/expressions.js';
import type { QueryLevel } from '../scope/level.js';
import { sourceOf, visible } from '../scope/sources.js';
import { analyzeFromList, withLateral } from '../select/from.js';
import { analyzeAssignments } from './assignments.js';
import { makeModification } from './modification.js';
import { targetsFor } from './new-values.js';
import { addTarget } from './target-table.js';

function currentOf(target: RangeEntry, cursor: string, at: number): Expr {
  if (target.kind !== 'table') throw invalidSql('WHERE CURRENT OF on a view is not implemented', at);
  if (target.table.foreign) throw invalidSql('WHERE CURRENT OF is not supported for this table type', at);
  const untyped = { typmod: -1, collation: null };
  const ctid = makeColumn(target.id, SystemColumn.ctid, { type: Types.tid, ...untyped });
  return { kind: 'current-of', type: Types.bool, ...untyped, args: [ctid], cursor };
}

export function analyzeUpdateOrDelete(level: QueryLevel, syntax: Update | Delete): Query {
  const target = addTarget(level, syntax.table, syntax.kind);
  level.namespace = withLateral([visible(sourceOf(target))], 'forbidden');
  const items: JoinTree[] = [{ kind: 'relation', id: target.id }, ...analyzeFromList(level, syntax.from)];
  const quals =
    syntax.cursor === undefined
      ? analyzeCondition(level, 'WHERE', syntax.where)
      : [currentOf(target, syntax.cursor, syntax.table.at)];
  const values = analyzeAssignments(level, target, syntax.kind === 'update' ? syntax.assignments : []);
  const modification = makeModification(level, target, syntax, { columns: values.columns });
  return level.toQuery({
    from: { kind: 'list', items, quals },
    targets: targetsFor(target.columns, values),
    modification,
  });
}
