// In PostgreSQL: transformFromClauseItem, in parse_clause.c.
import type { Expr } from '../../query/expr.js';
import type { JoinTree } from '../../query/query.js';
import { relidsOfTree } from '../../query/query-traverse.js';
import type { Join } from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { didYouMean } from '../../support/suggest.js';
import { Types } from '../../types/builtin.js';
import { analyzeCondition } from '../expressions/expressions.js';
import { renameColumns } from '../scope/aliases.js';
import type { QueryLevel } from '../scope/level.js';
import { columnsOf, onlyByName, visible, type DerivedColumn, type Visible } from '../scope/sources.js';
import { coerceArgument } from '../typing/coerce.js';
import { unify } from '../typing/common-type.js';
import { makeOperation } from '../typing/operators.js';
import { analyzeFromItem, checkNameClashes, placeOfItem, withLateral, type FromResult } from './from.js';

function columnsOfSide(level: QueryLevel, { namespace }: FromResult): DerivedColumn[] {
  return namespace.flatMap(({ source, byColumn }) => (byColumn ? columnsOf(level, source) : []));
}

function findUsingColumn(columns: readonly DerivedColumn[], name: string, side: string, at: number | undefined): Expr {
  const [found, other] = columns.filter((column) => column.name === name);
  if (other) throw invalidSql(`common column name "${name}" appears more than once in ${side} table`, at);
  if (found) return found.expr;
  const hint = didYouMean(
    name,
    columns.map((column) => column.name),
  );
  throw invalidSql(`column "${name}" specified in USING clause does not exist in ${side} table`, at, hint);
}

/** A column of USING, with its value on each side. */
interface SharedColumn {
  readonly name: string;
  readonly left: Expr;
  readonly right: Expr;
}

function sharedColumns(
  { using, right: item }: Join,
  left: readonly DerivedColumn[],
  right: readonly DerivedColumn[],
): SharedColumn[] {
  const at = placeOfItem(item);
  const names =
    using === 'natural'
      ? left.map(({ name }) => name).filter((name) => right.some((column) => column.name === name))
      : (using ?? []);
  return names.map((name, i) => {
    const shared = {
      name,
      left: findUsingColumn(left, name, 'left', at),
      right: findUsingColumn(right, name, 'right', at),
    };
    if (names.indexOf(name) < i) throw invalidSql(`column name "${name}" appears more than once in USING clause`, at);
    return shared;
  });
}

/** The one column that the join shows for the two. It is the side's that cannot be null, and needs no cast if any. */
function mergeColumn(level: QueryLevel, join: Join, { name, left, right }: SharedColumn): DerivedColumn {
  const { args, ...typed } = unify(level.analysis, [left, right], 'JOIN/USING', placeOfItem(join.right));
  const [first, second] = args.map((arg): Expr =>
    arg.typmod === typed.typmod
      ? arg
      : { kind: 'coerce', ...typed, args: [arg], via: 'relabel', form: 'implicit-cast' },
  );
  if (join.type === 'full') return { name, expr: { kind: 'coalesce', ...typed, args: [first, second] } };
  const takesRight = join.type === 'right' || (join.type === 'inner' && first !== left && second === right);
  return { name, expr: takesRight ? second : first };
}

function markNullable(level: QueryLevel, tree: JoinTree, join: number): void {
  for (const rel of relidsOfTree(tree, false).members()) level.nulledBy.set(rel, level.nullingOf(rel).with(join));
}

function addOuterJoin(level: QueryLevel, { type, alias }: Join, left: JoinTree, right: JoinTree): number {
  const id = level.analysis.newRelationId();
  level.add({ kind: 'outer-join', id, alias: alias?.name ?? 'unnamed_join', columns: [], lateral: false });
  if (type !== 'right') markNullable(level, right, id);
  if (type !== 'left') markNullable(level, left, id);
  return id;
}

/** With an alias or USING, the join has columns of its own, which stand in for its inputs'. */
function namespaceWithColumns(
  join: Join,
  inputs: readonly Visible[],
  merged: readonly DerivedColumn[],
  all: readonly DerivedColumn[],
): Visible[] {
  const others = all.filter(({ name }) => !merged.some((column) => column.name === name));
  const columns = renameColumns([...merged, ...others], join.alias, placeOfItem(join));
  const own = visible({ name: join.alias?.name ?? null, columns, entry: null });
  if (join.alias) return [own];
  const named = inputs.filter(({ byName }) => byName).map(({ source }) => onlyByName(source));
  if (join.usingAlias === null) return [...named, own];
  const usingAlias = onlyByName({ name: join.usingAlias, columns: merged, entry: null });
  checkNameClashes(named, [usingAlias], join.right);
  return [...named, usingAlias, own];
}

function analyzeInputs(level: QueryLevel, join: Join): [FromResult, FromResult] {
  level.analysis.gauge.enter(1);
  const left = analyzeFromItem(level, join.left);
  const outer = level.namespace;
  if (join.right.kind !== 'table') {
    const lateral = join.type === 'inner' || join.type === 'left' ? 'only' : 'forbidden';
    level.namespace = [...outer, ...withLateral(left.namespace, lateral)];
  }
  const right = analyzeFromItem(level, join.right);
  level.namespace = outer;
  level.analysis.gauge.leave(1);
  checkNameClashes(left.namespace, right.namespace, join.right);
  return [left, right];
}

export function analyzeJoin(level: QueryLevel, join: Join): FromResult {
  const { analysis } = level;
  const [left, right] = analyzeInputs(level, join);
  const inputs = [...left.namespace, ...right.namespace];
  const hasOwnColumns = join.using !== null || join.alias !== null;
  const [leftColumns, rightColumns] = hasOwnColumns
    ? [columnsOfSide(level, left), columnsOfSide(level, right)]
    : [[], []];
  analysis.countExpressions(leftColumns.length + rightColumns.length, placeOfItem(join.right));
  const shared = sharedColumns(join, leftColumns, rightColumns);

  const outer = level.namespace;
  level.namespace = inputs;
  const on = analyzeCondition(level, 'JOIN conditions', join.on);
  level.namespace = outer;
  const equalities = shared.map((column) => {
    const at = placeOfItem(join.right) ?? 0;
    return coerceArgument(
      analysis,
      makeOperation(analysis, '=', column.left, column.right, at),
      Types.bool,
      'JOIN/USING',
      at,
    );
  });

  const id = join.type === 'inner' ? 0 : addOuterJoin(level, join, left.tree, right.tree);
  const tree: JoinTree = {
    kind: 'join',
    type: join.type,
    id,
    left: left.tree,
    right: right.tree,
    quals: join.on ? on : equalities,
  };
  if (!hasOwnColumns) return { tree, namespace: inputs };
  const merged = shared.map((column) => mergeColumn(level, join, column));
  return { tree, namespace: namespaceWithColumns(join, inputs, merged, [...leftColumns, ...rightColumns]) };
}
