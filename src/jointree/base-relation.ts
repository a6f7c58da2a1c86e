// In PostgreSQL: get_relation_info, in plancat.c.
import { tableSize } from '../catalog/sizes.js';
import { sameExpr } from '../query/equal.js';
import type { ColumnRef, Expr } from '../query/expr.js';
import type { RangeEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import { stripRelabel, substitute, type Variable } from '../query/traverse.js';
import { isDeclaredNotNull } from '../rewrite/proofs/not-null.js';
import { Relids } from '../support/relids.js';
import { NumberedMap } from '../support/small-maps.js';
import type { Clause } from './clause.js';
import type { EquivalenceClass } from './equivalence-class.js';
import type { IndexInfo, IndexKey } from './index-info.js';
import { indexesOf } from './table-indexes.js';

/** Stands for the query's own result in a set of the places where a value is needed. */
export const QUERY_RESULT: Relids = Relids.of(0);

export interface NeededColumn {
  readonly expr: ColumnRef;
  neededAt: Relids;
}

/** How a partition, inheritance child or UNION ALL member belongs to the relation that stands for it. */
export interface Parentage {
  readonly relation: BaseRelation;
  /** A column of the parent in the child's terms. */
  column(of: ColumnRef): Expr;
}

/** A leaf of the join tree, or a child of one, with all that the query says about it. */
export class BaseRelation {
  readonly id: number;
  readonly relids: Relids;
  readonly hasChildren: boolean;
  indexes: readonly IndexInfo[] = [];
  /** The table's size, where it has storage of its own. */
  readonly storage: { readonly pages: number; readonly tuples: number; readonly allVisibleFraction: number };

  /** Conditions on this relation alone. */
  restrictions: Clause[] = [];
  /** Conditions that also need other relations, apart from those held in equivalence classes. */
  joinClauses: Clause[] = [];
  /** The columns that are used above its scan, by column number, in order of first use. */
  readonly columns = new NumberedMap<NeededColumn>();
  /** The classes that mention it, by ascending id. */
  readonly classes: EquivalenceClass[] = [];
  /** The outer joins that can null it. */
  nulledBy = Relids.EMPTY;

  /** The values of other relations that it reads. */
  lateralVariables: readonly Variable[] = [];
  directLateral = Relids.EMPTY;
  /** All that it reads, directly or through others. */
  lateral = Relids.EMPTY;
  lateralReaders = Relids.EMPTY;

  children: readonly BaseRelation[] = [];

  constructor(
    readonly entry: RangeEntry,
    statement: Statement,
    readonly parent: Parentage | null = null,
  ) {
    this.id = entry.id;
    this.relids = Relids.of(entry.id);
    this.storage = { pages: 0, tuples: 0, allVisibleFraction: 0 };
    this.hasChildren = entry.kind === 'append';
    if (entry.kind !== 'table') return;
    const { table } = entry;
    const isPartitioned = table.partitionBy !== null;
    this.hasChildren = entry.inherit && table.isParent;
    if (!this.hasChildren && !isPartitioned) this.storage = tableSize(table);
    // A partitioned table's indexes hold no rows, but they do prove uniqueness.
    if (isPartitioned ? statement.profile.provesPartitionedUniqueness : !this.hasChildren)
      this.indexes = indexesOf(entry, this.storage.tuples, statement);
  }

  /** The ancestor that stands in the join tree; itself if it does. */
  get top(): BaseRelation {
    return this.parent === null ? this : this.parent.relation.top;
  }

  isNotNull(column: number): boolean {
    return isDeclaredNotNull(this.entry, column);
  }

  /** An expression over the parent, in this child's terms. */
  fromParent(expr: Expr): Expr {
    const { parent } = this;
    if (parent === null) return expr;
    return substitute(expr, (node) => {
      if (node.kind === 'placeholder') {
        return { ...node, rels: this.relidsFromParent(node.rels), args: [this.fromParent(node.args[0])] };
      }
      if (node.kind !== 'column' || node.rel !== parent.relation.id) return undefined;
      const own = parent.column(node);
      return own.kind === 'column' ? { ...own, nulledBy: own.nulledBy.union(node.nulledBy) } : own;
    });
  }

  fromTop(expr: Expr): Expr {
    return this.parent === null ? expr : this.fromParent(this.parent.relation.fromTop(expr));
  }

  relidsFromTop(relids: Relids): Relids {
    return this.parent === null ? relids : this.relidsFromParent(this.parent.relation.relidsFromTop(relids));
  }

  private relidsFromParent(relids: Relids): Relids {
    const parentId = this.parent?.relation.id;
    return parentId !== undefined && relids.has(parentId) ? relids.without(parentId).with(this.id) : relids;
  }
}

/** Whether an operand is the very column or expression that an index key stores. */
export function matchesKey(operand: Expr, key: IndexKey): boolean {
  let bare = stripRelabel(operand);
  // At a scan nothing has nulled a placeholder yet, so it is just its expression.
  while (bare.kind === 'placeholder' && bare.nulledBy.isEmpty) bare = stripRelabel(bare.args[0]);
  if (key.expr.kind !== 'column') return sameExpr(bare, stripRelabel(key.expr));
  return bare.kind === 'column' && bare.rel === key.expr.rel && bare.column === key.column && bare.nulledBy.isEmpty;
}
