// All members of an Append must take the same parameters, even those that have no index to use them with.
// In PostgreSQL: reparameterize_path, in pathnode.c.
import type { Relids } from '../../support/relids.js';
import type { PlannerLevel } from '../level.js';
import { inputOf, type Parameterization, type Path, UNORDERED } from '../path.js';
import { bestPath, compareTotal, type Rel } from '../rel.js';
import type { Scan } from '../scan.js';
import { appended } from './append.js';
import { bitmapScan } from './bitmap-scans.js';
import { foreignSourceOf } from './foreign-scans.js';
import { indexPaths } from './index-scans.js';
import { parameterizeScan } from './parameters.js';
import { sequentialScan, sourceScan } from './plain-scans.js';
import { subqueryScan } from './subquery-scans.js';

/** The members test the clauses. Only the topmost parent lists them too, for a Memoize above it. */
export function parameterizeAppend(level: PlannerLevel, { scan }: Rel, outer: Relids): Parameterization | null {
  const namesClauses = scan !== null && !scan.isChild && (level.profile.memoizesUnions || isPartitioned(scan));
  return namesClauses ? parameterizeScan(level, scan, outer) : { outer, rows: 0, clauses: [] };
}

function isPartitioned({ entry }: Scan): boolean {
  return entry.kind === 'table' && entry.table.partitionBy !== null;
}

/** The cheapest path of a child that takes values from exactly `outer`. */
export function cheapestNeeding(level: PlannerLevel, child: Rel, outer: Relids): Path | null {
  const best = bestPath(child.paths, compareTotal, UNORDERED, outer);
  if (best?.needs.equals(outer)) return best;
  let cheapest: Path | null = null;
  for (const path of child.paths) {
    if (!path.needs.isSubsetOf(outer) || (cheapest && compareTotal(cheapest, path) <= 0)) continue;
    const widened = path.needs.equals(outer) ? path : reparameterized(level, path, outer);
    if (widened && (!cheapest || compareTotal(widened, cheapest) < 0)) cheapest = widened;
  }
  return cheapest;
}

function reparameterized(level: PlannerLevel, path: Path, outer: Relids): Path | null {
  const { scan } = path.rel;
  if (scan === null) return null;
  const { entry } = scan;
  switch (path.kind) {
    case 'scan':
      if (foreignSourceOf(entry)) return null;
      if (entry.kind === 'table' && !entry.sample) return sequentialScan(level, scan, outer);
      return entry.kind === 'table' || entry.kind === 'result' ? sourceScan(level, scan, outer) : null;
    case 'index-scan':
      return indexPaths(level, scan, path.detail, path.ordering, outer, false, 1).whole;
    case 'bitmap-scan':
      return bitmapScan(level, scan, path.detail.bitmap, outer, 1);
    case 'subquery-scan':
      return subqueryScan(level, scan, inputOf(path), inputOf(path).total === path.total, outer);
    case 'append': {
      const members = path.detail.members.flatMap((member) => reparameterized(level, member, outer) ?? []);
      const options = { ordering: path.ordering, parameterization: parameterizeAppend(level, path.rel, outer) };
      return members.length === path.detail.members.length ? appended(level, path.rel, members, options) : null;
    }
    default:
      return null;
  }
}
