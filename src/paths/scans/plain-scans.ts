// Relations that can be read in only one way, and the sequential scan of a table.
// In PostgreSQL: set_plain_rel_pathlist, in allpaths.c.
import { disabledCount, penaltyFor } from '../../cost/costing.js';
import { costOfExprs } from '../../cost/expression.js';
import { FREE } from '../../cost/model.js';
import { parallelDivisor, plannedWorkers } from '../../cost/parallel.js';
import { scanCost } from '../../cost/scan.js';
import { setReturningRows } from '../../estimate/sizes.js';
import { Method } from '../../query/hints.js';
import type { CteEntry, FunctionEntry, TableSample } from '../../query/query.js';
import { foldForEstimate } from '../../rewrite/folding/fold.js';
import { clampRows } from '../../support/arithmetic.js';
import { Types } from '../../types/builtin.js';
import type { PlannerLevel } from '../level.js';
import { addPartialPath, addPath } from '../pareto.js';
import { UNORDERED, makePath } from '../path.js';
import type { Ordering, Path } from '../path.js';
import { exprsOf } from '../projection.js';
import type { Scan } from '../scan.js';
import { filterCostOf, parameterizeScan } from './parameters.js';
import { orderingSeenFromOutside } from './subquery-scans.js';

/** Rows or milliseconds. */
const DEFAULT_SAMPLE_AMOUNT = 1000;
const DEFAULT_SAMPLE_FRACTION = Math.fround(0.1);

interface Source {
  readonly startup?: number;
  readonly io?: number;
  readonly perTuple?: number;
  readonly ordering?: Ordering;
  readonly workers?: number;
  readonly isEnabled?: boolean;
}

function scanPath(level: PlannerLevel, scan: Scan, source: Source, outer = scan.rel.lateral): Path {
  const { io = 0, perTuple = 0, workers = 0 } = source;
  const isEnabled = source.isEnabled ?? scan.rel.allows(0, workers);
  const startup = (source.startup ?? 0) + penaltyFor(level, isEnabled);
  const { rel } = scan;
  const parameterization = parameterizeScan(level, scan, outer);
  const rows = parameterization?.rows ?? rel.rows;
  const divisor = workers > 0 ? parallelDivisor(level.settings, workers) : 1;
  const filter = filterCostOf(level, scan, parameterization);
  // PostgreSQL charges nothing for what the one row of an empty FROM computes.
  const output = scan.entry.kind === 'result' ? FREE : rel.output.cost;
  const work = { startup, io, isSequential: true, tuplesRead: scan.tuples, perTuple, filter, rows, output, divisor };
  const cost = scanCost(level.settings, work);
  return makePath('scan', rel, null, {
    startup: cost.startup,
    total: cost.total,
    rows: workers > 0 ? clampRows(rows / divisor) : rows,
    ordering: source.ordering,
    parameterization,
    disabled: disabledCount(level, isEnabled),
    workers,
    parallelAware: workers > 0,
  });
}

export function sequentialScan(level: PlannerLevel, scan: Scan, outer = scan.rel.lateral, workers = 0): Path {
  const { seq_page_cost, enable_seqscan } = scan.readingSettings(level.settings);
  const isEnabled = enable_seqscan && scan.rel.allows(Method.seqScan, workers);
  return scanPath(level, scan, { io: seq_page_cost * scan.pages, workers, isEnabled }, outer);
}

export function addSequentialScans(level: PlannerLevel, scan: Scan): void {
  const { rel } = scan;
  addPath(rel, sequentialScan(level, scan));
  const workers = rel.parallelSafe && rel.lateral.isEmpty ? plannedWorkers(level.settings, scan, scan.pages, null) : 0;
  if (workers > 0) addPartialPath(rel, sequentialScan(level, scan, rel.lateral, workers));
}

