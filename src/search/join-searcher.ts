// In PostgreSQL: make_rel_from_joinlist, in allpaths.c.
import type { Joinlist } from '../jointree/joinlist.js';
import { buildJoinlist } from '../jointree/joinlist.js';
import { JoinBuilder } from '../paths/join-builder.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import type { SteadyRows } from '../paths/steady-rows.js';
import type { TimeLimit } from '../support/budget.js';
import { PgplanError } from '../support/errors.js';
import { Relids } from '../support/relids.js';
import { didYouMean } from '../support/suggest.js';
import { customSearch } from './custom.js';
import type { SearchFunction } from './custom.js';
import { joinInOrder, relationsOf } from './join-order.js';
import type { JoinOrder } from './join-order.js';
import { aliasesOf, type SearchStep, type Trace } from './search.js';
import { SearchWatch, type WatchOptions } from './search-watch.js';
import { ALGORITHMS, SEARCH_NAMES, algorithmFor } from './searches.js';
import type { Algorithm, SearchName } from './searches.js';

export interface SearchOptions extends TimeLimit, Pick<WatchOptions, 'onProgress'> {
  /** How join orders are searched; by default as PostgreSQL does. */
  readonly search?: SearchName | SearchFunction;
  /** Gets a line for each level of DP, each improvement by GEQO, each merge of GOO. */
  readonly trace?: (line: string) => void;
}

/** For tools that try many settings, and must give up at the same point on every machine. */
export interface BoundedSearch extends SearchOptions, WatchOptions {
  /** Each search has a builder of its own. */
  readonly onStep?: (step: SearchStep, builder: JoinBuilder) => void;
}

/** The work of searching one list of a joinlist. */
export interface SearchReport {
  readonly algorithm: Algorithm | 'custom';
  /** The aliases of the tables that it joined. */
  readonly aliases: readonly string[];
  /** How many things it ordered: tables, and joins that a collapse limit had fixed. */
  readonly items: number;
  readonly relationsBuilt: number;
  readonly pairsTried: number;
  readonly pathsKept: number;
  readonly ms: number;
}

/** Join orders to follow instead of searching, one for each query level, and the estimates to cost them by. */
export interface Replay {
  readonly joinOrders: readonly JoinOrder[];
  readonly estimates: SteadyRows;
}

const NO_LIMITS = { join_collapse_limit: Infinity, from_collapse_limit: Infinity };

function traceFor(builder: JoinBuilder, { trace, onStep }: BoundedSearch): Trace {
  if (!trace && !onStep) return null;
  return (line, step) => {
    if (line !== null) trace?.(`  ${line}`);
    if (step) onStep?.(step, builder);
  };
}

/** Runs the join searches of one statement. */
export class JoinSearcher {
  readonly reports: SearchReport[] = [];
  readonly levels: PlannerLevel[] = [];
  private readonly search: SearchName | SearchFunction;

  constructor(
    private readonly options: BoundedSearch,
    private readonly replay: Replay | null,
  ) {
    const { search = 'postgres' } = options;
    if (typeof search !== 'function' && !SEARCH_NAMES.includes(search)) {
      const hint = didYouMean(String(search), SEARCH_NAMES) ?? `The searches are ${SEARCH_NAMES.join(', ')}.`;
      throw new PgplanError('input', `there is no search "${String(search)}"`, hint);
    }
    this.search = search;
  }

  get ignoresCollapseLimits(): boolean {
    return this.search === 'adaptive';
  }

  joinAll(level: PlannerLevel): Rel {
    this.levels.push(level);
    const order = this.replay?.joinOrders.find((candidate) =>
      level.graph.baseRels.equals(Relids.from(relationsOf(candidate))),
    );
    if (!this.replay || !order)
      return this.solve(
        level,
        this.ignoresCollapseLimits ? buildJoinlist(level.query.from, NO_LIMITS).joinlist : level.joinlist,
      );
    const builder = new JoinBuilder(level, [], () => undefined);
    builder.estimates = this.replay.estimates;
    return joinInOrder(builder, order);
  }

  private solve(level: PlannerLevel, joinlist: Joinlist): Rel {
    const items = joinlist.map((item) => (typeof item === 'number' ? level.scan(item).rel : this.solve(level, item)));
    if (items.length === 1) return items[0];
    const { search, options } = this;
    const algorithm = typeof search === 'function' ? 'custom' : algorithmFor(search, level.settings, items.length);
    const run = typeof search === 'function' ? customSearch(search) : ALGORITHMS[algorithm as Algorithm];
    const watch = new SearchWatch(algorithm, options);
    const builder: JoinBuilder = new JoinBuilder(level, items, (held = 0) => watch.check(builder, held));
    const started = performance.now();
    options.trace?.(`${algorithm} search of ${items.length} items`);
    const join = (): Rel => run(builder, traceFor(builder, options));
    const rel = level.guide ? level.guide.search(items, algorithm === 'geqo', join) : join();
    const { relationsBuilt, pairsTried, pathsKept } = builder;
    const ms = performance.now() - started;
    this.reports.push({
      algorithm,
      aliases: aliasesOf(builder, rel),
      items: items.length,
      relationsBuilt,
      pairsTried,
      pathsKept,
      ms,
    });
    return rel;
  }
}
