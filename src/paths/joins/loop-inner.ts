// In PostgreSQL: cost_rescan, in costsize.c.
import { materializeRun, memoizedRescan, rereadCost } from '../../cost/caching.js';
import type { Costing } from '../../cost/costing.js';
import type { Rescanned } from '../../cost/model.js';
import { type Clause, type ExprCost, NO_CLAUSES, withClause } from '../../jointree/clause.js';
import { Method } from '../../query/hints.js';
import { isTableFunction } from '../../query/properties.js';
import { clampRows, UNSET } from '../../support/arithmetic.js';
import { Relids } from '../../support/relids.js';
import type { Settings } from '../../support/settings.js';
import { type Path, PathNode } from '../path.js';
import { isEnforcedBy } from '../scans/index-matching.js';
import { movesInto } from '../scans/parameters.js';
import type { JoinPair } from './join-pair.js';
import { type CacheKeys, cacheKeysFor } from './memoize.js';
import { enforces } from './parameterized-joins.js';

/** Whether running the path again only rereads rows that it has stored. */
function storesItsRows({ kind, rel }: Path): boolean {
  const source = kind === 'scan' ? rel.scan?.entry.kind : null;
  return kind === 'materialize' || kind === 'sort' || source === 'function' || source === 'cte';
}

/** Whether the pair's nested loops may put a Materialize over the inner input's cheapest path. */
export function mayMaterialize(pair: JoinPair): boolean {
  const isAllowed = pair.level.settings.enable_material && pair.mayUse(Method.materializedLoop);
  return isAllowed && pair.mayWrapInner && !storesItsRows(pair.inner.cheapest);
}

/** A function's result and a hash table of one batch are kept for the next scan. JSON_TABLE and XMLTABLE start over. */
function keepsSetUp(path: Path): boolean {
  if (path.kind === 'hash-join') return !path.detail.spills;
  const entry = path.kind === 'scan' ? path.rel.scan?.entry : undefined;
  return entry?.kind === 'function' && !entry.calls.some(isTableFunction);
}

/** A choice of inner input for nested loops: a path as it is, materialized, or memoized. */
export class LoopInner implements Rescanned {
  startup: number;
  total: number;
  rows: number;
  width: number;
  rescanStartup = UNSET;
  rescanTotal = UNSET;
  /** What a loop over it adds to the cost of an outer path, up to rounding. It holds for one pair. */
  surcharge = UNSET;
  /** The parameters that the outer input does not supply. */
  stillNeeds = Relids.EMPTY;
  /** Whether the path tests all of the join's clauses as index conditions. */
  isLookUp = false;
  /** The same under a cache: undefined until asked for, null if there can be none. */
  memoized: LoopInner | null | undefined = undefined;
  private built: Path | null = null;

  constructor(
    readonly path: Path,
    /** The join's clauses without those that the path tests itself. */
    readonly clauses: readonly Clause[],
    readonly clauseCost: ExprCost,
    readonly isWrapped: boolean,
    readonly keys: CacheKeys | null,
  ) {
    this.startup = path.startup;
    this.total = path.total;
    this.rows = path.rows;
    this.width = path.width;
  }

  get isMaterialized(): boolean {
    return this.isWrapped && this.keys === null;
  }

  /** Costs it as the path itself, which each scan runs again, with or without its set-up. */
  rerun(keepsSetUp: boolean): this {
    const { startup, total } = this.readPath();
    this.rescanStartup = keepsSetUp ? 0 : startup;
    this.rescanTotal = keepsSetUp ? total - startup : total;
    return this;
  }

  /** Costs it as the path under a Materialize. */
  storeRows(settings: Settings): this {
    const path = this.readPath();
    this.total = path.startup + materializeRun(settings, path);
    this.rescanStartup = 0;
    this.rescanTotal = rereadCost(settings, path, settings.cpu_operator_cost);
    return this;
  }

  /** A cache's rescans depend on how often it is called. */
  expectCalls(costing: Costing, outer: Path): void {
    const { keys } = this;
    if (keys === null) return;
    const calls = clampRows(outer.rows);
    memoizedRescan(this, costing, this.path, keys.width, calls, Math.min(keys.distinct, calls));
  }

