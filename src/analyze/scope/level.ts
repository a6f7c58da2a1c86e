// In PostgreSQL: ParseState, in parse_node.h.
import type { Expr } from '../../query/expr.js';
import type { Query, RangeEntry } from '../../query/query.js';
import type { WindowDefinition } from '../../sql/syntax.js';
import { Relids } from '../../support/relids.js';
import { LazyMap } from '../../support/small-maps.js';
import type { CteBinding } from '../select/ctes.js';
import type { Analysis } from './analysis.js';
import type { Visible } from './sources.js';

/** Where in a query an expression stands, as error messages name it. */
export type ClauseName =
  | 'the select list'
  | 'JOIN conditions'
  | 'FROM'
  | 'functions in FROM'
  | 'WHERE'
  | 'GROUP BY'
  | 'HAVING'
  | 'FILTER'
  | 'window definitions'
  | 'window frames'
  | 'DISTINCT ON'
  | 'ORDER BY'
  | 'LIMIT'
  | 'OFFSET'
  | 'VALUES'
  | 'a single row of VALUES'
  | 'UPDATE'
  | 'RETURNING'
  | 'MERGE WHEN conditions'
  | 'EXECUTE parameters'
  | 'stored expressions';

/** One query level while it is analyzed. */
export class QueryLevel {
  readonly id: number;
  readonly depth: number;
  readonly relations: RangeEntry[] = [];
  /** What names in expressions can refer to at this point of the query. */
  namespace: Visible[] = [];
  /** Whether a LATERAL item is being analyzed, which sees the FROM items before it. */
  inLateral = false;
  /** For each relation, the outer joins so far that can null it. */
  readonly nulledBy = new LazyMap<number, Relids>();
  readonly ctes = new LazyMap<string, CteBinding>();
  /** The one whose body is being analyzed. */
  openCte: CteBinding | null = null;
  finishedCtes = 0;
  /** A window's id is its position here, counted from 1. */
  readonly windows: WindowDefinition[] = [];
  clause: ClauseName = 'FROM';
  hasAggregates = false;
  /** The latest of each, by which an enclosing construct notices one among its operands. */
  lastWindowCall: Expr | null = null;
  lastSetReturningCall: Expr | null = null;
  isMerge = false;

  constructor(
    readonly analysis: Analysis,
    readonly parent: QueryLevel | null,
  ) {
    this.id = analysis.statement.ids.next('query');
    this.depth = parent ? parent.depth + 1 : 0;
  }

  within<T>(clause: ClauseName, work: () => T): T {
    const outer = this.clause;
    this.clause = clause;
    const result = work();
    this.clause = outer;
    return result;
  }

  add<E extends RangeEntry>(entry: E): E {
    this.relations.push(entry);
    return entry;
  }

  /** Whether any column since `mark`, a length of `analysis.columnLevels`, belongs to this level. */
  isReferencedSince(mark: number): boolean {
    return this.analysis.columnLevels.includes(this, mark);
  }

  nullingOf(rel: number): Relids {
    return this.nulledBy.get(rel) ?? Relids.EMPTY;
  }

  toQuery(parts: Partial<Query>): Query {
    const bindings = this.ctes.size === 0 ? [] : [...this.ctes.entries.values()].sort((a, b) => a.order - b.order);
    return {
      id: parts.id ?? this.id,
      ctes: parts.ctes ?? bindings.map((binding) => binding.toCte()),
      relations: parts.relations ?? this.relations,
      from: parts.from ?? { kind: 'list', items: [], quals: [] },
      targets: parts.targets ?? [],
      hasAggregates: parts.hasAggregates ?? this.hasAggregates,
      groupBy: parts.groupBy ?? [],
      groupingSets: parts.groupingSets ?? null,
      having: parts.having ?? [],
      windows: parts.windows ?? [],
      distinct: parts.distinct ?? [],
      isDistinctOn: parts.isDistinctOn ?? false,
      orderBy: parts.orderBy ?? [],
      limit: parts.limit ?? null,
      offset: parts.offset ?? null,
      withTies: parts.withTies ?? false,
      locks: parts.locks ?? [],
      setOperation: parts.setOperation ?? null,
      modification: parts.modification ?? null,
    };
  }
}
