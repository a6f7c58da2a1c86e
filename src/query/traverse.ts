// In PostgreSQL: expression_tree_walker and expression_tree_mutator, in nodeFuncs.c.
import { Relids } from '../support/relids.js';
import type { Operator } from '../types/model.js';
import type { ColumnRef, Expr, OpExpr, Placeholder } from './expr.js';

// Nothing here enters the query of a sublink; query-traverse.ts does.

/** Like `Array.map`, but returns the same array if no item changed. */
export function mapShared<T>(items: readonly T[], change: (item: T) => T): readonly T[] {
  let copy: T[] | null = null;
  for (let i = 0; i < items.length; i++) {
    const item = change(items[i]);
    if (item !== items[i]) (copy ??= items.slice())[i] = item;
  }
  return copy ?? items;
}

/** The node with each operand changed; the same node if none was. */
export function mapArgs<E extends Expr>(expr: E, change: (arg: Expr) => Expr): E {
  const args = mapShared(expr.args, change);
  return args === expr.args ? expr : withArgs(expr, args);
}

function withArgs<E extends Expr>(expr: E, args: readonly Expr[]): E {
  return expr.kind === 'op' ? (withOperands(expr, expr.op, args) as E) : { ...expr, args };
}

/** The same kind of result from this operator or another. These are copied most, and field by field keep their shape. */
export function withOperands(
  { type, typmod, collation, inputCollation }: OpExpr,
  op: Operator,
  args: readonly Expr[],
): OpExpr {
  return { kind: 'op', type, typmod, collation, args, op, inputCollation };
}

/** Rewrites from the top down. Where `replace` returns an expression, that is taken as it is. */
export function substitute(expr: Expr, replace: (node: Expr) => Expr | undefined): Expr {
  const replaced = replace(expr);
  if (replaced !== undefined) return replaced;
  return expr.args.length === 0 ? expr : mapArgs(expr, (arg) => substitute(arg, replace));
}

export function someNode(expr: Expr, test: (node: Expr) => boolean): boolean {
  if (test(expr)) return true;
  for (const arg of expr.args) if (someNode(arg, test)) return true;
  return false;
}

/** Visits parents before operands. Returning `'skip'` passes over a node's operands. */
export function forEachNode(expr: Expr, visit: (node: Expr) => 'skip' | void): void {
  if (visit(expr) !== 'skip') for (const arg of expr.args) forEachNode(arg, visit);
}

/** The outermost nodes that pass `test`, from left to right, repeats included. */
export function collect<E extends Expr>(exprs: readonly Expr[], test: (node: Expr) => node is E): E[] {
  const found: E[] = [];
  collectInto(found, exprs, test);
  return found;
}

function collectInto<E extends Expr>(found: E[], exprs: readonly Expr[], test: (node: Expr) => node is E): void {
  for (const node of exprs) {
    if (test(node)) found.push(node);
    else collectInto(found, node.args, test);
  }
}

/** A value that a scan or join hands upwards. */
export type Variable = ColumnRef | Placeholder;

export function isVariable(expr: Expr): expr is Variable {
  return expr.kind === 'column' || expr.kind === 'placeholder';
}

/** Columns and placeholders, without looking inside the placeholders. */
export function variablesOf(exprs: readonly Expr[]): Variable[] {
  return collect(exprs, isVariable);
}

/** Columns, also those inside placeholders. */
export function columnsOf(exprs: readonly Expr[]): ColumnRef[] {
  return collect(exprs, isColumn);
}

function isColumn(expr: Expr): expr is ColumnRef {
  return expr.kind === 'column';
}

/** The columns of one relation that an expression mentions, as bits. Columns 32 apart share one. */
export function columnBits(expr: Expr, rel: number): number {
  if (expr.kind === 'column') return expr.rel === rel ? 1 << expr.column : 0;
  return expr.args.reduce((bits, arg) => bits | columnBits(arg, rel), 0);
}

/** The relations and outer joins that an expression depends on. `placeholderRels` may know better than the syntax. */
export function relidsOf(expr: Expr, placeholderRels?: (placeholder: Placeholder) => Relids): Relids {
  if (expr.kind === 'column') return expr.nulledBy.with(expr.rel);
  if (expr.kind === 'placeholder') return (placeholderRels?.(expr) ?? expr.rels).union(expr.nulledBy);
  let relids = Relids.EMPTY;
  for (const arg of expr.args) relids = relids.union(relidsOf(arg, placeholderRels));
  return relids;
}

export function stripRelabel(expr: Expr): Expr {
  return expr.kind === 'coerce' && expr.via === 'relabel' ? stripRelabel(expr.args[0]) : expr;
}

/** The same variable if nothing changes. */
export function withNulledBy(variable: Variable, nulledBy: Relids): Variable {
  if (nulledBy === variable.nulledBy) return variable;
  // Each kind needs its own literal to be given its `@exact` shape.
  return variable.kind === 'column' ? { ...variable, nulledBy } : { ...variable, nulledBy };
}

/** The expression as it reads below the given outer joins. */
export function withoutNulling(expr: Expr, joins: Relids): Expr {
  const visit = (node: Expr): Expr => {
    if (node.kind === 'column') {
      return node.nulledBy.overlaps(joins) ? { ...node, nulledBy: node.nulledBy.minus(joins) } : node;
    }
    const inner = mapArgs(node, visit);
    if (inner.kind !== 'placeholder' || !(inner.nulledBy.overlaps(joins) || inner.rels.overlaps(joins))) return inner;
    return { ...inner, rels: inner.rels.minus(joins), nulledBy: inner.nulledBy.minus(joins) };
  };
  return visit(expr);
}

/** Marks the values that come from `rels` as nullable by the given outer joins. */
export function withNulling(expr: Expr, rels: Relids, joins: Relids): Expr {
  return substitute(expr, (node) => {
    const affected =
      node.kind === 'column' ? rels.has(node.rel) : node.kind === 'placeholder' && node.rels.overlaps(rels);
    return affected && isVariable(node) ? withNulledBy(node, node.nulledBy.union(joins)) : undefined;
  });
}
