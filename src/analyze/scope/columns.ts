// In PostgreSQL: colNameToVar, in parse_relation.c.
import type { Expr } from '../../query/expr.js';
import type { ColumnName } from '../../sql/syntax.js';
import { invalidSql, type SqlError } from '../../support/errors.js';
import { closestName, didYouMean } from '../../support/suggest.js';
import type { QueryLevel } from './level.js';
import {
  columnOf,
  columnsOf,
  type DerivedColumn,
  type Source,
  systemColumnOf,
  type Visible,
  wholeRowOf,
} from './sources.js';

function isInSight(level: QueryLevel, item: Visible): boolean {
  return item.lateral === 'no' || level.inLateral;
}

function checkLateralUse({ lateral, source }: Visible, at: number): void {
  if (lateral !== 'forbidden') return;
  const hint = 'A LATERAL item cannot refer to the other side of a RIGHT or FULL join, or to the table being changed.';
  throw invalidSql(`invalid reference to FROM-clause entry for table "${source.name}"`, at, hint);
}

function findIn(owner: QueryLevel, source: Source, name: string, at: number): Expr | undefined {
  let found = -1;
  const { columns } = source;
  for (let i = 0; i < columns.length; i++) {
    if (columns[i].name !== name) continue;
    if (found >= 0) throw invalidSql(`column reference "${name}" is ambiguous`, at);
    found = i;
  }
  return found >= 0 ? columnOf(owner, source, found) : systemColumnOf(owner, source, name);
}

/** A bare column name among the sources of one level. */
export function findColumn(level: QueryLevel, name: string, at: number): Expr | undefined {
  let found: { expr: Expr; source: Source } | undefined;
  for (const item of level.namespace) {
    const expr = item.byColumn && isInSight(level, item) ? findIn(level, item.source, name, at) : undefined;
    if (!expr) continue;
    if (found) {
      const [first, second] = [found.source.name, item.source.name];
      const hint = first && second ? `Write "${first}.${name}" or "${second}.${name}".` : undefined;
      throw invalidSql(`column reference "${name}" is ambiguous`, at, hint);
    }
    checkLateralUse(item, at);
    found = { expr, source: item.source };
  }
  return found?.expr;
}

interface Found {
  readonly owner: QueryLevel;
  readonly source: Source;
}

function isNamed({ name: alias, entry }: Source, schema: string | undefined, name: string): boolean {
  if (alias !== name || schema === undefined) return alias === name;
  const relation = entry?.kind === 'table' ? entry.table : entry?.kind === 'subquery' ? entry.view : null;
  return relation?.schema === schema && relation.name === name;
}

/** `qualifier` is a table's name or alias, perhaps after a schema and a database. */
function findSource(level: QueryLevel, qualifier: readonly string[], at: number): Found | undefined {
  const name = qualifier[qualifier.length - 1];
  const schema = qualifier.length > 1 ? qualifier[qualifier.length - 2] : undefined;
  for (let owner: QueryLevel | null = level; owner; owner = owner.parent) {
    let source: Source | undefined;
    for (const item of owner.namespace) {
      if (!item.byName || !isNamed(item.source, schema, name) || !isInSight(owner, item)) continue;
      if (source) throw invalidSql(`table reference "${name}" is ambiguous`, at);
      checkLateralUse(item, at);
      source = item.source;
    }
    if (source) return { owner, source };
  }
  return undefined;
}

function* levelsOutwards(level: QueryLevel): Generator<QueryLevel> {
  for (let outer: QueryLevel | null = level; outer; outer = outer.parent) yield outer;
}

const OUT_OF_SIGHT = 'it cannot be referenced from this part of the query. A subquery in FROM may need LATERAL.';

function missingSource(level: QueryLevel, name: string, at: number): SqlError {
  const entries = [...levelsOutwards(level)].flatMap(({ relations }) => relations);
  const invalid = `invalid reference to FROM-clause entry for table "${name}"`;
  if (entries.some(({ alias }) => alias === name)) return invalidSql(invalid, at, `It is in FROM, but ${OUT_OF_SIGHT}`);
  const renamed = entries.find((entry) => entry.kind === 'table' && entry.table.name === name);
  if (renamed) return invalidSql(invalid, at, `Did you mean its alias "${renamed.alias}"?`);
  const aliases = entries.map(({ alias }) => alias);
  return invalidSql(`missing FROM-clause entry for table "${name}"`, at, didYouMean(name, aliases));
}

