import { analyzeQuery, analyzeSubquery } from '../../../analyze/query.js';
import { Analysis } from '../../../analyze/scope/analysis.js';
import { QueryLevel } from '../../../analyze/scope/level.js';
import { resolveType } from '../../../analyze/typing/type-names.js';
import type { ScriptQuery } from '../../../planner/script.js';
import type { Expr } from '../../../query/expr.js';
import type { Query } from '../../../query/query.js';
import { IdSource } from '../../../query/statement.js';
import { Budget } from '../../../support/budget.js';

/** The analysis of a statement with its parameters left open, and what each name in its text came to mean. */
export class RecordedAnalysis extends Analysis {
  /** By place in the script. */
  readonly meanings = new Map<number, Expr>();
  readonly query: Query;

  constructor({ catalog, profile, settings, syntax }: ScriptQuery) {
    super(
      { catalog, profile, settings, ids: new IdSource(), budget: new Budget(), warn: () => undefined },
      analyzeSubquery,
    );
    this.parameters.declare(syntax.parameterTypes.map((type) => resolveType(this, type).type));
    this.query = analyzeQuery(new QueryLevel(this, null), syntax.query);
  }

  override placed<E extends Expr>(expr: E, at: number): E {
    // Places within a view index into its definition.
    if (this.openViews.size === 0) this.meanings.set(at, expr);
    return super.placed(expr, at);
  }
}
