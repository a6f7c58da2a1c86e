import type { Joinlist } from '../jointree/joinlist.js';
import { buildJoinlist } from '../jointree/joinlist.js';
import { JoinBuilder } from '../paths/join-builder.js';
import type { PlannerLevel } from '../paths/level.js';
import type { Rel } from '../paths/rel.js';
import type { SteadyRows } from '../paths/steady-rows.js';
import { PgplanError } from '../support/errors.js';
import { Relids } from '../support/relids.js';
import { didYouMean } from '../support/suggest.js';
import { customSearch } from './custom.js';
import type { SearchFunction } from './custom.js';
import { joinInOrder, relationsOf } from './join-order.js';
import type { JoinOrder } from './join-order.js';
import { aliasesOf } from './search.js';
import { ALGORITHMS, SEARCH_NAMES, algorithmFor } from './searches.js';
import type { Algorithm, SearchName } from './searches.js';

export interface SearchOptions {
  /** How join orders are searched; by default as PostgreSQL does. */
  readonly search?: SearchName | SearchFunction;
  /** Ends a search that runs longer with an error. */
  readonly timeoutMs?: number;
  /** Gets a line for each level of DP, each improvement by GEQO, each merge of GOO. */
  readonly trace?: (line: string) => void;
}

/** For tools that try many settings, and must give up at the same point on every machine. */
export interface BoundedSearch extends SearchOptions {
  /** Ends an exhaustive search that tries more pairs of relations with an error. */
  readonly mostPairs?: number;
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

const ANOTHER_SEARCH = 'Try the search "adaptive" or "goo", whose work grows slowly with the number of tables.';

/** Runs the join searches of one statement. */
export class JoinSearcher {
  readonly reports: SearchReport[] = [];
  readonly levels: PlannerLevel[] = [];
  private readonly search: SearchName | SearchFunction;
  private readonly deadline: number;

  constructor(
    private readonly options: BoundedSearch,
    private readonly replay: Replay | null,
  ) {
    const { search = 'postgres', timeoutMs = Infinity } = options;
    if (typeof search !== 'function' && !SEARCH_NAMES.includes(search)) {
      const hint = didYouMean(String(search), SEARCH_NAMES) ?? `The searches are ${SEARCH_NAMES.join(', ')}.`;
      throw new PgplanError('input', `there is no search "${String(search)}"`, hint);
    }
    if (!(timeoutMs > 0)) throw new PgplanError('input', 'the time limit must be a positive number of milliseconds');
    this.search = search;
    this.deadline = performance.now() + timeoutMs;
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
    const builder: JoinBuilder = new JoinBuilder(level, items, (held) => {
      this.checkLimits(level, algorithm, held);
      if (algorithm === 'dp') this.checkPairs(builder.pairsTried);
    });
    const started = performance.now();
    options.trace?.(`${algorithm} search of ${items.length} items`);
    const rel = run(builder, options.trace ? (line) => options.trace?.(`  ${line}`) : null);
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

  private checkPairs(tried: number): void {
    const { mostPairs = Infinity } = this.options;
    if (tried > mostPairs) throw new PgplanError('limit', `the dp search tries more than ${mostPairs} pairs`);
  }

  private checkLimits({ settings }: PlannerLevel, algorithm: string, held = 0): void {
    if (held > settings.max_join_relations) {
      throw new PgplanError(
        'limit',
        `the ${algorithm} search needs more than max_join_relations (${settings.max_join_relations}) joins`,
        ANOTHER_SEARCH,
      );
    }
    if (this.deadline !== Infinity && performance.now() > this.deadline) {
      throw new PgplanError(
        'limit',
        `the ${algorithm} search ran past the time limit of ${this.options.timeoutMs} ms`,
        ANOTHER_SEARCH,
      );
    }
  }
}
