import type { View } from '../../catalog/model.js';
import type { Expr } from '../../query/expr.js';
import type { Definer, Query } from '../../query/query.js';
import type { Statement } from '../../query/statement.js';
import { DepthGauge, overLimit, SQL_LIMITS } from '../../sql/limits.js';
import type { Select } from '../../sql/syntax.js';
import { LazyMap, LazySet } from '../../support/small-maps.js';
import type { PgType, Routine, ValueEnv } from '../../types/model.js';
import type { TypeSystem } from '../../types/type-system.js';
import type { QueryLevel } from './level.js';
import { Parameters } from './parameters.js';
import { WrittenPlaces } from './written-places.js';

/** What all query levels share while one statement is analyzed. */
export class Analysis {
  readonly types: TypeSystem;
  readonly env: ValueEnv;
  /** A view's definition is read under the catalog's search path, whatever the statement's is. */
  searchPath: readonly string[];
  definer: Definer | undefined;
  /** Whether any table so far has row-level security. */
  readsSecuredTable = false;
  /** The SQL function whose body this is. */
  routine: Routine | null = null;
  readonly parameters = new Parameters();
  readonly gauge = new DepthGauge();
  /** Where literals, columns and aggregates were written, for errors that are found after they are built. */
  readonly places = new WrittenPlaces();
  /** The level of each column reference so far. The tail since an expression began says what that depends on. */
  readonly columnLevels: QueryLevel[] = [];
  /** The same for aggregates. */
  readonly aggregates: { readonly level: QueryLevel; readonly at: number }[] = [];
  /** How each subquery in an expression was written. */
  readonly sublinkSyntax = new LazyMap<Query, Select>();
  /** Types that the statement names and the catalog lacks. */
  readonly assumedTypes = new LazyMap<string, PgType>();
  /** The views that are being expanded. */
  readonly openViews = new LazySet<View>();
  private relationCount = 0;
  private expressionCount = 0;

  constructor(
    readonly statement: Statement,
    /**
     * The way from an expression back to a whole query, handed in so that expressions need not import queries. Null
     * where no subquery may stand, as in an index predicate.
     */
    readonly analyzeSubquery: ((parent: QueryLevel, syntax: Select) => Query) | null = null,
  ) {
    this.types = statement.catalog.types;
    this.env = statement.catalog.sessionEnv(statement.settings);
    const { role } = this;
    const { search_path: path } = statement.settings;
    this.searchPath =
      role !== null && path.includes('$user') ? path.map((name) => (name === '$user' ? role : name)) : path;
  }

  /** Whose policies apply to the tables that are named here; null if that is not known. */
  get role(): string | null {
    const { catalog, settings } = this.statement;
    return this.definer ? this.definer.owner : catalog.roles.current(settings);
  }

  newRelationId(): number {
    if (++this.relationCount > SQL_LIMITS.relations) {
      throw overLimit('the statement has too many relations', SQL_LIMITS.relations);
    }
    return this.statement.ids.next('relation');
  }

  countExpressions(count: number, at: number | undefined): void {
    this.statement.budget.tick();
    this.expressionCount += count;
    if (this.expressionCount > SQL_LIMITS.expressions) {
      throw overLimit('the statement has too many expressions', SQL_LIMITS.expressions, at);
    }
  }

  placed<E extends Expr>(expr: E, at: number): E {
    this.places.set(expr, at);
    return expr;
  }
}
