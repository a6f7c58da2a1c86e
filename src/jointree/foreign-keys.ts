// In PostgreSQL: match_foreign_keys_to_quals, in initsplan.c.
import type { Column, Table } from '../catalog/model.js';
import type { Expr } from '../query/expr.js';
import { stripRelabel } from '../query/traverse.js';
import type { BaseRelation } from './base-relation.js';
import type { Clause } from './clause.js';
import type { EquivalenceClass, EquivalenceMember } from './equivalence-class.js';
import type { JoinGraph } from './join-graph.js';

/** A foreign key whose every column the query equates with the column that it references. */
export interface JoinedForeignKey {
  readonly referencing: BaseRelation;
  readonly referenced: BaseRelation;
  /** For the columns that a class equates, the referenced column's member. */
  readonly members: readonly EquivalenceMember[];
  /** The equalities of the other columns, which are those of outer joins. */
  readonly clauses: readonly Clause[];
}

function isColumn(expr: Expr, relation: BaseRelation, column: Column): boolean {
  const bare = stripRelabel(expr);
  return bare.kind === 'column' && bare.rel === relation.id && bare.column === column.number;
}

function plainTable({ entry, hasChildren }: BaseRelation): Table | null {
  return entry.kind === 'table' && !hasChildren ? entry.table : null;
}

export function findJoinedForeignKeys({ relations }: JoinGraph): JoinedForeignKey[] {
  const found: JoinedForeignKey[] = [];
  if (relations.length < 2) return found;
  for (const referencing of relations) {
    for (const key of plainTable(referencing)?.foreignKeys ?? []) {
      for (const referenced of relations) {
        if (referenced === referencing || plainTable(referenced) !== key.referencedTable) continue;
        const joined = match(referencing, key.columns, referenced, key.referencedColumns);
        if (joined) found.push(joined);
      }
    }
  }
  return found;
}

function match(
  referencing: BaseRelation,
  columns: readonly Column[],
  referenced: BaseRelation,
  referencedColumns: readonly Column[],
): JoinedForeignKey | null {
  const members: EquivalenceMember[] = [];
  const clauses: Clause[] = [];
  for (let i = 0; i < columns.length; i++) {
    const isSource = (expr: Expr): boolean => isColumn(expr, referencing, columns[i]);
    const isTarget = (expr: Expr): boolean => isColumn(expr, referenced, referencedColumns[i]);
    const holdsBoth = ({ relids, members: all }: EquivalenceClass): boolean =>
      relids.has(referenced.id) && all.some(({ expr }) => isTarget(expr)) && all.some(({ expr }) => isSource(expr));
    const member = referencing.classes.find(holdsBoth)?.members.find(({ expr }) => isTarget(expr));
    if (member) {
      members.push(member);
      continue;
    }
    const equalities = referencing.joinClauses.filter(
      ({ expr, mergeFamilies, isDelayed }) =>
        !isDelayed && mergeFamilies.length > 0 && expr.args.some(isSource) && expr.args.some(isTarget),
    );
    if (equalities.length === 0) return null;
    clauses.push(...equalities);
  }
  return { referencing, referenced, members, clauses };
}