/** Shrinks a sampled table to the part that is read. */
export function applySample({ statement }: PlannerLevel, scan: Scan, { method, percent }: TableSample): void {
  const known = foldForEstimate(percent, statement);
  const value = known.kind === 'const' && typeof known.value === 'number' ? known.value : NaN;
  if (method === 'system_rows' || method === 'system_time') {
    const amount = value >= 0 ? value : DEFAULT_SAMPLE_AMOUNT;
    const { pages, tuples } = scan;
    const density = tuples > 0 && pages > 0 ? tuples / pages : 1;
    const rows = clampRows(Math.min(amount, Math.trunc(tuples)));
    // A millisecond is taken to buy one unit of cost.
    const wanted = method === 'system_rows' ? rows / density : amount / (statement.settings.random_page_cost || 1);
    scan.pages = clampRows(Math.min(pages, wanted));
    scan.tuples = method === 'system_rows' ? rows : clampRows(Math.min(tuples, scan.pages * density));
    return;
  }
  const fraction = value >= 0 && value <= 100 ? Math.fround(value / 100) : DEFAULT_SAMPLE_FRACTION;
  if (method === 'system') scan.pages = clampRows(Math.fround(scan.pages * fraction));
  scan.tuples = clampRows(scan.tuples * fraction);
}

/** The rows that a function, VALUES list, CTE or empty FROM yields before any condition. */
export function tuplesOfSource(level: PlannerLevel, { entry, id }: Scan): number {
  switch (entry.kind) {
    case 'function':
      return Math.max(...entry.calls.map((call) => setReturningRows(level, call)));
    case 'values':
      return entry.rows.length;
    case 'cte':
      if (entry.selfReference)
        return clampRows(level.settings.recursive_worktable_factor * level.context.seedRows(entry.cte));
      return level.context.cte(entry.cte).path.rows;
    case 'result':
      return 1;
    default:
      throw new Error(`relation ${id} is a ${entry.kind}`);
  }
}

/** The one path of a relation that is neither a whole table nor a subquery. */
export function sourceScan(level: PlannerLevel, scan: Scan, outer = scan.rel.lateral): Path {
  return scanPath(level, scan, describeSource(level, scan), outer);
}

function describeSource(level: PlannerLevel, scan: Scan): Source {
  const settings = scan.readingSettings(level.settings);
  const { entry } = scan;
  switch (entry.kind) {
    case 'table':
      return {
        io:
          scan.pages * (entry.sample?.method.startsWith('system') ? settings.random_page_cost : settings.seq_page_cost),
      };
    case 'function': {
      // A function runs to its end before the first row is returned.
      const { startup, perRow } = costOfExprs(level, entry.calls);
      return { startup: startup + perRow, ordering: ordinalityOrder(level, scan, entry) };
    }
    case 'values':
      return { perTuple: settings.cpu_operator_cost };
    case 'cte':
      return { perTuple: settings.cpu_tuple_cost, ordering: cteOrder(level, scan, entry) };
    default:
      return {};
  }
}

function cteOrder(level: PlannerLevel, scan: Scan, { selfReference, cte }: CteEntry): Ordering {
  return selfReference || !level.profile.seesThroughCtes
    ? UNORDERED
    : orderingSeenFromOutside(level, scan, level.context.cte(cte).path);
}

function ordinalityOrder(
  { graph, statement }: PlannerLevel,
  scan: Scan,
  { ordinality, columns }: FunctionEntry,
): Ordering {
  const counter = exprsOf(scan.rel.output).find(
    (e) => e.kind === 'column' && e.rel === scan.id && e.column === columns.length,
  );
  const families = statement.catalog.types.sortOperators(Types.int8).equal?.equalityFamilies;
  if (!ordinality || !counter || !families) return UNORDERED;
  const values = graph.equivalences.lookUp(
    counter,
    { families, type: Types.int8, collation: null },
    0,
    scan.rel.relids,
  );
  return values ? [values.pathkey(families[0], false, false)] : UNORDERED;
}
