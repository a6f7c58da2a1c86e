// Plans as a server with pg_plan_advice does (pgpa_planner.c). Advice only ever forbids: a join that does not fit is
// still built, with every method disabled. Items that contradict each other cancel out.
import type { LevelGuide } from '../../paths/guide.js';
import type { JoinPair } from '../../paths/joins/join-pair.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { Rel } from '../../paths/rel.js';
import type { Scan } from '../../paths/scan.js';
import { ANY_JOIN, ANY_SCAN, type Hint, Method, type Methods, type RelationName } from '../../query/hints.js';
import { Relids } from '../../support/relids.js';
import type { HintRecord, Ledger } from '../ledger.js';
import { ELSEWHERE, isNameOf, relationNames, removedNames } from '../names.js';
import { bindOrder, type BoundOrder, ruleByOrder, ruleBySide, type Sides } from './advice-rules.js';
import { missingIndex } from './missing-index.js';

interface Item {
  readonly record: HintRecord;
  readonly hint: Hint;
  readonly target: Relids;
  readonly order: BoundOrder | null;
}

const READING = ANY_SCAN | Method.append | Method.coveringIndex;
const COLLECTING = Method.gather | Method.gatherMerge | Method.serial;

/** What several items want of one decision. */
class Poll<Wish> {
  private readonly votes: (readonly [Item, Wish])[] = [];

  add(item: Item, wish: Wish): void {
    this.votes.push([item, wish]);
  }

  /** Undefined if none has a wish, or if they differ. */
  result(): Wish | undefined {
    const { votes } = this;
    if (votes.every(([, wish]) => wish === votes[0][1])) return votes[0]?.[1];
    for (const [{ record }, wish] of votes)
      record.conflictsWith ??= votes.find(([, other]) => other !== wish)?.[0].hint ?? null;
    return undefined;
  }
}

function allowedBy({ methods, isBan }: Hint<'scan'>): Methods {
  if (isBan) return 0;
  return methods & (Method.indexOnlyScan | Method.bitmapScan) ? methods | Method.coveringIndex : methods;
}

/** The methods of a topic but the wanted. */
function others(topic: Methods, wanted: Methods | undefined): Methods {
  return wanted === undefined ? 0 : topic & ~wanted;
}

export class AdviceGuide implements LevelGuide {
  private readonly items: Item[] = [];
  /** The relations that workers may not share. */
  private undivided = Relids.EMPTY;
  /** For each join, the items that name any of its relations. */
  private readonly relevant = new WeakMap<Rel, readonly Item[]>();

  constructor(
    private readonly level: PlannerLevel,
    private readonly ledger: Ledger,
  ) {
    const names = [...relationNames(level)];
    const idOf = (given: RelationName): number => names.find(([, full]) => isNameOf(given, full))?.[0] ?? ELSEWHERE;
    const removed = removedNames(level);
    for (const record of ledger.records) {
      const { hint } = record;
      // The extension meets a table before its join is removed.
      const isOfRemoved = hint.relations.some((given) => removed.some((full) => isNameOf(given, full)));
      if (isOfRemoved && (hint.kind === 'scan' || hint.kind === 'gather')) record.meet(hint.relations.length === 1);
      const ids = hint.relations.map(idOf);
      if (ids.every((id) => id === ELSEWHERE)) continue;
      if (!ids.includes(ELSEWHERE)) record.bindings.push({ level, ids });
      const order = hint.kind === 'order' ? bindOrder(hint.order, idOf) : null;
      this.items.push({ record, hint, target: Relids.from(ids), order });
    }
    for (const scan of level.allScans) this.restrictScan(scan);
  }

  planScan({ id, rel }: Scan, addPaths: () => void): void {
    addPaths();
    if (this.undivided.has(id)) rel.partialPaths = [];
  }

  search(items: readonly Rel[], isGenetic: boolean, run: () => Rel): Rel {
    this.ledger.noteSearch(this.level, items, isGenetic);
    return run();
  }

  sizeJoin(joined: Rel): void {
    this.ledger.joins.set(joined.baseRelids, joined);
  }

  planPair(pair: JoinPair, addPaths: () => void): void {
    const { joined } = pair;
    let items = this.relevant.get(joined);
    if (items === undefined) {
      items = this.items.filter(({ hint, target }) => hint.kind !== 'scan' && target.overlaps(joined.baseRelids));
      this.relevant.set(joined, items);
      joined.forbidden = forbiddenInJoin(joined.baseRelids, items);
    }
    pair.forbidden = joined.forbidden | forbiddenInPair(pair, items);
    addPaths();
    if (this.undivided.overlaps(joined.baseRelids)) joined.partialPaths = [];
  }

