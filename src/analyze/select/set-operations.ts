// In PostgreSQL: transformSetOperationStmt, in analyze.c.
import { makeColumn, NO_ARGS } from '../../query/build.js';
import type { Expr, Typed } from '../../query/expr.js';
import { madeUpAlias } from '../../query/labels.js';
import type { Query, RelationNode, SetOperation } from '../../query/query.js';
import { hasOwnClauses } from '../../sql/build.js';
import { SET_OPERATION_DEPTH } from '../../sql/limits.js';
import type * as Syntax from '../../sql/syntax.js';
import { invalidSql } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeSubquery, type QueryOptions } from '../query.js';
import type { QueryLevel } from '../scope/level.js';
import { visible } from '../scope/sources.js';
import { groupingOrder } from '../targets/ordering.js';
import { outputColumns } from '../targets/output-columns.js';
import { TargetList } from '../targets/targets.js';
import { requireOneCollation } from '../typing/collations.js';
import { unify } from '../typing/common-type.js';
import { analyzeLimits, analyzeOrderBy } from './select.js';

interface Leaf {
  readonly id: number;
  /** Replaced once the other branches have given its literals a type. */
  query: Query;
}

interface Branch {
  readonly node: SetOperation | RelationNode;
  readonly outputs: readonly Expr[];
  readonly leaf: Leaf | null;
}

function placeOfColumn(syntax: Syntax.Select, position: number): number | undefined {
  if (syntax.kind === 'set-operation') return placeOfColumn(syntax.left, position);
  const values = syntax.kind === 'values' ? syntax.rows[0] : syntax.outputs.map(({ value }) => value);
  return (values[position] ?? values[0])?.at;
}

/** Other outputs keep their types, and are cast by the plan above the branch. */
function retypeLiterals({ leaf }: Branch, cast: readonly Expr[]): void {
  if (!leaf?.query.targets.some(({ expr }) => expr.type === Types.unknown)) return;
  const targets = leaf.query.targets.map((target, i) =>
    target.expr.type === Types.unknown && !target.junk ? { ...target, expr: cast[i] } : target,
  );
  leaf.query = { ...leaf.query, targets };
}

function combine(
  level: QueryLevel,
  syntax: Syntax.SetOperation,
  left: Branch,
  right: Branch,
): Branch & { node: SetOperation } {
  const { analysis } = level;
  const { operator: kind, all } = syntax;
  const construct = kind.toUpperCase();
  if (left.outputs.length !== right.outputs.length) {
    throw invalidSql(`each ${construct} query must have the same number of columns`, placeOfColumn(syntax.right, 0));
  }
  const places = left.outputs.map((_, i) => placeOfColumn(syntax.right, i));
  const unified = left.outputs.map((expr, i) => unify(analysis, [expr, right.outputs[i]], construct, places[i]));
  [left, right].forEach((branch, side) =>
    retypeLiterals(
      branch,
      unified.map(({ args }) => args[side]),
    ),
  );
  const columns = unified.map(({ type, typmod, collation }): Typed => ({ type, typmod, collation }));
  if (kind !== 'union' || !all) unified.forEach(({ args }, i) => requireOneCollation(args, places[i]));
  const comparisons =
    kind === 'union' && all ? [] : columns.map(({ type }, i) => groupingOrder(analysis, type, places[i]));
  return {
    node: { kind, all, left: left.node, right: right.node, columns, comparisons },
    outputs: columns.map((column) => ({ kind: 'operand', ...column, args: NO_ARGS })),
    leaf: null,
  };
}

export function analyzeSetOperation(
  level: QueryLevel,
  syntax: Syntax.SetOperation,
  onFirstBranch?: QueryOptions['onFirstBranch'],
): Query {
  const { analysis } = level;
  const leaves: Leaf[] = [];

  const analyzeBranch = (branch: Syntax.Select): Branch => {
    const chain: Syntax.SetOperation[] = [];
    let first = branch;
    for (; first.kind === 'set-operation' && !hasOwnClauses(first); first = first.left) chain.push(first);
    analysis.gauge.enter(chain.length * SET_OPERATION_DEPTH);
    return chain.reduceRight((left, link): Branch => {
      const combined = combine(level, link, left, analyzeBranch(link.right));
      analysis.gauge.leave(SET_OPERATION_DEPTH);
      return combined;
    }, analyzeLeaf(first));
  };

  const analyzeLeaf = (branch: Syntax.Select): Branch => {
    const query = analyzeSubquery(level, branch, { keepUntyped: true });
    const leaf = { id: analysis.newRelationId(), query };
    leaves.push(leaf);
    const outputs = query.targets.filter(({ junk }) => !junk).map(({ expr }) => expr);
    return { node: { kind: 'relation', id: leaf.id }, outputs, leaf };
  };

  const left = analyzeBranch(syntax.left);
  const [first] = leaves;
  const names = outputColumns(first.query).map(({ name }) => name);
  const replaced = onFirstBranch?.(
    left.outputs.map(({ type, typmod, collation }, i) => ({ name: names[i], type, typmod, collation })),
  );
  const { node: setOperation } = combine(level, syntax, left, analyzeBranch(replaced ?? syntax.right));
  leaves.forEach(({ id, query }, i) => {
    level.add({
      kind: 'subquery',
      id,
      alias: madeUpAlias(level.analysis.statement.profile, `*SELECT* ${i + 1}`),
      columns: outputColumns(query),
      lateral: false,
      query,
      view: null,
    });
  });

  const columns = setOperation.columns.map((column, i) => ({
    name: names[i],
    expr: makeColumn(first.id, i + 1, column),
  }));
  const targets = new TargetList(level);
  for (const { expr, name } of columns) targets.add(expr, name, false);
  level.namespace = [visible({ name: null, columns, entry: null })];
  const orderBy = analyzeOrderBy(targets, syntax);
  level.namespace = [];
  if (targets.items.length > columns.length) {
    const hint = 'Order by an output column, or move the set operation into a FROM clause.';
    throw invalidSql('invalid UNION/INTERSECT/EXCEPT ORDER BY clause', syntax.orderBy[0].value.at, hint);
  }
  return level.toQuery({ targets: targets.items, orderBy, ...analyzeLimits(level, syntax), setOperation });
}
