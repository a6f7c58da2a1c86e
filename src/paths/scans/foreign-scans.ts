// Foreign tables, as postgres_fdw plans them from local statistics (postgresGetForeignRelSize and its paths).
import type { Table } from '../../catalog/model.js';
import type { ForeignSource } from '../../catalog/storage-format.js';
import { scanCost } from '../../cost/scan.js';
import { selectivityOfAll } from '../../estimate/selectivity.js';
import type { Clause } from '../../jointree/clause.js';
import type { RangeEntry } from '../../query/query.js';
import { clampRows, PAGE_BYTES } from '../../support/arithmetic.js';
import type { PlannerLevel } from '../level.js';
import { addPath } from '../pareto.js';
import { makePath, type Ordering, UNORDERED } from '../path.js';
import type { Scan } from '../scan.js';
import { parameterizeScan } from './parameters.js';
import { hasRemoteCollation, isShippable } from './shippable.js';
import { estimateScanSize } from './widths.js';

const UNANALYZED_PAGES = 10;
const ROW_HEADER_BYTES = 24;
const STARTUP_COST = 100;
const TUPLE_COST = { dear: 0.2, cheap: 0.01 };
/** A sort on the other server is taken to add a fifth. */
const SORT_FACTOR = 1.2;

/** Its wrapper is taken to be postgres_fdw unless the catalog names another. */
function isPostgres({ wrapper = 'postgres_fdw' }: ForeignSource): boolean {
  return wrapper === 'postgres_fdw';
}

export function foreignSourceOf(entry: RangeEntry): ForeignSource | null {
  return entry.kind === 'table' ? entry.table.foreign : null;
}

/** The conditions that are tested on the rows after they have come over. */
export function localClauses({ id }: Scan, source: ForeignSource, clauses: readonly Clause[]): Clause[] {
  return clauses.filter(({ expr }) => !isPostgres(source) || !isShippable(expr, id, source));
}

export function estimateForeignSize(level: PlannerLevel, scan: Scan, { reltuples, relpages }: Table): void {
  scan.pages = reltuples < 0 ? UNANALYZED_PAGES : relpages;
  scan.tuples = Math.max(reltuples, 0);
  estimateScanSize(level, scan);
  if (reltuples >= 0) return;
  scan.tuples = Math.floor((scan.pages * PAGE_BYTES) / (scan.rel.output.width + ROW_HEADER_BYTES));
  estimateScanSize(level, scan);
}

/** What the server may do that is not modelled here. */
function unmodelled({ query, graph, allScans }: PlannerLevel, scan: Scan, source: ForeignSource): string | undefined {
  if (!isPostgres(source)) return `its wrapper, ${source.wrapper}, has estimates of its own`;
  if (source.use_remote_estimate) return 'use_remote_estimate takes them from the other server';
  if (source.async_capable && scan.isChild) return 'it may be scanned asynchronously';
  const { top } = scan.relation;
  if (query.modification?.rel === top.id) return 'the write may be sent to the other server as a whole';
  const sharesServer = (other: Scan): boolean =>
    other.relation.top !== top && foreignSourceOf(other.entry)?.server === source.server;
  if (allScans.some(sharesServer)) return 'a join may be sent to the other server';
  if (graph.relations.length > 1) return undefined;
  if (query.hasAggregates || query.groupBy.length > 0) return 'the grouping may be sent to the other server';
  const isCut = query.limit !== null || query.offset !== null || query.locks.length > 0;
  return isCut && !scan.isChild ? 'LIMIT, OFFSET or locking may be sent to the other server' : undefined;
}

function canSortRemotely({ rel, id }: Scan, source: ForeignSource, ordering: Ordering): boolean {
  return ordering.every(({ values }) =>
    values
      .membersFor(rel.relids)
      .some(
        ({ expr, relids }) =>
          relids.equals(rel.relids) && isShippable(expr, id, source) && hasRemoteCollation(expr, values.collation, id),
      ),
  );
}

export function addForeignScans(level: PlannerLevel, scan: Scan, table: Table, source: ForeignSource): void {
  const { settings, profile, goal } = level;
  const { rel, tuples } = scan;
  const reason = unmodelled(level, scan, source);
  if (reason) level.statement.warn(`foreign table ${table.name} is scanned at default estimates, but ${reason}`);

  const work = { startup: 0, io: settings.seq_page_cost * scan.pages, tuplesRead: tuples, perTuple: 0, divisor: 1 };
  const remote = scanCost(settings, { ...work, filter: scan.filterCost, rows: rel.rows, output: rel.output.cost });
  const kept = selectivityOfAll(level, localClauses(scan, source, scan.relation.restrictions), scan.id);
  const fetched = Math.min(clampRows(rel.rows / kept), tuples);
  const { fdw_startup_cost: opening = STARTUP_COST } = source;
  const { fdw_tuple_cost: perRow = profile.chargesMoreForForeignRows ? TUPLE_COST.dear : TUPLE_COST.cheap } = source;
  const offer = (ordering: Ordering, factor: number): void => {
    const startup = remote.startup * factor + opening;
    const total = remote.total * factor + opening + perRow * fetched + settings.cpu_tuple_cost * fetched;
    const parameterization = parameterizeScan(level, scan, rel.lateral);
    addPath(rel, makePath('scan', rel, null, { startup, total, rows: rel.rows, ordering, parameterization }));
  };
  offer(UNORDERED, 1);
  if (goal.order.length > 0 && isPostgres(source) && canSortRemotely(scan, source, goal.order))
    offer(goal.order, SORT_FACTOR);
  scan.tuples = Math.max(tuples, rel.rows);
}
