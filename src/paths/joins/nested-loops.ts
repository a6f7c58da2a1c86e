import { rereadCost } from '../../cost/caching.js';
import type { Cost } from '../../cost/model.js';
import { addEarlyStoppingScans, finishJoin, startNestedLoop } from '../../cost/nested-loop.js';
import type { Level } from '../level.js';
import type { Ordering, Path } from '../path.js';
import type { JoinDetail, MemoizeDetail } from '../path-details.js';
import { isEnforcedBy } from '../scans/index-matching.js';
import { movesInto } from '../scans/parameters.js';
import { materialized } from '../steps.js';
import type { JoinPair } from './join-pair.js';
import { memoizeKeys, memoized } from './memoize.js';
import { enforces } from './parameterized-joins.js';

/** An inner path with what a nested loop needs to know of it, whatever the outer path. */
interface InnerOption {
  readonly path: Path;
  /** Without the clauses that the path tests itself; null until needed. */
  detail: JoinDetail | null;
  readonly cacheKeys: MemoizeDetail | null;
  /** The path behind a cache, for the latest number of outer rows. */
  cached: InnerOption | null;
  cachedFor: number;
}

function optionFor(path: Path, cacheKeys: MemoizeDetail | null): InnerOption {
  return { path, detail: null, cacheKeys, cached: null, cachedFor: -1 };
}

/** Whether running the path again only rereads rows that it has stored. */
export function storesItsRows({ kind, rel }: Path): boolean {
  const source = kind === 'scan' ? rel.scan?.entry.kind : null;
  return kind === 'materialize' || kind === 'sort' || source === 'function' || source === 'cte';
}

function isTableFunction({ rel }: Path): boolean {
  const entry = rel.scan?.entry;
  return (
    entry?.kind === 'function' && entry.calls.some((call) => call.kind === 'call' && call.fn.name === 'json_table')
  );
}

function rescanCost({ settings }: Level, path: Path): Cost {
  const source = path.kind === 'scan' ? path.rel.scan?.entry.kind : null;
  if (path.kind === 'materialize' || path.kind === 'sort')
    return rereadCost(settings, path, settings.cpu_operator_cost);
  if (source === 'cte') return rereadCost(settings, path, settings.cpu_tuple_cost);
  // A function's result and a hash table of one batch are kept.
  const keepsSetUp =
    (source === 'function' && !isTableFunction(path)) || (path.kind === 'hash-join' && !path.detail.spills);
  return keepsSetUp ? { startup: 0, total: path.total - path.startup } : { startup: path.startup, total: path.total };
}

/** The nested loops of one pair. */
export class NestedLoops {
  private readonly options: InnerOption[] = [];

  constructor(private readonly pair: JoinPair) {
    const { inner, outer, level } = pair;
    const isIndependent = !inner.cheapest.needs.overlaps(outer.relids);
    if (pair.role === 'unique-inner') {
      if (isIndependent) this.options.push(optionFor(pair.cheapestInner(), null));
      return;
    }
    for (const path of inner.candidates) this.options.push(optionFor(path, memoizeKeys(pair, path)));
    if (level.settings.enable_material && isIndependent && !storesItsRows(inner.cheapest)) {
      this.options.push(optionFor((inner.cheapest.materialized ??= materialized(level, inner.cheapest)), null));
    }
  }

  offer(outer: Path, ordering: Ordering, isPartial: boolean): void {
    for (const option of this.options) {
      if (isPartial && !option.path.parallelSafe) continue;
      this.tryWith(outer, option, ordering, isPartial);
      if (option.cacheKeys === null) continue;
      if (option.cached === null || option.cachedFor !== outer.rows) {
        option.cached = optionFor(memoized(this.pair.level, option.path, option.cacheKeys, outer.rows), null);
        option.cachedFor = outer.rows;
      }
      this.tryWith(outer, option.cached, ordering, isPartial);
    }
  }

  private tryWith(outer: Path, option: InnerOption, ordering: Ordering, isPartial: boolean): void {
    const { pair } = this;
    const { level, firstMatch } = pair;
    const inner = option.path;
    const isDriven = inner.needs.overlaps(pair.outer.relids);
    const stillNeeded = inner.needs.minus(pair.outer.relids);
    const needs = outer.needs.union(stillNeeded);
    if (
      isPartial
        ? !needs.isEmpty
        : !pair.mayNeed(needs, outer, inner) && !this.isStarJoin(outer, inner, isDriven && !stillNeeded.isEmpty)
    )
      return;

    const cost = pair.bench.nestedLoop;
    const rescan = (inner.rescan ??= rescanCost(level, inner));
    startNestedLoop(cost, outer, inner, rescan, firstMatch !== null);
    const disabled = outer.disabled + inner.disabled + (level.settings.enable_nestloop ? 0 : 1);
    if (!pair.consider(cost, disabled, ordering, needs, isPartial)) return;

    option.detail ??= isDriven
      ? { ...pair.detail, clauses: pair.clauses.filter(({ serial }) => !enforces(inner, serial)) }
      : pair.detail;
    pair.setInputs(outer, inner, option.detail, isPartial);
    const detail = pair.candidateDetail;
    const pairs =
      firstMatch === null
        ? (outer.rows <= 0 ? 1 : outer.rows) * (inner.rows <= 0 ? 1 : inner.rows)
        : addEarlyStoppingScans(
            cost,
            outer,
            inner,
            rescan,
            firstMatch,
            detail.clauses.length === 0 && this.isIndexLookUp(inner),
          );
    const filter = pair.costOf(detail);
    finishJoin(cost, level.settings, pairs, filter.startup, filter.perRow, pair.candidateRows, pair.joined.output.cost);
    if (pair.admits(cost, isPartial)) pair.keep('nested-loop', detail, isPartial);
  }

  /** A fact table's index may want keys from several dimensions, which then come from a stack of nested loops. */
  private isStarJoin(outer: Path, inner: Path, isPartlyDriven: boolean): boolean {
    const { id } = this.pair.special;
    return isPartlyDriven && !(id !== 0 && (outer.needs.has(id) || inner.needs.has(id)));
  }

  /** Whether the inner path tests all of the join's clauses as index conditions. */
  private isIndexLookUp(inner: Path): boolean {
    const scan = inner.kind === 'bitmap-scan' ? inner.detail.bitmap : inner;
    if (scan.kind !== 'index-scan' || inner.parameterization === null) return false;
    let found = false;
    for (const clause of inner.parameterization.clauses) {
      if (!movesInto(clause, inner.rel.relids, this.pair.joined.relids)) continue;
      if (!isEnforcedBy(clause, scan.detail.clauses)) return false;
      found = true;
    }
    return found;
  }
}
