import type { EstimationScope } from '../estimate/scope.js';
import type { IndexClause, IndexInfo } from '../jointree/index-info.js';
import type { Expr } from '../query/expr.js';
import { brinAccess } from './index-brin.js';
import { btreeAccess } from './index-btree.js';
import { bloomAccess, hnswAccess, ivfflatAccess } from './index-extensions.js';
import { ginAccess } from './index-gin.js';
import type { IndexAccess, IndexSearch } from './index-model.js';
import { hashAccess, searchTreeAccess } from './index-tree.js';

export type { IndexAccess } from './index-model.js';

/** The cost of one search of an index, of `loops` that share the cache. `clauses` are in the order of the keys. */
export function indexAccessCost(
  scope: EstimationScope,
  index: IndexInfo,
  clauses: readonly IndexClause[],
  orderBy: readonly Expr[],
  loops: number,
  totalTablePages: number,
): IndexAccess {
  const conditions = clauses.length === 1 ? clauses[0].conditions : clauses.flatMap((clause) => clause.conditions);
  const search: IndexSearch = { scope, index, clauses, conditions, orderBy, loops, totalTablePages };
  switch (index.index.method) {
    case 'btree':
      return btreeAccess(search);
    case 'hash':
      return hashAccess(search);
    case 'gin':
      return ginAccess(search);
    case 'brin':
      return brinAccess(search);
    case 'hnsw':
      return hnswAccess(search);
    case 'ivfflat':
      return ivfflatAccess(search);
    case 'bloom':
      return bloomAccess(search);
    default:
      return searchTreeAccess(search);
  }
}