  /** The path with its Materialize or Memoize, which is made only for a join that is kept. */
  build(): Path {
    return this.isWrapped ? (this.built ??= this.wrap()) : this.path;
  }

  private readPath(): Path {
    const { path } = this;
    this.startup = path.startup;
    this.total = path.total;
    this.rows = path.rows;
    this.width = path.width;
    return path;
  }

  private wrap(): Path {
    const { path, keys } = this;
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
    return top as Path;
  }
}

export function plainInner(pair: JoinPair, path: Path, stillNeeds: Relids): LoopInner {
  const { settings } = pair.level;
  const clauses = stillNeeds === path.needs ? pair.condition.clauses : untested(pair, path);
  const inner = new LoopInner(path, clauses, pair.costOf(clauses), false, null);
  const isCte = path.kind === 'scan' && path.rel.scan?.entry.kind === 'cte';
  inner.stillNeeds = stillNeeds;
  inner.isLookUp = clauses.length === 0 && isIndexLookUp(pair, path);
  inner.rerun(isCte || keepsSetUp(path));
  if (isCte) inner.rescanTotal = rereadCost(settings, path, settings.cpu_tuple_cost);
  return inner;
}

export function materializedInner({ level: { settings }, condition }: JoinPair, path: Path): LoopInner {
  const inner = new LoopInner(path, condition.clauses, condition.cost, true, null);
  inner.stillNeeds = path.needs;
  return inner.storeRows(settings);
}

export function memoizedInner(pair: JoinPair, { path, clauses, clauseCost, stillNeeds }: LoopInner): LoopInner | null {
  const keys = cacheKeysFor(pair, path);
  if (keys === null) return null;
  const inner = new LoopInner(path, clauses, clauseCost, true, keys);
  inner.stillNeeds = stillNeeds;
  inner.startup += pair.level.settings.cpu_tuple_cost;
  inner.total += pair.level.settings.cpu_tuple_cost;
  return inner;
}

/** The choices that need nothing beyond the outer input, for one condition and one inner relation. */
export class LoopInners {
  /** By position among the `candidates`, as far as they have come up. */
  readonly plain: (LoopInner | null)[];
  materialized: LoopInner | null = null;

  constructor(
    readonly candidates: readonly Path[],
    readonly innerUnique: boolean,
  ) {
    this.plain = candidates.length === 1 ? [null] : candidates.map(() => null);
  }
}

export function loopInnersOf({ condition, inner: { candidates }, innerUnique }: JoinPair): LoopInners {
  const known = condition.loopInners;
  if (known !== null && known.candidates === candidates && known.innerUnique === innerUnique) return known;
  const fresh = new LoopInners(candidates, innerUnique);
  // A join seldom comes up again as the inner input of one condition, and would only be kept from being collected.
  return candidates[0].rel.scan === null ? fresh : (condition.loopInners = fresh);
}

/** The clauses that a parameterized inner path does not test itself. */
function untested({ condition: { clauses }, level }: JoinPair, inner: Path): readonly Clause[] {
  if (!level.profile.tracksNulledColumns) return unmovable(clauses, inner);
  let left = NO_CLAUSES;
  for (const clause of clauses) if (!enforces(inner, clause.serial)) left = withClause(left, clause);
  return left.length === clauses.length ? clauses : left;
}

/** The same without a record of what it tests: those that it could not have. */
function unmovable(clauses: readonly Clause[], inner: Path): readonly Clause[] {
  const { topRelids } = inner.rel;
  const available = topRelids.union(inner.rel.relids).union(inner.needs);
  const isTested = (clause: Clause): boolean =>
    enforces(inner, clause.serial) || (clause.derivedFrom !== null && movesInto(clause, inner.rel.relids, available));
  return clauses.filter((clause) => !isTested(clause));
}

/** Whether the inner path tests all of the join's clauses as index conditions. */
function isIndexLookUp({ joined }: JoinPair, inner: Path): boolean {
  const scan = inner.kind === 'bitmap-scan' ? inner.detail.bitmap : inner;
  if (scan.kind !== 'index-scan' || inner.parameterization === null) return false;
  let found = false;
  for (const clause of inner.parameterization.clauses) {
    if (!movesInto(clause, inner.rel.relids, joined.relids)) continue;
    if (!isEnforcedBy(clause, scan.detail.clauses)) return false;
    found = true;
  }
  return found;
}
