// Plans as a server with pg_hint_plan does (pg_hint_plan_join_search). Names are looked up anew for each list of the
// joinlist, GEQO sees no join hints, and under a join order every join that the order does not name is disabled.
import type { LevelGuide } from '../../paths/guide.js';
import type { JoinPair } from '../../paths/joins/join-pair.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { Rel } from '../../paths/rel.js';
import type { Scan } from '../../paths/scan.js';
import { ANY_LOOP, ANY_MERGE, type Hint, Method } from '../../query/hints.js';
import { clampRows } from '../../support/arithmetic.js';
import { hintSupportOf } from '../../support/hint-extensions.js';
import { RelidsMap } from '../../support/relids-map.js';
import { Relids } from '../../support/relids.js';
import type { Settings } from '../../support/settings.js';
import type { HintRecord, Ledger, SearchedList } from '../ledger.js';
import { type OrderedJoin, orderedJoins } from '../ordered-joins.js';
import { CommentScans } from './comment-scans.js';
import { type Switches, switchedBy, under } from './switches.js';

const JOIN_SWITCHES: Switches = [
  ['enable_nestloop', ANY_LOOP],
  ['enable_mergejoin', ANY_MERGE],
  ['enable_hashjoin', Method.hashJoin],
];

const NO_JOINS = { enable_nestloop: false, enable_mergejoin: false, enable_hashjoin: false };
const MOST_HASH_MULTIPLIER = 1000;
const MOST_KILOBYTES = 2 ** 31 - 1;

interface Bound {
  readonly record: HintRecord;
  readonly ids: readonly number[];
  readonly rels: Relids;
}

/** What the hints say of one list of the joinlist. */
class ListHints {
  readonly methods = new RelidsMap<Partial<Settings>>();
  readonly caching = new RelidsMap<Partial<Settings>>();
  /** The inner sides that the join order fixes. */
  readonly inners = new RelidsMap<Relids>();
  readonly rows: Bound[] = [];
  hasOrder = false;
}

function settingsFor(hint: Hint<'join'>, session: Settings): Partial<Settings> {
  const changes = switchedBy(hint, JOIN_SWITCHES, session);
  if (hint.methods !== Method.hashJoin || hint.isBan) return changes;
  // Lest a table that is too large for memory rule the hash join out.
  const most = Math.min(Math.floor(MOST_KILOBYTES / session.work_mem), MOST_HASH_MULTIPLIER);
  return { ...changes, hash_mem_multiplier: Math.max(most, session.hash_mem_multiplier) };
}

function corrected(rows: number, { change, value }: Hint<'rows'>): number {
  return clampRows(change === 'set' ? value : change === 'add' ? rows + value : rows * value);
}

export class CommentGuide implements LevelGuide {
  private readonly scans: CommentScans;
  private list = new ListHints();

  constructor(
    private readonly level: PlannerLevel,
    private readonly ledger: Ledger,
  ) {
    this.scans = new CommentScans(level, ledger);
  }

  planScan(scan: Scan, addPaths: () => void): void {
    this.scans.plan(scan, addPaths);
  }

  search(items: readonly Rel[], isGenetic: boolean, run: () => Rel): Rel {
    const bound = this.bindAll(this.ledger.noteSearch(this.level, items, isGenetic));
    this.list = isGenetic ? new ListHints() : this.listHints(bound);
    const rel = run();
    if (!isGenetic && this.ledger.records.some(({ hint }) => hint.kind === 'workers')) {
      const most = Math.max(0, ...items.flatMap(({ partialPaths }) => partialPaths.map(({ workers }) => workers)));
      for (const path of rel.partialPaths) path.workers = Math.max(path.workers, most);
    }
    return rel;
  }

  /** A correction of just this join is made once in a statement; a factor also holds for each join that first has all. */
  sizeJoin(joined: Rel, left: Rel, right: Rel, estimate: () => number): void {
    const rels = joined.baseRelids;
    this.ledger.joins.set(rels, joined);
    const exact = this.list.rows.find((bound) => bound.rels.equals(rels));
    const found =
      exact ??
      this.list.rows.findLast(
        ({ rels: named, record: { hint } }) =>
          (hint as Hint<'rows'>).change === 'multiply' &&
          named.isSubsetOf(rels) &&
          !named.isSubsetOf(left.relids) &&
          !named.isSubsetOf(right.relids),
      );
    if (!found || exact?.record.match === 'full') return;
    joined.rows = corrected(exact ? joined.rows : estimate(), found.record.hint as Hint<'rows'>);
    this.level.joinRows?.set(joined.relids, joined.rows);
    found.record.meet(true);
  }

  planPair({ joined, inner }: JoinPair, addPaths: () => void): void {
    const { methods, caching, inners, hasOrder } = this.list;
    const rels = joined.topRelids.minus(this.level.outerJoins);
    const isTurned = inners.get(rels)?.equals(inner.baseRelids) === false;
    const joining = (isTurned ? undefined : methods.get(rels)) ?? (hasOrder ? NO_JOINS : undefined);
    const cache = caching.get(rels);
    if (joining || cache) under(this.level, { ...joining, ...cache }, addPaths);
    else addPaths();
  }

  private bindAll({ rels: searched }: SearchedList): Bound[] {
    const relations = this.level.graph.relationsIn(searched);
    return this.ledger.records.flatMap((record) => {
      const { kind, relations: names } = record.hint;
      if (record.fault !== null || (kind !== 'join' && kind !== 'order' && kind !== 'rows')) return [];
      const ids: number[] = [];
      for (const { alias } of names) {
        const found = relations.filter(({ entry }) => entry.alias === alias);
        if (found.length > 1)
          record.fault = `the name ${alias} is ambiguous: give each of those relations an alias of its own`;
        else if (ids.includes(found[0]?.id)) record.fault = `it names ${alias} twice`;
        if (found.length === 0 || record.fault !== null) return [];
        ids.push(found[0].id);
      }
      record.bindings.push({ level: this.level, ids });
      return { record, ids, rels: Relids.from(ids) };
    });
  }

  private listHints(bound: readonly Bound[]): ListHints {
    const list = new ListHints();
    const orders = bound.filter(({ record }) => record.hint.kind === 'order');
    const leading = orders.pop();
    for (const { record } of orders) record.conflictsWith = leading?.record.hint ?? null;
    const ordered = leading ? orderedJoins(leading.record.hint as Hint<'order'>, leading.ids) : [];
    list.hasOrder = leading !== undefined;
    for (const { rels, inner, hasSides } of ordered) {
      list.methods.set(rels, {});
      if (hasSides) list.inners.set(rels, inner);
    }
    for (const each of bound) {
      const { record, rels } = each;
      const { hint } = record;
      if (hint.kind === 'rows') list.rows.push(each);
      if (hint.kind !== 'join') continue;
      if (hint.methods === Method.memoizedLoop) list.caching.set(rels, { enable_memoize: !hint.isBan });
      else if (leading && goesAgainst(ordered, rels, this.level)) record.conflictsWith = leading.record.hint;
      else list.methods.set(rels, settingsFor(hint, this.level.settings));
    }
    return list;
  }
}

/** A join hint that is no larger than the order must be for one of its joins, or with sides, for none of its tables. */
function goesAgainst(ordered: readonly OrderedJoin[], rels: Relids, { profile }: PlannerLevel): boolean {
  const whole = ordered[ordered.length - 1];
  if (rels.size > whole.rels.size || ordered.some((join) => join.rels.equals(rels))) return false;
  return !whole.hasSides || rels.overlaps(whole.rels) || !hintSupportOf(profile.version).keepsJoinHintsBesideOrder;
}
