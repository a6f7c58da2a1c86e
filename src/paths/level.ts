// In PostgreSQL: PlannerInfo, in pathnodes.h.
import type { EstimationScope } from '../estimate/scope.js';
import type { BaseRelation } from '../jointree/base-relation.js';
import type { Deconstruction, RemovedTable } from '../jointree/deconstruct.js';
import { findJoinedForeignKeys, type JoinedForeignKey } from '../jointree/foreign-keys.js';
import type { JoinGraph } from '../jointree/join-graph.js';
import type { CollapseCut, Joinlist } from '../jointree/joinlist.js';
import type { Expr } from '../query/expr.js';
import type { Query } from '../query/query.js';
import type { Statement } from '../query/statement.js';
import type { Profile } from '../support/profile.js';
import { RelidsMap } from '../support/relids-map.js';
import type { Relids } from '../support/relids.js';
import type { Settings } from '../support/settings.js';
import { NumberedMap } from '../support/small-maps.js';
import type { Goal, LevelContext } from './context.js';
import type { EagerAggregation } from './eager/early-groups.js';
import type { LevelGuide } from './guide.js';
import { UNORDERED } from './path.js';
import { Rel } from './rel.js';
import { Scan } from './scan.js';

/** One query level while its paths are being built. */
export class PlannerLevel implements EstimationScope {
  readonly statement: Statement;
  readonly profile: Profile;
  /** A guide may change them for the length of a step. */
  settings: Settings;
  readonly query: Query;
  readonly graph: JoinGraph;
  readonly joinlist: Joinlist;
  readonly cuts: readonly CollapseCut[];
  readonly removed: readonly RemovedTable[];
  readonly outerJoins: Relids;
  readonly foreignKeys: readonly JoinedForeignKey[];
  readonly goal: Goal;
  readonly hasExtendedStats: boolean;
  /** The pages of all its tables, which compete for the cache. */
  totalTablePages = 0;
  /** The number of aggregate states of the query, which PostgreSQL counts into every hash table of the level. */
  aggregateStates = 0;
  /** Set if its aggregates may be begun below its joins. */
  eager: EagerAggregation | null = null;
  guide: LevelGuide | null = null;
  /** The latest row estimate of each join that has been built, kept only if a semi or anti join will ask for it. */
  readonly joinRows: RelidsMap<number> | null;

  private readonly scans = new NumberedMap<Scan>();

  constructor(
    readonly context: LevelContext,
    { graph, joinlist, cuts, removed }: Deconstruction,
    wanted: number,
  ) {
    this.statement = graph.statement;
    this.profile = graph.statement.profile;
    this.settings = graph.statement.settings;
    this.query = graph.query;
    this.graph = graph;
    this.joinlist = joinlist;
    this.cuts = cuts;
    this.removed = removed;
    this.outerJoins = graph.outerJoins;
    this.foreignKeys = findJoinedForeignKeys(graph);
    this.joinRows = graph.specialJoins.some(({ type }) => type === 'semi' || type === 'anti') ? new RelidsMap() : null;
    this.hasExtendedStats = graph.relations.some(
      ({ entry }) => entry.kind === 'table' && entry.table.extendedStats.length > 0,
    );
    const none = UNORDERED;
    this.goal = {
      wanted,
      limit: -1,
      order: none,
      groupOrder: none,
      distinctOrder: none,
      setOperationOrder: none,
      laterOrders: [],
    };
  }

  /** Parents before their children. */
  get allScans(): readonly Scan[] {
    return this.scans.values;
  }

  addScan(relation: BaseRelation): Scan {
    const scan = new Scan(relation, this.goal.wanted > 0);
    scan.rel.weighsPartialStartup = this.profile.weighsStartupOfParallelPaths;
    this.scans.set(relation.id, scan);
    return scan;
  }

  relation(id: number): Scan | undefined {
    return this.scans.get(id);
  }

  scan(id: number): Scan {
    const scan = this.scans.get(id);
    if (!scan) throw new Error(`relation ${id} has no scan`);
    return scan;
  }

  newRel(relids: Relids): Rel {
    const rel = new Rel(relids, this.goal.wanted > 0);
    rel.weighsPartialStartup = this.profile.weighsStartupOfParallelPaths;
    return rel;
  }

  rowsOf(relids: Relids): number {
    const rows = this.scans.get(relids.single)?.rows ?? this.joinRows?.get(relids);
    if (rows === undefined) throw new Error(`the join of ${relids.members().join(', ')} has not been built`);
    return rows;
  }

  relidsOf(expr: Expr): Relids {
    return this.graph.placeholders.relidsOf(expr);
  }

  knownEqual(a: Expr, b: Expr): boolean {
    return this.graph.equivalences.knownEqual(a, b);
  }

  areParallelSafe(exprs: readonly Expr[]): boolean {
    return exprs.every((expr) => this.context.isParallelSafe(expr));
  }
}