  private restrictScan(scan: Scan): void {
    const [reading, indexes, collecting] = [new Poll<Methods>(), new Poll<string>(), new Poll<Methods>()];
    const sharing = new Poll<boolean>();
    let byIndex: { record: HintRecord; hint: Hint<'scan'> } | undefined;
    for (const item of this.items.filter(({ target }) => target.has(scan.id))) {
      const { hint, record } = item;
      const isAlone = hint.relations.length === 1;
      if (hint.kind === 'gather') sharing.add(item, hint.methods !== Method.serial);
      if (hint.kind === 'gather') collecting.add(item, isAlone ? hint.methods : Method.serial);
      else if (hint.kind === 'partitionwise' && isAlone) reading.add(item, Method.append);
      else if (hint.kind === 'scan') reading.add(item, allowedBy(hint));
      else continue;
      record.meet(isAlone);
      if (hint.kind !== 'scan' || hint.indexes.length === 0) continue;
      indexes.add(item, JSON.stringify(hint.indexes));
      byIndex = { record, hint };
    }
    let wanted = reading.result();
    if (byIndex && wanted !== undefined) {
      const isAgreed = indexes.result() !== undefined;
      if (!isAgreed || !keepToIndex(scan, byIndex.hint, byIndex.record)) wanted = undefined;
    }
    const [isShared, collected] = [sharing.result(), collecting.result()];
    if (isShared === false) this.undivided = this.undivided.with(scan.id);
    scan.rel.forbidden = others(READING, wanted) | (isShared === undefined ? 0 : others(COLLECTING, collected));
  }
}

/** False if the table has no such index. */
function keepToIndex(scan: Scan, { indexes: [wanted] }: Hint<'scan'>, record: HintRecord): boolean {
  const { name, schema } = wanted;
  const kept = scan.indexes.find(
    ({ index }) => index.name === name && (schema ?? index.table.schema) === index.table.schema,
  );
  if (kept) for (const index of scan.indexes) index.isForbidden = index !== kept;
  else [record.isInapplicable, record.fault] = [true, missingIndex(scan, wanted)];
  return kept !== undefined;
}

/** Gathering and joining by partition are settled for a join as a whole, and each rules the other out around it. */
function forbiddenInJoin(rels: Relids, items: readonly Item[]): Methods {
  const [collecting, byPartition] = [new Poll<Methods>(), new Poll<boolean>()];
  for (const item of items) {
    const { hint, target, record } = item;
    const isExact = target.equals(rels);
    if (hint.kind === 'gather') {
      collecting.add(item, isExact ? hint.methods : Method.serial);
      if (hint.methods !== Method.serial && !rels.isSubsetOf(target)) byPartition.add(item, false);
    } else if (hint.kind === 'partitionwise') {
      byPartition.add(item, isExact);
      if (!target.isSubsetOf(rels)) collecting.add(item, Method.serial);
    } else continue;
    record.meet(isExact);
  }
  const isByPartition = byPartition.result();
  const joining = isByPartition === undefined ? 0 : isByPartition ? ANY_JOIN : Method.append;
  return joining | others(COLLECTING, collecting.result());
}

function forbiddenInPair(pair: JoinPair, items: readonly Item[]): Methods {
  const sides: Sides = { outer: pair.outer.baseRelids, inner: pair.inner.baseRelids, both: pair.joined.baseRelids };
  const [order, method, semi] = [new Poll<boolean>(), new Poll<Methods>(), new Poll<boolean>()];
  for (const item of items) {
    const { hint, target, record } = item;
    if (item.order !== null) {
      const ruling = ruleByOrder(item.order, sides);
      if (ruling !== 'open') order.add(item, ruling === 'asked');
      record.meet(ruling === 'asked' && target.isSubsetOf(sides.both));
    } else if (hint.kind === 'inner-side') {
      const ruling = ruleBySide(target, sides.inner, sides);
      if (ruling === 'asked') method.add(item, hint.methods);
      if (ruling === 'refused') order.add(item, false);
      record.meet(ruling === 'asked');
    } else if (hint.kind === 'semi-join') {
      const isDistinct = pair.isMadeDistinct(pair.outer) || pair.isMadeDistinct(pair.inner) || pair.role !== pair.type;
      const isOutside = pair.isMadeDistinct(pair.outer) || pair.role === 'unique-outer' || pair.type === 'right-semi';
      const ruling = ruleBySide(target, isOutside ? sides.outer : sides.inner, sides);
      if (ruling === 'refused') order.add(item, false);
      else if (ruling === 'asked' && pair.special.type !== 'semi') record.isInapplicable = true;
      else if (ruling === 'asked') semi.add(item, hint.makesDistinct === isDistinct);
      record.meet(target.equals(sides.outer) || target.equals(sides.inner));
    } else if (hint.kind === 'partitionwise' && !target.isSubsetOf(sides.outer) && !target.isSubsetOf(sides.inner)) {
      order.add(item, false);
    }
  }
  const [fitsOrder, wanted, fitsSemi] = [order.result(), method.result(), semi.result()];
  return fitsOrder === false || fitsSemi === false ? ANY_JOIN : others(ANY_JOIN, wanted);
}
