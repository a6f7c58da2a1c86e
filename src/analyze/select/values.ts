// In PostgreSQL: transformValuesClause, in analyze.c.
import type { Expr } from '../../query/expr.js';
import type { OutputColumn, Query, ValuesEntry } from '../../query/query.js';
import type { Values } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { analyzeList } from '../expressions/rows.js';
import type { QueryLevel } from '../scope/level.js';
import { columnsOf, sourceOf, visible } from '../scope/sources.js';
import { TargetList } from '../targets/targets.js';
import { unify } from '../typing/common-type.js';
import { analyzeLimits, analyzeOrderBy } from './select.js';

export function checkRowLengths(rows: readonly (readonly unknown[])[], syntax: Values): void {
  const odd = rows.findIndex((row) => row.length !== rows[0].length);
  if (odd >= 0) throw invalidSql('VALUES lists must all be the same length', syntax.rows[odd][0].at);
}

export function addValues(
  level: QueryLevel,
  rows: ValuesEntry['rows'],
  types: readonly Omit<OutputColumn, 'name'>[],
): ValuesEntry {
  const columns = types.map(({ type, typmod, collation }, i) => ({ name: `column${i + 1}`, type, typmod, collation }));
  return level.add({
    kind: 'values',
    id: level.analysis.newRelationId(),
    alias: '*VALUES*',
    columns,
    lateral: false,
    rows,
  });
}

export function analyzeValues(level: QueryLevel, syntax: Values): Query {
  const written = level.within('VALUES', () => syntax.rows.map((row) => analyzeList(level, row)));
  checkRowLengths(written, syntax);
  const columns = written[0].map((_, i) => {
    const cells = written.map((row) => row[i]);
    return unify(level.analysis, cells, 'VALUES', syntax.rows[0][i]?.at);
  });
  const rows = written.map((_, i): Expr[] => columns.map(({ args }) => args[i]));
  const entry = addValues(level, rows, columns);
  const source = sourceOf(entry);
  level.namespace = [visible(source)];
  const targets = new TargetList(level);
  for (const { expr, name } of columnsOf(level, source)) targets.add(expr, name, false);
  const orderBy = analyzeOrderBy(targets, syntax);
  return level.toQuery({
    from: { kind: 'list', items: [{ kind: 'relation', id: entry.id }], quals: [] },
    targets: targets.items,
    orderBy,
    ...analyzeLimits(level, syntax),
  });
}