function missingColumn(level: QueryLevel, name: string, at: number, within?: Source): SqlError {
  const entries = [...levelsOutwards(level)].flatMap(({ relations }) => relations);
  const holder = entries.find(({ columns }) => columns.some((column) => column.name === name));
  const candidates = (within ? [within] : entries).flatMap(({ columns }) => columns.map((column) => column.name));
  if (!within) {
    const hint = holder ? `"${holder.alias}" has such a column, but ${OUT_OF_SIGHT}` : didYouMean(name, candidates);
    return invalidSql(`column "${name}" does not exist`, at, hint);
  }
  const closest = closestName(name, candidates);
  const meant = closest ? `${within.name}.${closest}` : holder && `${holder.alias}.${name}`;
  return invalidSql(`column ${within.name}.${name} does not exist`, at, meant && `Did you mean "${meant}"?`);
}

function requireSource(level: QueryLevel, qualifier: readonly string[], at: number): Found {
  if (qualifier.length > 3) throw invalidSql('improper qualified name (too many dotted names)', at);
  const found = findSource(level, qualifier, at);
  if (!found) throw missingSource(level, qualifier[qualifier.length - 1], at);
  return found;
}

function noted(owner: QueryLevel, expr: Expr, at: number): Expr {
  owner.analysis.columnLevels.push(owner);
  return owner.analysis.placed(expr, at);
}

/** Whether the qualifier of `t.*` or `t.a` names a relation. */
export function isSource(level: QueryLevel, qualifier: readonly string[], at: number): boolean {
  return findSource(level, qualifier, at) !== undefined;
}

/** `otherwise` may give a meaning to a name that is no column. It gets the row that the qualifier names, if any. */
export function resolveColumn(
  level: QueryLevel,
  { names, star, at }: ColumnName,
  otherwise: (row: Expr | null) => Expr | null,
): Expr {
  if (star && names.length === 0) throw invalidSql('"*" is not allowed here', at);
  const name = names[names.length - 1];
  if (star || names.length > 1) {
    const qualifier = star ? names : names.slice(0, -1);
    const found = qualifier.length > 3 ? undefined : findSource(level, qualifier, at);
    const other = found ? null : otherwise(null);
    if (other) return other;
    const { owner, source } = found ?? requireSource(level, qualifier, at);
    const column = star ? wholeRowOf(owner, source) : findIn(owner, source, name, at);
    const expr = column ? noted(owner, column, at) : otherwise(wholeRowOf(owner, source));
    if (!expr) throw missingColumn(level, name, at, source);
    return expr;
  }
  for (let owner: QueryLevel | null = level; owner; owner = owner.parent) {
    const expr = findColumn(owner, name, at);
    if (expr) return noted(owner, expr, at);
  }
  const row = findSource(level, names, at);
  const expr = row ? noted(row.owner, wholeRowOf(row.owner, row.source), at) : otherwise(null);
  if (!expr) throw missingColumn(level, name, at);
  return expr;
}

/** The columns that `*` or `t.*` stands for. */
export function expandStar(level: QueryLevel, { names, at }: ColumnName): DerivedColumn[] {
  const found =
    names.length > 0
      ? [requireSource(level, names, at)]
      : level.namespace.filter(({ byColumn }) => byColumn).map(({ source }) => ({ owner: level, source }));
  if (found.length === 0) throw invalidSql('SELECT * with no tables specified is not valid', at);
  return found.flatMap(({ owner, source }) => {
    const columns = columnsOf(owner, source);
    if (source.entry?.kind === 'cte') columns.length -= source.entry.hiddenColumns;
    level.analysis.countExpressions(columns.length, at);
    for (const { expr } of columns) noted(owner, expr, at);
    return columns;
  });
}
