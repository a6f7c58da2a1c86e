// In PostgreSQL: cost_rescan, in costsize.c.
import { isTableFunction } from '../../query/properties.js';
import { materializeRun, memoizedRescan, rereadCost } from '../../cost/caching.js';
import type { Costing } from '../../cost/costing.js';
import type { Rescanned } from '../../cost/model.js';
import { NO_CLAUSES } from '../../jointree/clause.js';
import type { Clause } from '../../jointree/clause.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { Relids } from '../../support/relids.js';
import type { Settings } from '../../support/settings.js';
import { PathNode } from '../path.js';
import type { Path } from '../path.js';
import type { CacheKeys } from './memoize.js';

/** Whether running the path again only rereads rows that it has stored. */
export function storesItsRows({ kind, rel }: Path): boolean {
  const source = kind === 'scan' ? rel.scan?.entry.kind : null;
  return kind === 'materialize' || kind === 'sort' || source === 'function' || source === 'cte';
}

/** A function's result and a hash table of one batch are kept for the next scan. JSON_TABLE and XMLTABLE start over. */
function keepsSetUp(path: Path): boolean {
  if (path.kind === 'hash-join') return !path.detail.spills;
  const entry = path.kind === 'scan' ? path.rel.scan?.entry : undefined;
  return entry?.kind === 'function' && !entry.calls.some(isTableFunction);
}

/**
 * A choice of inner input for the nested loops of one pair: a path as it is, materialized, or memoized. These objects
 * are reused from pair to pair, and the node on top is built only for a join that is kept.
 */
export class LoopInner implements Rescanned {
  startup = UNSET;
  total = UNSET;
  rows = UNSET;
  width = 0;
  rescanStartup = UNSET;
  rescanTotal = UNSET;
  disabled = 0;
  /** The parameters that the outer input does not supply. */
  stillNeeds = Relids.EMPTY;
  /** The join's clauses without those that the path tests itself. */
  clauses = NO_CLAUSES;
  isWrapped = false;
  private keys: CacheKeys | null = null;
  private calls = UNSET;
  private built: Path | null = null;

  constructor(public path: Path) {}

  get isMaterialized(): boolean {
    return this.isWrapped && this.keys === null;
  }

  /** One of the three `set` methods must follow. */
  reset(path: Path, clauses: readonly Clause[]): void {
    this.path = path;
    this.startup = path.startup;
    this.total = path.total;
    this.rows = path.rows;
    this.width = path.width;
    this.disabled = path.disabled;
    this.clauses = clauses;
    this.isWrapped = false;
    this.keys = null;
    this.built = null;
  }

  setPlain(settings: Settings, stillNeeds: Relids): void {
    const { path } = this;
    this.stillNeeds = stillNeeds;
    const isCte = path.kind === 'scan' && path.rel.scan?.entry.kind === 'cte';
    const startsOver = !isCte && !keepsSetUp(path);
    this.rescanStartup = startsOver ? path.startup : 0;
    this.rescanTotal = isCte
      ? rereadCost(settings, path, settings.cpu_tuple_cost)
      : path.total - (startsOver ? 0 : path.startup);
  }

  setMaterialized(settings: Settings): void {
    const { path } = this;
    this.stillNeeds = path.needs;
    this.isWrapped = true;
    this.total = path.startup + materializeRun(settings, path);
    this.rescanStartup = 0;
    this.rescanTotal = rereadCost(settings, path, settings.cpu_operator_cost);
  }

  /** Its rescans are costed by `expectCalls`. */
  setMemoized(settings: Settings, stillNeeds: Relids, keys: CacheKeys): void {
    this.stillNeeds = stillNeeds;
    this.isWrapped = true;
    this.keys = keys;
    this.startup += settings.cpu_tuple_cost;
    this.total += settings.cpu_tuple_cost;
    this.calls = -1;
  }

  expectCalls(costing: Costing, outer: Path): void {
    const { keys } = this;
    if (keys === null || this.calls === outer.rows) return;
    this.calls = outer.rows;
    const calls = clampRows(outer.rows);
    memoizedRescan(this, costing, this.path, keys.width, calls, Math.min(keys.distinct, calls));
  }

  /** The path with its Materialize or Memoize. */
  build(): Path {
    const { path, keys } = this;
    if (!this.isWrapped) return path;
    if (this.built !== null) return this.built;
    const top = new PathNode(
      keys === null ? 'materialize' : 'memoize',
      path.rel,
      keys,
      this.startup,
      this.total,
      path.rows,
    );
    top.input = path;
    top.ordering = path.ordering;
    top.disabled = path.disabled;
    top.parallelSafe = path.parallelSafe;
    top.parameterize(path.parameterization);
    return (this.built = top as Path);
  }
}
