// pg_hint_plan's hints for tables (pg_hint_plan_set_rel_pathlist). It throws a table's paths away and builds them anew
// under other settings, and it takes indexes from the planner for good, with what they prove about uniqueness.
import type { Index } from '../../catalog/model.js';
import { addGatherPaths } from '../../paths/gather.js';
import type { PlannerLevel } from '../../paths/level.js';
import type { Path } from '../../paths/path.js';
import type { Scan } from '../../paths/scan.js';
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { type Hint, type HintKind, Method } from '../../query/hints.js';
import { compileRegex } from '../../support/regex.js';
import type { Settings } from '../../support/settings.js';
import { hintSupportOf } from '../../support/hint-extensions.js';
import type { HintRecord, Ledger } from '../ledger.js';
import { namedAncestor } from '../names.js';
import { missingIndex } from './missing-index.js';
import { type Switches, switchedBy, under } from './switches.js';

interface Found<Kind extends HintKind> {
  readonly record: HintRecord;
  readonly hint: Hint<Kind>;
}

const SCAN_SWITCHES: Switches = [
  ['enable_seqscan', Method.seqScan],
  ['enable_indexscan', Method.indexScan],
  ['enable_indexonlyscan', Method.indexOnlyScan],
  ['enable_bitmapscan', Method.bitmapScan],
  ['enable_tidscan', Method.tidScan],
];

const FREE_WORKERS: Partial<Settings> = {
  parallel_tuple_cost: 0,
  parallel_setup_cost: 0,
  min_parallel_table_scan_size: 0,
  min_parallel_index_scan_size: 0,
};

function definitionOf({ method, unique, columns, where }: Index): string {
  const keys = columns.map((key) => [key.column?.name ?? key.expression, key.descending, key.nullsFirst, key.opclass]);
  return JSON.stringify([method, unique, keys, where]);
}

/** A partition's index also answers to the name of its parent's. */
export function isIndexOf(hint: Hint<'scan' | 'hide-indexes'>, { relation }: Scan, index: Index): boolean {
  const { entry } = namedAncestor(relation);
  const inherited = entry.kind === 'table' && entry.id !== relation.id ? entry.table.indexes : [];
  return hint.indexes.some(({ name }) => {
    if (inherited.some((other) => other.name === name && definitionOf(other) === definitionOf(index))) return true;
    if (hint.kind !== 'scan' || !hint.arePatterns) return name === index.name;
    return compileRegex(name, { ignoreCase: false, asciiOnly: false })?.test(index.name) ?? false;
  });
}

function makeFree(paths: readonly Path[], workers: number | null): void {
  for (const path of paths)
    Object.assign(path, { startup: 0, total: 0, disabled: 0, workers: workers ?? path.workers });
}

export class CommentScans {
  constructor(
    private readonly level: PlannerLevel,
    private readonly ledger: Ledger,
  ) {
    for (const scan of level.allScans) {
      const hidden = this.find('hide-indexes', scan);
      if (hidden && !scan.hasChildren) this.hideIndexes(scan, hidden);
    }
  }

  plan(scan: Scan, addPaths: () => void): void {
    const { entry, rel } = scan;
    addPaths();
    if (entry.kind === 'append') return this.favourParallelAppend(scan);
    if (entry.kind !== 'table' || entry.table.foreign || entry.sample || !rel.lateral.isEmpty || rel.isEmpty) return;
    const parallel = rel.parallelSafe ? this.find('workers', scan) : undefined;
    if (parallel && !scan.hasChildren) this.bind(parallel, scan);
    if (!scan.hasChildren) return this.planAgain(scan, addPaths, parallel?.hint);
    if (!parallel?.hint.isForced) return;
    if (parallel.hint.workers === 0) return void (rel.partialPaths = []);
    makeFree(rel.partialPaths, parallel.hint.workers);
    this.disable(rel.paths);
  }

  private planAgain(scan: Scan, addPaths: () => void, parallel: Hint<'workers'> | undefined): void {
    const { level } = this;
    const { rel } = scan;
    const found = this.find('scan', scan);
    if (found) this.bind(found, scan);
    const method = found && this.restrictIndexes(scan, found) ? found.hint : undefined;
    if (!method && !parallel) return;
    const changes: Partial<Settings> = {
      ...(method && switchedBy(method, SCAN_SWITCHES, level.settings)),
      ...(method?.methods === Method.indexOnlyScan && !method.isBan && { enable_indexscan: true }),
      ...(parallel && { max_parallel_workers_per_gather: parallel.workers }),
      ...(parallel?.isForced && parallel.workers > 0 && FREE_WORKERS),
    };
    [rel.paths, rel.partialPaths] = [[], []];
    under(level, changes, () => {
      addPaths();
      if (!parallel?.workers) return;
      makeFree(rel.partialPaths, parallel.isForced ? parallel.workers : null);
      if (!scan.isChild && !rel.relids.equals(level.graph.allRels)) addGatherPaths(level, rel);
    });
  }

  /** A child is also known by its table's own name, which goes first. */
  private find<Kind extends 'scan' | 'workers' | 'hide-indexes'>(kind: Kind, scan: Scan): Found<Kind> | undefined {
    const { entry, relation } = scan;
    if (entry.kind !== 'table') return undefined;
    for (const alias of [scan.isChild ? entry.table.name : [], namedAncestor(relation).entry.alias].flat()) {
      const record = this.ledger.records.find(({ hint }) => hint.kind === kind && hint.relations[0].alias === alias);
      if (record) return { record, hint: record.hint as Hint<Kind> };
    }
    return undefined;
  }

  private bind({ record }: { record: HintRecord }, { id }: Scan): void {
    record.bindings.push({ level: this.level, ids: [id] });
  }

  /** False if the hint is given up. */
  private restrictIndexes(scan: Scan, { hint, record }: Found<'scan'>): boolean {
    if (!hint.isBan && hint.methods & (Method.seqScan | Method.tidScan)) scan.keepIndexes([]);
    if (hint.indexes.length === 0) return true;
    const kept = scan.indexes.filter(({ index }) => isIndexOf(hint, scan, index));
    if (kept.length === 0) {
      record.fault = hint.arePatterns ? 'no index has such a name' : missingIndex(scan, hint.indexes[0]);
      if (hintSupportOf(this.level.profile.version).skipsHintOnMissingIndexes) return false;
    }
    scan.keepIndexes(kept);
    return true;
  }

  private hideIndexes(scan: Scan, found: Found<'hide-indexes'>): void {
    const kept = scan.indexes.filter(({ index }) => !isIndexOf(found.hint, scan, index));
    this.bind(found, scan);
    if (kept.length === scan.indexes.length) found.record.fault = missingIndex(scan, found.hint.indexes[0]);
    scan.keepIndexes(kept);
  }

  /** Any hint at all makes a UNION ALL parallel, if it can be. */
  private favourParallelAppend({ rel }: Scan): void {
    for (const path of rel.partialPaths) {
      if (path.kind !== 'append') continue;
      const shared = path.detail.members.filter(({ parallelAware }) => parallelAware);
      path.workers = Math.max(path.workers, ...shared.map(({ workers }) => workers));
    }
    if (rel.partialPaths.some(({ kind }) => kind === 'append')) this.disable(rel.paths);
  }

  private disable(paths: readonly Path[]): void {
    const penalty = penaltyFor(this.level, false);
    for (const path of paths) {
      path.disabled ||= disabledCount(this.level, false);
      if (path.startup < penalty) [path.startup, path.total] = [path.startup + penalty, path.total + penalty];
    }
  }
}
