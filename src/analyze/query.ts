// In PostgreSQL: transformStmt, in analyze.c.
import type { OutputColumn, Query } from '../query/query.js';
import { QUERY_DEPTH } from '../sql/limits.js';
import type * as Syntax from '../sql/syntax.js';
import { QueryLevel } from './scope/level.js';
import { analyzeWith } from './select/ctes.js';
import { applyLocking } from './select/locking.js';
import { analyzeSimpleSelect } from './select/select.js';
import { analyzeSetOperation } from './select/set-operations.js';
import { analyzeValues } from './select/values.js';
import { analyzeInsert } from './writes/insert.js';
import { analyzeMerge } from './writes/merge.js';
import { analyzeUpdateOrDelete } from './writes/update.js';

export interface QueryOptions {
  /** Leaves literals in the select list untyped, for an enclosing UNION or INSERT to decide. */
  readonly keepUntyped?: boolean;
  /** For a recursive CTE, which learns its columns from the first branch of its UNION. It may replace the other. */
  readonly onFirstBranch?: (columns: readonly OutputColumn[]) => Syntax.Select | null;
}

function analyzeByKind(level: QueryLevel, syntax: Syntax.Query, options: QueryOptions): Query {
  switch (syntax.kind) {
    case 'select':
      return applyLocking(analyzeSimpleSelect(level, syntax, options.keepUntyped ?? false), syntax.locking);
    case 'values':
      return applyLocking(analyzeValues(level, syntax), syntax.locking);
    case 'set-operation':
      return applyLocking(analyzeSetOperation(level, syntax, options.onFirstBranch), syntax.locking);
    case 'insert':
      return analyzeInsert(level, syntax);
    case 'update':
    case 'delete':
      return analyzeUpdateOrDelete(level, syntax);
    case 'merge':
      return analyzeMerge(level, syntax);
  }
}

/** Analyzes `syntax` as the query of `level`, which must be new. */
export function analyzeQuery(level: QueryLevel, syntax: Syntax.Query, options: QueryOptions = {}): Query {
  const { gauge } = level.analysis;
  gauge.enter(QUERY_DEPTH);
  if (syntax.with) analyzeWith(level, syntax.with);
  const query = analyzeByKind(level, syntax, options);
  gauge.leave(QUERY_DEPTH);
  return query;
}

export function analyzeSubquery(parent: QueryLevel, syntax: Syntax.Query, options?: QueryOptions): Query {
  return analyzeQuery(new QueryLevel(parent.analysis, parent), syntax, options);
}
