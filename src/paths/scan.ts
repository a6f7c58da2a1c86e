import { settingsAt } from '../catalog/tablespaces.js';
import { FREE } from '../cost/model.js';
import type { EstimationScope, RelationFacts } from '../estimate/scope.js';
import type { BaseRelation } from '../jointree/base-relation.js';
import type { Clause, ExprCost } from '../jointree/clause.js';
import type { IndexInfo } from '../jointree/index-info.js';
import { JoinUniqueness } from '../jointree/uniqueness.js';
import type { RangeEntry } from '../query/query.js';
import { Relids } from '../support/relids.js';
import type { Settings } from '../support/settings.js';
import { LazyMap, NumberedMap } from '../support/small-maps.js';
import type { PlannedSubquery } from './context.js';
import type { CacheKeys } from './joins/memoize.js';
import type { Parameterization } from './path.js';
import { Rel } from './rel.js';

/** A base relation with its estimates and paths. */
export class Scan implements RelationFacts {
  readonly id: number;
  readonly entry: RangeEntry;
  indexes: readonly IndexInfo[];
  readonly hasChildren: boolean;
  readonly rel: Rel;
  tuples: number;
  pages: number;
  inner: EstimationScope | null = null;
  /** Set once a subquery in FROM has been planned. */
  subquery: PlannedSubquery | null = null;
  /** The average width of the columns that it hands on, by number. */
  readonly columnWidths = new NumberedMap<number>();
  /** Of testing `relation.restrictions` on one row. */
  filterCost: ExprCost = FREE;
  /** For partial indexes, the restrictions that the predicate does not make needless. */
  readonly indexRestrictions = new LazyMap<IndexInfo, readonly Clause[]>();
  uniqueness: JoinUniqueness;
  /** How a Memoize over each of its parameterized scans would be keyed; null where there can be none. */
  readonly cacheKeys = new LazyMap<Parameterization, CacheKeys | null>();

  constructor(
    readonly relation: BaseRelation,
    wantsFastStart: boolean,
  ) {
    this.id = relation.id;
    this.entry = relation.entry;
    this.uniqueness = new JoinUniqueness(relation);
    this.indexes = relation.indexes;
    this.hasChildren = relation.hasChildren;
    this.tuples = relation.storage.tuples;
    this.pages = relation.storage.pages;
    const classes = relation.top.classes.filter(({ members, relids }) => members.length > 1 && relids.single === 0);
    this.rel = new Rel(relation.relids, wantsFastStart);
    this.rel.rows = 0;
    this.rel.scan = this;
    this.rel.topRelids = relation.top.relids;
    if (relation.joinClauses.length > 0) this.rel.joinClauses = relation.joinClauses;
    this.rel.classes = Relids.from(classes.map(({ id }) => id));
    this.rel.hasClassJoins = classes.length > 0;
    this.rel.lateral = relation.lateral;
    this.rel.directLateral = relation.directLateral;
  }

  get rows(): number {
    return this.rel.rows;
  }

  get isChild(): boolean {
    return this.relation.parent !== null;
  }

  get requestedWorkers(): number | null {
    return this.entry.kind === 'table' ? this.entry.table.parallelWorkers : null;
  }

  /** With the page costs of the table's tablespace. */
  readingSettings(settings: Settings): Settings {
    return this.entry.kind === 'table' ? settingsAt(this.entry.table, settings) : settings;
  }

  /** From here on the table has no other indexes, to scan or to prove anything by. */
  keepIndexes(kept: readonly IndexInfo[]): void {
    this.indexes = this.relation.indexes = kept;
    this.uniqueness = new JoinUniqueness(this.relation);
  }

  restrictionsFor(index: IndexInfo): readonly Clause[] {
    return this.indexRestrictions.get(index) ?? this.relation.restrictions;
  }
}
