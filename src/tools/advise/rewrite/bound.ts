// A syntax tree in which each FROM item and each column name carries the relation that analysis found for it.
import type { Column } from '../../../catalog/model.js';
import type { ColumnName, Expression, FromItem, Join, Subquery } from '../../../sql/syntax.js';
import { Relids } from '../../../support/relids.js';
import type { PgType } from '../../../types/model.js';
import { forEachSyntax, type SyntaxNode } from '../../../sql/walk.js';

/** `alias.column`; or the whole row, as `alias` or `alias.*`. */
export interface Reference extends ColumnName {
  readonly rel: number;
  /** Whether the ON or WHERE that it stands in fails when it is NULL. */
  readonly rejectsNull: boolean;
}

export type Leaf = Exclude<FromItem, Join> & { readonly rel: number };

export interface Sublink extends Subquery {
  /** Whether it has no row unless some row passes its WHERE, which is not so with an aggregate. */
  readonly isPlain: boolean;
}

export interface BoundRelationFacts {
  readonly alias: string;
  readonly columns: readonly string[];
  /** For a table, those of its columns that are part of a unique key, by name. */
  readonly keyColumns: ReadonlyMap<string, Column>;
  /** The types of the columns whose equal values cannot be told apart, by name. */
  readonly exactTypes: ReadonlyMap<string, PgType>;
  /** Its own id, and those of the relations in its subquery, view or CTE. */
  readonly within: Relids;
  readonly kind: 'view' | 'plain subquery' | 'other';
}

export function isReference(node: SyntaxNode): node is Reference {
  return node.kind === 'column' && 'rel' in node;
}

export function isLeaf(node: SyntaxNode): node is Leaf {
  return node.kind !== 'column' && 'rel' in node;
}

export function leavesOf(item: FromItem): Leaf[] {
  return item.kind === 'join' ? [...leavesOf(item.left), ...leavesOf(item.right)] : [item as Leaf];
}

/** The relations that a part of the tree names, in its subqueries too. */
export function relationsRead(part: unknown): Relids {
  const ids: number[] = [];
  forEachSyntax(part, (node) => void (isReference(node) && ids.push(node.rel)));
  return Relids.from(ids);
}

/** The relations of which a row of NULLs cannot pass one operand of the ANDs in an ON or a WHERE. */
export function nullsRejected(condition: Expression): Relids {
  const ids: number[] = [];
  forEachSyntax(condition, (node) => {
    if (isReference(node) && node.rejectsNull) ids.push(node.rel);
    return node.kind === 'select' ? 'skip' : undefined;
  });
  const needsRow = condition.kind === 'subquery' && (condition.mode === 'exists' || condition.mode === 'any');
  const inner =
    needsRow && (condition as Sublink).isPlain && condition.query.kind === 'select' ? condition.query.where : null;
  return splitAnd(inner).reduce((all, part) => all.union(nullsRejected(part)), Relids.from(ids));
}

export function splitAnd(condition: Expression | null): Expression[] {
  if (condition === null) return [];
  return condition.kind === 'and' ? condition.args.flatMap(splitAnd) : [condition];
}

export function allOf(conditions: readonly Expression[]): Expression | null {
  return conditions.length > 1 ? { kind: 'and', at: 0, args: conditions } : (conditions[0] ?? null);
}
