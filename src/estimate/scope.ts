import type { IndexInfo } from '../jointree/index-info.js';
import type { Expr } from '../query/expr.js';
import type { JoinType, Query, RangeEntry } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import type { Relids } from '../support/relids.js';

/** All that the estimator may ask of one query level. There is one scope a level. */
export interface EstimationScope {
  readonly statement: Statement;
  readonly query: Query;
  readonly outerJoins: Relids;
  /** Undefined for an outer join's id. Partitions and UNION ALL members are relations too. */
  relation(id: number): RelationFacts | undefined;
  /** The estimated rows of a relation, or of a join that has been built. */
  rowsOf(relids: Relids): number;
  /** `relidsOf` that knows where placeholders are computed. */
  relidsOf(expr: Expr): Relids;
  /** Whether an equivalence class holds both. */
  knownEqual(a: Expr, b: Expr): boolean;
}

export interface RelationFacts {
  readonly id: number;
  readonly entry: RangeEntry;
  /** Before and after its own conditions. */
  readonly tuples: number;
  readonly rows: number;
  readonly pages: number;
  readonly indexes: readonly IndexInfo[];
  /** Whether it stands for a table together with its partitions or children, or for a UNION ALL. */
  readonly hasChildren: boolean;
  /** For a subquery or CTE that has been planned, the scope of its own level. */
  readonly inner: EstimationScope | null;
}

/** The join at which a condition is estimated. A SpecialJoinInfo is one; an inner join lists its two inputs. */
export interface JoinSides {
  readonly type: Exclude<JoinType, 'right'>;
  readonly minLeft: Relids;
  readonly minRight: Relids;
  readonly syntacticLeft: Relids;
  readonly syntacticRight: Relids;
}
